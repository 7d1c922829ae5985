// Every kind of page fetches nothing, shows names as text, and fits a wide window and a phone.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";

import { backstitch, folder, launch, open } from "../pages.js";

/** A name that would become an element if it were not escaped. */
const MARKUP = "<b/id=injected>&amp;</script>";
const browser = await launch();
after(() => browser.close());

const write = (name, text) => writeFileSync(path.join(folder, name), text);

/** Runs in the page, and gives what is wrong with it. */
function layoutFaults({ markup, plots }) {
  const faults = [];
  if (document.getElementById("injected")) faults.push("a name became markup");
  if (!document.body.textContent.includes(markup)) faults.push("a name is not shown");
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  if (!document.querySelector(plots)) faults.push("there is no plot");
  const overlap = (a, b) => a.left + 2 < b.right && b.left + 2 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  for (const svg of document.querySelectorAll(plots)) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map((it) => [it.textContent.trim(), it.getBoundingClientRect()]);
    if (frame.width < 250 || texts.length < 5) faults.push("a plot is not drawn");
    texts.forEach(([text, box], index) => {
      const isInside = box.left >= frame.left - 1 && box.right <= frame.right + 1 && box.bottom <= frame.bottom + 1;
      if (!isInside) faults.push(`"${text}" leaves its plot`);
      const covered = texts.slice(0, index).find(([, other]) => overlap(box, other));
      if (covered) faults.push(`"${text}" covers "${covered[0]}"`);
    });
  }
  return faults;
}

async function check(file, plots) {
  const { page, faults } = await open(browser, file);
  for (const width of [390, 1300]) {
    await page.setViewportSize({ width, height: 900 });
    assert.deepEqual([...faults, ...(await page.evaluate(layoutFaults, { markup: MARKUP, plots }))], [], `${width}`);
  }
  await page.screenshot({ path: path.join(folder, `${path.parse(file).name}.png`), fullPage: true });
  return page;
}

test("an experiment's report", async () => {
  const topology = "<b id=injected>&amp; a network whose file has a very long name, as downloads do.csv";
  write(topology, `"${MARKUP}",b\nb,c\n`);
  write(
    "plan.toml",
    `name = "${MARKUP}"
    topologies = ["ring:4", "ring:9", "${topology}"]
    protocols = ["mix:400"]
    schemes = ["lean", "repeat:3", "uncoded"]
    noises = ["flip:0.0001/m", "flip:0.001/m", "flip:0.01/m", "flip:0.03/m"]
    trials = 20
    plot = [
      { y = "failure", x = "noise", title = "${MARKUP}" },
      { y = "rate", x = "links" },
      { y = "threshold", x = "links" },
      { y = "failure", x = "scheme" },
    ]`,
  );
  backstitch("experiment plan.toml --out experiment");
  const page = await check("experiment/report.html", "figure svg");
  assert.equal(await page.locator("body > .table tbody tr").count(), 36);
});

const long = "A place whose name goes on far longer than any label could";
write("small.csv", `"${MARKUP}",Zürich\nZürich,${long}\n${long},東京\n東京,Zürich\n`);
// A grid with markup in every name, since a page shows only some of them.
const cells = Array.from({ length: 900 }, (_, at) => at);
const links = cells.flatMap((at) => [...(at % 30 ? [[at - 1, at]] : []), ...(at >= 30 ? [[at - 30, at]] : [])]);
write("large.csv", links.map(([a, b]) => `"${MARKUP}${a}","${MARKUP}${b}"\n`).join(""));

for (const [name, options] of Object.entries({
  run: "--topology small.csv --protocol mix:2000 --noise flip:0.003/m",
  "run-long": "--topology small.csv --protocol mix:500 --scheme paper --noise random:0.002/m",
  "run-baseline": "--topology small.csv --protocol mix:2000 --scheme repeat:9 --noise flip:0.01",
  "run-open-ended": "--topology small.csv --protocol mix:5000 --open-ended --noise flip:1e-3",
  "run-large": "--topology large.csv --protocol mix:300 --noise flip:0.01/m",
})) {
  test(`the page of ${name}`, async () => {
    backstitch(`run --report ${name}.html ${options}`);
    await check(`${name}.html`, ".overview");
  });
}

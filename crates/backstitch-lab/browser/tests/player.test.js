// Steps through the three runs that the manual gives for a lecture, as a reader would.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { backstitch, launch, open } from "../pages.js";

const manual = readFileSync(new URL("../../../../docs/running.md", import.meta.url), "utf8");
for (const name of ["search", "flag", "waves"]) backstitch(manual.match(`backstitch (run .* ${name}.html)`)[1]);
const browser = await launch();
after(() => browser.close());

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const stepOf = async (page) => Number((await page.textContent("#heading")).match(/^Step (\d+)/)[1]);

/** Steps on with the keyboard until the sentence has `words`. */
async function stepTo(page, words) {
  while (!(await page.textContent("#sentence")).includes(words)) {
    assert.equal(await page.getAttribute("#forward", "aria-disabled"), "false", `no step says "${words}"`);
    await page.keyboard.press("ArrowRight");
  }
}

test("the buttons, the slider, the keys and the list all move through the steps", async () => {
  const { page, faults } = await open(browser, "flag.html");
  const steps = await page.locator("#steps li").count();
  const moves = [
    [() => press(page, "Step"), 2],
    [() => press(page, "Step"), 3],
    [() => press(page, "Back"), 2],
    [() => page.keyboard.press("End"), steps],
    [() => page.keyboard.press("ArrowRight"), steps],
    [() => page.locator("#slider").fill("6"), 7],
    [() => page.keyboard.press("ArrowLeft"), 6],
    [() => page.keyboard.press("Home"), 1],
    [() => page.click("#steps summary").then(() => page.locator("#steps li").nth(4).click()), 5],
  ];
  for (const [move, expected] of moves) {
    await move();
    assert.equal(await stepOf(page), expected, `${move}`);
  }
  assert.deepEqual(faults, []);
});

test("it plays by itself, pauses, and stops at the end", async () => {
  const { page } = await open(browser, "flag.html");
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  // After a click, Space must play and not press that button again.
  await press(page, "Step");
  await page.keyboard.press("Space");
  await page.clock.runFor(3 * 900);
  await press(page, "Pause");
  await page.clock.runFor(9000);
  assert.equal(await stepOf(page), 6);
  await press(page, "Play");
  await page.clock.runFor(900_000);
  assert.match(await page.textContent("#sentence"), /every party gives its output/);
  assert.equal(await page.textContent("#play"), "Play");
});

test("the next error is the forged flag, which stops the whole tree", async () => {
  const { page } = await open(browser, "flag.html");
  assert.equal(await page.locator(".strike").count(), 0);
  await press(page, "Next error");
  assert.match(await page.textContent("#sentence"), /^Noise forges the flag .* “go” arrives as “stop”/);
  assert.deepEqual([await page.locator(".strike").count(), await page.locator("polygon.stop").count()], [1, 1]);
  assert.deepEqual(await page.locator("#ends code").allTextContents(), ["1", "0"]);
  await stepTo(page, "must wait");
  assert.equal(await page.locator("circle[data-state=w]").count(), 7);
});

test("a link shows its transcripts, counter, points and votes, and a click chooses another", async () => {
  const { page, faults } = await open(browser, "search.html");
  await stepTo(page, "goes back to the meeting point");
  const [, point, exchange] = (await page.textContent("#sentence")).match(/at (\d+) chunks? \(exchange (\d+)\)/);
  assert.ok(exchange >= 4, "the search is long");
  assert.match(await page.textContent("#ends"), RegExp(`Counter ${exchange}: .*point ${point} has [1-9]`));
  assert.ok((await page.locator("#ends .point").count()) >= 2);
  assert.ok((await page.locator("#ends rect").count()) >= 1);

  const names = () => page.locator("#ends b").allTextContents();
  assert.deepEqual(await names(), ["party 0", "party 1"]);
  await page.locator(".target", { hasText: "parties 1 and 2" }).click();
  assert.deepEqual(await names(), ["party 1", "party 2"]);
  assert.equal(await page.locator("#ends .point").count(), 0);
  await page.selectOption("#link-menu", { label: "party 0 and party 1" });
  assert.deepEqual(await names(), ["party 0", "party 1"]);

  await page.selectOption("#link-menu", "");
  await stepTo(page, "parties 3 and 4, a rewind");
  assert.deepEqual([await page.locator("polygon.rewind").count(), faults], [1, []]);
});

test("a collision is marked at the end that it misleads", async () => {
  backstitch("run --topology line:3 --protocol mix:500 --noise link:6 --probe-bits 1 --report collision.html");
  const { page } = await open(browser, "collision.html");
  assert.equal(await page.locator("#ends .collision").count(), 0);
  await stepTo(page, "hash collision");
  assert.ok(await page.locator("#ends .collision").first().isVisible());
});

test("waves spread and merge under a finger, on a phone", async () => {
  const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
  const { page, faults } = await open(browser, "waves.html", phone);
  const silent = () => page.locator("circle[data-state=A]").count();
  await page.getByRole("button", { name: "Next error" }).tap();
  const counts = [await silent()];
  for (let step = 0; step < 3; step++) {
    await page.getByRole("button", { name: "Step" }).tap();
    counts.push(await silent());
  }
  assert.ok(counts[0] === 0 && counts[1] === 1 && counts[1] < counts[2] && counts[2] < counts[3], `${counts}`);
  await stepTo(page, "waves merge");
  const { y, height, width } = await page.locator("#network").boundingBox();
  assert.ok(y + height < 740 && width > 300, "the picture is on the first screen");
  assert.deepEqual([await page.evaluate(() => document.documentElement.scrollWidth), faults], [360, []]);
});

test("without JavaScript it has the picture and every sentence, and no dead controls", async () => {
  const { page } = await open(browser, "flag.html", { javaScriptEnabled: false });
  assert.deepEqual([await page.isVisible("#network"), await page.isVisible("#play")], [true, false]);
  await page.click("#steps summary");
  assert.ok(await page.locator("#steps li", { hasText: "Noise forges the flag" }).isVisible());
  assert.match(await page.textContent("#coverage"), /leave out \d+ other iterations/);
});

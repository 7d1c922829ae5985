// Saves some steps of a run's page as an SVG that plays them: node animation.js PAGE FIRST LAST OUT
import { writeFileSync } from "node:fs";

import { launch, open } from "./pages.js";

const SECONDS_PER_STEP = 1.1;
const LETTERS_PER_LINE = 66;
const LINE_HEIGHT = 18;

const [file, first, last, out] = process.argv.slice(2);
const browser = await launch();
const { page } = await open(browser, file);
const [left, top, width, height] = ((await page.getAttribute("#network", "viewBox")) ?? "").split(" ").map(Number);
const rules = await page.evaluate(() => [...document.styleSheets[0].cssRules].map((rule) => rule.cssText));

/**
 * The parts of the picture that match `selector`, without what only a pointer needs.
 * @param {string} selector
 * @returns {Promise<string>}
 */
async function parts(selector) {
  const markup = await page.locator(`#network ${selector}`).evaluateAll((all) => all.map((it) => it.outerHTML));
  return markup.join("").replaceAll(/<title>.*?<\/title>| data-ends=".*?"/g, "").replaceAll(/><\/(path|circle)>/g, "/>");
}

const still = await parts("> :is(.link, text)");
/** @type {string[]} */
const frames = [];
for (let step = Number(first); step <= Number(last); step++) {
  await page.locator("#slider").fill(`${step}`);
  const lines = (await page.innerHTML("#sentence")).match(RegExp(`.{1,${LETTERS_PER_LINE}}( |$)`, "g")) ?? [];
  const x = left + width / 2;
  const caption = lines.map((line, at) => `<text x="${x}" y="${top + height + at * LINE_HEIGHT}">${line}</text>`);
  const delay = `animation-delay: ${(frames.length * SECONDS_PER_STEP).toFixed(1)}s`;
  frames.push(`<g class="frame" style="${delay}">${await parts(":is(circle, .strike)")}${caption.join("")}</g>`);
}
await browser.close();

const whole = height + 3.5 * LINE_HEIGHT;
writeFileSync(
  out,
  `<svg xmlns="http://www.w3.org/2000/svg" class="scripted" viewBox="${left} ${top} ${width} ${whole}" width="${width}">
<style>
${rules.filter((rule) => /^(\.scripted )?\.map /.test(rule)).join("\n")}
.map text { font: 12px sans-serif; }
.frame { visibility: hidden; animation: turn ${(frames.length * SECONDS_PER_STEP).toFixed(1)}s step-end infinite; }
@keyframes turn { 0% { visibility: visible; } ${(100 / frames.length).toFixed(3)}% { visibility: hidden; } }
</style>
<rect x="${left}" y="${top}" width="${width}" height="${whole}" fill="#fff"/>
<g class="map">${still}
${frames.join("\n")}
</g>
</svg>
`,
);

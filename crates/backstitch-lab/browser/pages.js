// Makes pages with the command that BACKSTITCH names, and opens them in the browser that CHROMIUM names.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const { BACKSTITCH = "backstitch", CHROMIUM = "chromium", PAGES = "pages", PATH = "" } = process.env;

/** Where the pages and their screenshots are left. */
export const folder = path.resolve(PAGES);
mkdirSync(folder, { recursive: true });

/**
 * @param {string} words The arguments, between spaces.
 * @returns {void}
 */
export function backstitch(words) {
  const { status, stderr, error } = spawnSync(BACKSTITCH, words.split(" "), { cwd: folder, encoding: "utf8" });
  // A run that ends without outputs has status 1, and a page.
  if (status !== 0 && status !== 1) throw error ?? new Error(`backstitch ${words}: ${stderr}`);
}

/** @returns {Promise<import("playwright-core").Browser>} */
export function launch() {
  const candidates = PATH.split(path.delimiter).map((directory) => path.resolve(directory, CHROMIUM));
  return chromium.launch({ executablePath: candidates.find(existsSync) ?? CHROMIUM, args: ["--disable-quic"] });
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} file
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @returns {Promise<{ page: import("playwright-core").Page, faults: string[] }>} The faults are the
 *   script's errors, and whatever the page tries to fetch.
 */
export async function open(browser, file, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1300, height: 900 }, ...options });
  const address = pathToFileURL(path.join(folder, file)).href;
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() !== address && faults.push(`${request.url()} is fetched`));
  await page.goto(address);
  return { page, faults };
}

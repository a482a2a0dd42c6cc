// Opens the pages that `secateur` writes in headless Chromium.
//
//     cargo build && cd tests/browser && npm ci && npm test
//
// SECATEUR and CHROMIUM name the two programs, if they are not target/debug/secateur and the
// `chromium` on PATH. SCREENSHOTS names a folder for a picture of each page.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const SECATEUR = process.env.SECATEUR ?? join(ROOT, "target/debug/secateur");
export const PROJECTOR = { width: 1280, height: 720 };
export const PHONE = { width: 375, height: 740 };

const onPath = (process.env.PATH ?? "").split(delimiter).map((path) => join(path, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});
const folder = mkdtempSync(join(tmpdir(), "secateur-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * A test of one page, which must also raise no error and ask for no other file.
 * @param {string} title
 * @param {string[]} command its arguments, without `--html`
 * @param {(page: Page) => Promise<void>} check
 */
export function onPage(title, command, check, viewport = PROJECTOR) {
  test(title, async () => {
    const name = title.replaceAll(/\W+/g, "-");
    const file = join(folder, `${name}.html`);
    const run = spawnSync(SECATEUR, [...command, "--html", file], { cwd: ROOT });
    assert.ok([0, 1, 3].includes(run.status ?? -1), String(run.error ?? run.stderr));
    const page = await browser.newPage({ viewport, offline: true });
    const url = pathToFileURL(file).href;
    /** @type {string[]} */
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => faults.push(message.text()));
    page.on("request", (request) => request.url() === url || faults.push(request.url()));
    await page.goto(url);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
    }
    assert.deepEqual(faults, []);
    await check(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

/** @type {(page: Page, selector: string) => Promise<number>} */
export const count = (page, selector) => page.locator(selector).count();
/** @type {(page: Page, selector: string) => Promise<string>} */
export const text = async (page, selector) => (await page.textContent(selector)) ?? "";

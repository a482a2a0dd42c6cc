// The page of `secateur analyse --html`.

import assert from "node:assert/strict";
import { PHONE, count, onPage, text } from "./support.js";

const PUMP = ["analyse", "examples/pump.ltlf"];

onPage("an analysis has its findings and a row for each requirement", PUMP, async (page) => {
  assert.equal(await text(page, "#verdict"), "FINDINGS");
  assert.deepEqual(await page.locator(".kind").allTextContents(), ["dead", "clash", "redundant"]);
  assert.match(await text(page, ".dead .because"), /capped G\(level <= 90\)/);
  const labels = await page.locator("tbody th").allTextContents();
  assert.deepEqual(labels, ["capped", "refills", "safety", "alarms"]);
  assert.equal(await count(page, ".clash .strip:visible"), 3);
});

onPage("rows and findings link to each other", PUMP, async (page) => {
  await page.click(".dead .because a");
  assert.equal(await text(page, ":target th"), "capped");
  await page.click(":target .behind a");
  assert.match(await text(page, ":target h3"), /alarms is never triggered/);
});

const STEPS = `enum Mode = idle | {safe stop}; mode : Mode; n : Int;
  counts: n = 0 & G(wnext(n) = n + 1); caps: G(n < 6); stops: G(n > 2 <-> mode = {safe stop});`;
onPage("a plot names the values of an enum", ["analyse", "-f", STEPS], async (page) => {
  assert.match(await text(page, ".longest h3"), /no trace has more than 6 instants/);
  assert.equal(await count(page, ".longest circle"), 6);
  assert.equal(await count(page, "section > details svg"), 0);
  await page.click("section > details summary");
  await page.waitForSelector("section > details svg");
  assert.match(await text(page, "section > details .strip"), /idle.*safe stop/);
  await page.check("input");
  assert.deepEqual(await page.locator("tbody th:visible").allTextContents(), ["counts", "caps"]);
});

onPage(
  "an analysis fits a phone",
  PUMP,
  async (page) => {
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
    assert.equal(await count(page, "tbody tr:visible"), 4);
  },
  PHONE,
);

const NAME = "</script><img src=x onerror=alert(1)>";
const HOSTILE = `{${NAME}}: G({<b>} -> p); {__proto__}: G({constructor} -> !p)`;
onPage("labels stay text", ["analyse", "-f", HOSTILE], async (page) => {
  assert.deepEqual(await page.locator("tbody th").allTextContents(), [NAME, "__proto__"]);
  assert.equal(await count(page, "img"), 0);
  assert.equal(await text(page, ".clash .name"), "<b>");
});

onPage("undecided questions are listed", [...PUMP, "-t", "0"], async (page) => {
  assert.equal(await text(page, "#verdict"), "UNKNOWN");
  assert.match(await text(page, ".undecided"), /whether the requirements conflict \(timeout\)/);
});

// The page of `secateur explain --html`.

import assert from "node:assert/strict";
import { PHONE, count, onPage as onAnyPage, text } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const DRIFT = ["examples/paper/drift.ltlf"];

/** @type {typeof onAnyPage} */
const onPage = (title, input, ...rest) => onAnyPage(title, ["explain", ...input], ...rest);
/** @type {(page: Page) => Promise<string>} */
const selected = (page) => text(page, "[aria-current=true] .number");
/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};
/** @type {(page: Page, selector: string) => Promise<DOMRect[]>} */
const boxes = (page, selector) =>
  page.$$eval(selector, (all) => all.map((each) => each.getBoundingClientRect().toJSON()));

/** @param {Page} page */
async function assertNoOverlap(page) {
  const all = await boxes(page, ".node:visible");
  for (const [at, a] of all.entries()) {
    for (const b of all.slice(0, at)) {
      assert.ok(a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top);
    }
  }
}

/**
 * The points of the plot that `selector` finds, read off its axes.
 * @param {Page} page
 * @param {string} selector
 * @param {string[]} attributes the two that hold a point
 */
function plotted(page, selector, attributes = ["cx", "cy"]) {
  return page.$$eval(
    `#plot ${selector}`,
    (marks, names) =>
      marks.map((mark) =>
        names.map((name, side) => {
          const ticks = [...document.querySelectorAll("#plot svg > line + text")].filter(
            (tick) => tick.getAttribute("text-anchor") === ["middle", "end"][side],
          );
          const [[a, atA], [b, atB]] = ticks.map((tick) => [
            Number(tick.textContent),
            Number(tick.previousElementSibling?.getAttribute(["x1", "y1"][side])),
          ]);
          const value = a + ((b - a) * (Number(mark.getAttribute(name)) - atA)) / (atB - atA);
          return Math.round(100 * value) / 100 + 0;
        }),
      ),
    attributes,
  );
}

onPage("figure 1 fits a projector", DRIFT, async (page) => {
  assert.equal(await text(page, "#verdict"), "UNSAT");
  assert.equal(await count(page, ".node:visible"), 10);
  assert.equal(await count(page, ".node.poised"), 6);
  await assertNoOverlap(page);
  const [stage] = await boxes(page, "#viewport");
  for (const node of await boxes(page, ".node")) {
    assert.ok(node.top >= stage.top && node.bottom <= stage.bottom && node.right <= stage.right);
  }
  const [[arrow], [from], [to]] = await Promise.all(
    [".arrow", "#node-9 .box", "#node-6 .box"].map((selector) => boxes(page, selector)),
  );
  assert.ok(to.top < arrow.top && arrow.top < to.bottom);
  assert.ok(from.top < arrow.bottom && arrow.bottom < from.bottom);
});

onPage("a pruned node shows its region over its ancestor", DRIFT, async (page) => {
  assert.equal(await selected(page), "9");
  assert.match(await text(page, ".account"), /PRUNE: same label as node 6.*by lookup/);
  assert.match(await text(page, ".working"), /pair x₂ >= x with x₂ < 0: x < 0/);
  assert.equal(await count(page, "#plot .ancestor polygon"), 1);
  assert.equal(await count(page, "#plot .own .side.strict"), 2);
  const corners = async () => [
    ...(await plotted(page, ".own .side", ["x1", "y1"])),
    ...(await plotted(page, ".own .side", ["x2", "y2"])),
  ];
  const meetAt = async (/** @type {string} */ point) =>
    (await corners()).filter((corner) => String(corner) === point).length;
  assert.equal(await meetAt("0,1"), 2);
  assert.ok((await corners()).every(([x, y]) => x <= 0 && y >= 1));
  await page.selectOption("#across", "y");
  assert.equal(await meetAt("1,0"), 2);
});

onPage("the keyboard builds selects and folds", DRIFT, async (page) => {
  await press(page, "a");
  assert.equal(await selected(page), "6");
  await press(page, "Home");
  assert.deepEqual([await count(page, ".node:visible"), await count(page, ".arrow")], [2, 0]);
  await press(page, "ArrowRight", "ArrowRight");
  assert.match(await text(page, ".account"), /CONTRADICTION: x₀ < 0, y₀ = 1, x₀ = y₀/);
  await press(page, "ArrowDown");
  assert.match(await text(page, "#panel"), /Node 3.*Its rule comes later/);
  await press(page, "End", "ArrowLeft");
  assert.deepEqual(
    [await text(page, "#progress"), await count(page, ".arrow")],
    ["step 9 of 10", 0],
  );
  await page.click("#forward");
  await page.click("#node-4 .box");
  await press(page, "f");
  assert.deepEqual([await count(page, ".node:visible"), await count(page, ".arrow")], [5, 0]);
  assert.match(await text(page, "#node-4 .rule"), /5 more/);
  await page.click("#node-4 .rule");
  assert.deepEqual([await count(page, ".node:visible"), await count(page, ".arrow")], [10, 1]);
});

onPage("figure 2 has no overlap", ["examples/paper/predicate.ltlf"], async (page) => {
  assert.equal(await count(page, ".node:visible"), 10);
  await assertNoOverlap(page);
});

onPage("an arrow crosses no node", ["examples/auction.ltlf"], async (page) => {
  const path = await page.$eval(".arrow", (arrow) => {
    if (!(arrow instanceof SVGPathElement)) return [];
    const toScreen = arrow.getScreenCTM() ?? undefined;
    return Array.from({ length: arrow.getTotalLength() - 2 }, (_, at) => {
      const { x, y } = arrow.getPointAtLength(at + 2).matrixTransform(toScreen);
      return { x, y };
    });
  });
  assert.ok(path.length > 100);
  for (const { left, right, top, bottom } of await boxes(page, ".box")) {
    assert.ok(path.every(({ x, y }) => x < left || x > right || y < top || y > bottom));
  }
});

onPage(
  "a phone needs no sideways scrolling",
  DRIFT,
  async (page) => {
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
    const [[stage], [node]] = [await boxes(page, "#viewport"), await boxes(page, "#node-9")];
    assert.ok(node.left >= 0 && node.right <= stage.right && node.bottom <= stage.bottom);
    await page.click("#back");
    assert.equal(await selected(page), "8");
  },
  PHONE,
);

const LATTICE = "x % 2 = 0 & 0 <= y <= x <= 4 & ((next(x) = x & next(y) = y) U x < y)";
onPage("integers are lattice points", ["-d", "Int", "-f", LATTICE], async (page) => {
  const expected = [0, 2, 4].flatMap((x) => Array.from({ length: x + 1 }, (_, y) => [x, y]));
  assert.deepEqual(await plotted(page, ".own .point"), expected);
  assert.equal(await count(page, "#plot .ancestor rect"), expected.length);
});

const TRIANGLE = `x >= 0 & y >= 0 & z > 0 & x + y + z = 4
  & ((next(x) = x & next(y) = y & next(z) = z) U z > 4)`;
onPage("a third variable is projected away", ["-d", "Real", "-f", TRIANGLE], async (page) => {
  assert.equal(await count(page, "#plot .own .side"), 3);
  const [start, end] = [
    await plotted(page, ".own .strict", ["x1", "y1"]),
    await plotted(page, ".own .strict", ["x2", "y2"]),
  ];
  assert.deepEqual([...start, ...end].map(String), ["0,4", "4,0"]);
});

const MIXED = `n : Int; t : Real;
  1 <= n <= 3 & 0 < t <= 2 & t != 1 & ((next(n) = n & next(t) = t) U t > 2)`;
onPage("an integer and a real give stretches", ["-f", MIXED], async (page) => {
  assert.equal(await count(page, "#plot .own .stretch"), 3);
  assert.deepEqual((await plotted(page, ".own .point:not(.open)")).map(String), [
    "1,2",
    "2,2",
    "3,2",
  ]);
  assert.equal(await count(page, "#plot .own .point.open"), 6);
});

onPage("one variable is a number line", ["examples/savings.ltlf"], async (page) => {
  assert.equal(await count(page, "#plot select"), 0);
  assert.match(await text(page, ".account"), /by LP/);
  assert.equal(await count(page, "#plot .stretch"), 2);
});

onPage("a trace has a chart", ["examples/refund.ltlf"], async (page) => {
  assert.equal(await text(page, "#verdict"), "SAT");
  assert.equal(await count(page, "#trace .strip"), 4);
  const label = await page.getAttribute("#trace svg", "aria-label");
  assert.match(label ?? "", /^balance: 100, .*pay: true/);
  await assertNoOverlap(page);
});

const NAMES = ["<script>", "</script><img src=x>", "<!--", "__proto__"];
const hostile = NAMES.map((name) => `{${name}} > 0 & next({${name}}) > {${name}}`).join(" & ");
onPage("names stay text", ["-d", "Real", "-f", hostile], async (page) => {
  assert.deepEqual([await count(page, "script"), await count(page, "img")], [2, 0]);
  assert.deepEqual(await page.locator("#trace .name").allTextContents(), NAMES);
  assert.ok((await text(page, "#definitions")).includes("{</script><img src=x>} > 0"));
});

onPage("a cut tree says so", ["--no-prune", ...DRIFT], async (page) => {
  assert.match(await text(page, "h1"), /UNKNOWN.*cut at the node limit/);
  assert.equal(await count(page, ".arrow"), 0);
  await page.click("#node-9 .box");
  assert.match(await text(page, ".account"), /PRUNE would apply/);
});

onPage("no tree is still a page", ["-d", "Real", "-f", "x * y = 2"], async (page) => {
  assert.match(await text(page, "h1"), /UNKNOWN.*`x \* y` is nonlinear/);
});

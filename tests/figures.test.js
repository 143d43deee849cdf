/** Zooming, panning and filling the window, and peaks that snap. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { accessible, card, click, colours, sample, saved, settled, start, until } from "./support/browser.js";
import { near } from "./support/program.js";

const RIGHT_N20 = "Cursor n20@C3'-Fz@right";
const LEFT_N20 = "Cursor n20@C4'-Fz@left";

async function twoHands(t) {
  const page = await start(t);
  await sample(page, "Median SEP of both");
  await settled(page);
  return page;
}

/** The times at the left and the right edge of the chart that holds this peak. */
async function inView(scope, name) {
  const peak = scope.getByRole("slider", { name });
  return [Number(await peak.getAttribute("aria-valuemin")), Number(await peak.getAttribute("aria-valuemax"))];
}

async function span(scope, name) {
  const [first, last] = await inView(scope, name);
  return last - first;
}

async function middleOf(element) {
  await element.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await element.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

async function drag(page, { x, y }, right) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y, { steps: 3 });
  await page.mouse.up();
}

test("a chart zooms and pans by mouse, keys and fingers, and the other side follows", async (t) => {
  const page = await twoHands(t);
  const whole = await inView(page, RIGHT_N20);
  const wholeSpan = whole[1] - whole[0];
  const spans = (share) => until(async () => Math.abs((await span(page, RIGHT_N20)) / wholeSpan - share) < 0.01);
  const peak = await middleOf(page.getByRole("slider", { name: RIGHT_N20 }));
  const beside = { x: peak.x, y: peak.y - 120 };

  await page.mouse.move(beside.x, beside.y);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -50);
  await page.mouse.wheel(0, -50);
  await page.keyboard.up("Control");
  await spans(0.5);
  near((await middleOf(page.getByRole("slider", { name: RIGHT_N20 }))).x, peak.x, 2);
  await until(async () => String(await inView(page, LEFT_N20)) === String(await inView(page, RIGHT_N20)));
  await drag(page, beside, 40);
  await until(
    async () => Math.abs((await middleOf(page.getByRole("slider", { name: RIGHT_N20 }))).x - peak.x - 40) < 2,
  );
  assert.doesNotMatch(String((await saved(page, "SVG of Derivations: right")).buffer), />\s*80\s*</);
  await click(page, "Show all of Derivations: right");
  await spans(1);
  assert.match(String((await saved(page, "SVG of Derivations: right")).buffer), />\s*80\s*</);

  const plot = page.getByRole("group", { name: /^Derivations: right/ });
  await plot.press("+");
  await spans(1 / 1.5);
  const [before] = await inView(page, RIGHT_N20);
  for (let step = 0; step < 11; step++) await plot.press("Shift+ArrowLeft");
  await until(async () => (await inView(page, RIGHT_N20))[0] < before - 1);
  await plot.press("0");
  await spans(1);

  const { x, y } = await middleOf(page.getByRole("slider", { name: RIGHT_N20 }));
  const session = await page.context().newCDPSession(page);
  await session.send("Emulation.setTouchEmulationEnabled", { enabled: true });
  const fingers = (type, reach) => {
    const touchPoints = [-reach, reach].map((offset, id) => ({ id, x: x + offset, y: y - 120 }));
    return session.send("Input.dispatchTouchEvent", { type, touchPoints: type === "touchEnd" ? [] : touchPoints });
  };
  await fingers("touchStart", 30);
  for (const reach of [50, 70, 90]) await fingers("touchMove", reach);
  await fingers("touchEnd");
  await spans(1 / 3);
});

test("a figure fills the window, a map is magnified there, and titles keep their side on a tablet", async (t) => {
  const page = await twoHands(t);
  await page.getByRole("group", { name: /^Derivations: left/ }).press("f");
  const full = page.getByRole("dialog", { name: /^Derivations: left/ });
  const { width, height } = await full.locator("canvas").boundingBox();
  assert.ok(width > 1300 && height > 750, `${width} by ${height}`);
  await until(async () => (await colours(full.locator("canvas"))) > 10);
  await accessible(page);
  await page.keyboard.press("Escape");
  await full.waitFor({ state: "detached" });

  await page
    .getByRole("button", { name: /^Fill the window with (Scalp|Map)/ })
    .first()
    .click();
  const canvas = page.getByRole("dialog").locator("canvas");
  const coloured = () =>
    canvas.evaluate((element) => {
      const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
      return new Uint32Array(data.buffer).filter((pixel) => pixel !== 0xffffffff && pixel !== 0).length;
    });
  const before = await until(coloured);
  await page.keyboard.press("+");
  await until(async () => (await coloured()) > 1.2 * before);
  await page.keyboard.press("Escape");

  await page.setViewportSize({ width: 820, height: 1180 });
  const titles = await page.locator("figure h2").evaluateAll((all) =>
    all.map((title) => ({
      text: title.textContent,
      isCut: title.scrollWidth > title.clientWidth,
      y: title.getBoundingClientRect().y,
    })),
  );
  assert.deepEqual(
    titles.filter(({ isCut }) => isCut),
    [],
  );
  const [right, left] = ["right", "left"].map((side) => titles.find(({ text }) => text === `Derivations: ${side}`));
  assert.equal(right.y, left.y);
});

test("a dragged peak snaps to the extremum nearby, unless Alt is held", async (t) => {
  const page = await twoHands(t);
  const grip = page.getByRole("slider", { name: RIGHT_N20 });
  const latency = await card(page, "N20");
  const shows = async (holds) => {
    await until(async () => holds(Number(await grip.getAttribute("aria-valuenow"))));
    await settled(page);
  };

  await page.keyboard.down("Alt");
  await drag(page, await middleOf(grip), 8);
  await page.keyboard.up("Alt");
  await shows((time_ms) => time_ms > latency + 1);
  await drag(page, await middleOf(grip), 4);
  await shows((time_ms) => Math.abs(time_ms - latency) < 0.06);

  await grip.press("Shift+ArrowRight");
  await shows((time_ms) => time_ms > latency + 3);
  await grip.press("Shift+ArrowLeft");
  await shows((time_ms) => Math.abs(time_ms - latency) < 0.06);
});

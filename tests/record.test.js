import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pagePath } from "../scripts/lib/page.js";
import { serve } from "../scripts/lib/serve.js";
import {
  accessible,
  card,
  choose,
  click,
  exported,
  kill,
  profile,
  screen,
  start,
  traces,
  until,
  visit,
} from "./support/browser.js";
import { withPeers } from "./support/peers.js";
import { json, near, written } from "./support/program.js";
import { browserWithPort, onPty } from "./support/recorders.js";
import { onlyIf } from "./support/shared.js";

const mayMount = onlyIf(spawnSync("unshare", ["-m", "true"]).status === 0, "a mount namespace needs root");
const reached = (page, seconds) =>
  until(async () => Number((await page.getByRole("timer").innerText()).split(":")[1]) >= seconds);
const infoOf = async (page) => json("info", written("exported.bdf", (await exported(page, "BDF+, 24 bits")).buffer));

async function connect(page, recorder) {
  await choose(page, "Recorder", recorder);
  await click(page, "Connect");
}

async function record(page, recorder) {
  await click(page, "Record");
  await connect(page, recorder);
  await click(page, "Start recording");
}

test(
  "real WebSerial gives back the samples that were sent, and goes on past a pulled cable",
  { skip: withPeers.skip || mayMount.skip },
  async (t) => {
    const [link, site] = [join("/dev/shm", `rolandic-${process.pid}`), await serve(dirname(pagePath), 0)];
    t.after(() => (site.close(), rmSync(link, { force: true })));
    const plug = async () => {
      const port = await onPty(t, "witmotion");
      rmSync(link, { force: true });
      symlinkSync(port.path, link);
      return port;
    };
    const first = await plug();
    const page = await visit(t, await browserWithPort(t, link, new URL(site.address).origin), site.address);
    await click(page, "Record");
    await page.getByRole("option", { name: "Serial port 0403:6015" }).waitFor({ state: "attached" });
    await record(page, "WitMotion accelerometer");
    await reached(page, 12);
    first.unplug();
    await page.getByRole("alert").getByText("Plug it in again").waitFor();
    const second = await plug();
    await page.getByRole("alert").waitFor({ state: "detached" });
    await page.waitForTimeout(2000);
    await click(page, "Stop recording");
    await page.getByText("The recording has 1 gap").waitFor();

    const rows = String((await exported(page, "CSV")).buffer)
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",").map(Number));
    const jump = rows.findIndex(([time], at) => at > 0 && time - rows[at - 1][0] > 0.02);
    assert.ok(jump >= 1190 && rows.length > jump + 150);
    for (const [port, part] of [
      [first, rows.slice(0, jump)],
      [second, rows.slice(jump)],
    ]) {
      const packets = part.map(([, ...axes]) => {
        const packet = Buffer.from([
          0x55,
          0x51,
          ...Buffer.from(Int16Array.from([...axes.map((g) => Math.round(g * 2048)), 2500]).buffer),
          0,
        ]);
        return packet.fill(packet.reduce((sum, byte) => sum + byte) & 255, 10);
      });
      assert.ok(port.sent().includes(Buffer.concat(packets)));
    }
    await screen(page, "Tremor");
    near(await card(page, "Frequency"), 5.2, 0.05);
  },
);

test("a killed browser loses at most a second, and the next start offers the recording", async (t) => {
  const launch = profile(t);
  const context = await launch();
  let page = await visit(t, context);
  await record(page, "OpenBCI Cyton");
  await reached(page, 1);
  await page.keyboard.press("3");
  await reached(page, 12);
  await kill(context);

  page = await visit(t, await launch());
  await page.getByRole("heading", { name: "A recording was interrupted" }).waitFor();
  await page.getByRole("button", { name: /^Open simulated-recording/ }).click();
  await page.locator("footer", { hasText: "Simulated data" }).waitFor();
  const { duration_s, channels, events } = await infoOf(page);
  assert.ok(duration_s >= 11, `${duration_s} s`);
  assert.deepEqual([channels.length, events.map(({ label }) => label)], [8, ["Marker 3"]]);
});

test("two hands are recorded at once, with a live frequency, a timed condition and faults in plain words", async (t) => {
  const page = await start(t);
  await click(page, "Record");
  await accessible(page);
  await connect(page, "WitMotion accelerometer");
  await click(page, "Add a second recorder…");
  await choose(page, "Recorder", "WitMotion accelerometer");
  await choose(page, "Hand", "Left");
  await click(page, "Connect");
  await traces(page, /Right acc X.*Left acc Z/);
  await click(page, "Start recording");
  await choose(page, "For", "10 s");
  await click(page, "Time it");
  await choose(page, "Live analysis", "Tremor, the last 30 s");
  await page.getByText(/relaxed: \d+ s left/).waitFor();
  await page.getByText("The keys 1 to 9").waitFor();
  for (const hand of [0, 1]) near(await card(page, "Frequency", hand), 5.2, 0.1);
  await accessible(page);

  const fault = (label) => page.getByLabel("Cause a fault").first().selectOption({ label });
  for (const [label, words, gaps] of [
    ["Corrupt some bytes", "", "1 gap, 3 samples"],
    ["Fall silent for 3 s", "No samples are coming", "2 gaps"],
    ["Pull the cable for 3 s", "Plug it in again", "3 gaps"],
  ]) {
    await fault(label);
    if (words) await page.getByRole("alert").getByText(words).waitFor();
    await page.getByRole("complementary", { name: "Recorders" }).getByRole("alert").waitFor({ state: "detached" });
    await page.getByText(gaps).first().waitFor();
  }
  await page.waitForTimeout(1500);
  await click(page, "Stop recording");
  await page.getByText(/aligned by the computer's clock, to about ±\d+ ms/).waitFor();
  await page.getByText("The recording has 3 gaps").waitFor();
  await page.getByRole("button", { name: /^Marks/ }).click();
  await page.locator(".marks").getByText("rest").waitFor();
});

test("a growing average and a verdict come live, and full storage loses nothing", async (t) => {
  const page = await start(t);
  await record(page, "Backyard Brains SpikerBox");
  await choose(page, "Live analysis", "Detection and monitoring");
  await page.getByRole("heading", { name: /A response is detected/ }).waitFor();
  await choose(page, "Live analysis", "SEP, the growing average");
  await until(async () => Math.abs((await card(page, "N20")) - 20) < 1.5);
  for (const worker of page.workers()) {
    await worker.evaluate(() => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("", "QuotaExceededError");
      };
    });
  }
  await page.getByRole("alert").getByText("storage is full").waitFor();
  const seconds = Number((await page.getByRole("timer").innerText()).split(":")[1]) + 3;
  await reached(page, seconds);
  await click(page, "Stop recording");
  await page.getByRole("alert").getByText("export it now").waitFor();
  const { duration_s, warnings } = await infoOf(page);
  assert.ok(duration_s > seconds - 0.1 && warnings.length === 0);
});

test("the oddball task plays its tones, takes the presses, and gives a P300", async (t) => {
  const page = await start(t);
  await page.evaluate(() => {
    // A listener who presses 400 ms after each low tone.
    const { start } = OscillatorNode.prototype;
    OscillatorNode.prototype.start = function (when) {
      const { contextTime, performanceTime } = this.context.getOutputTimestamp();
      const heard = performanceTime + 1000 * (when - contextTime) - performance.now();
      for (const [type, after] of this.frequency.value === 1000
        ? [
            ["keydown", 400],
            ["keyup", 520],
          ]
        : [])
        setTimeout(
          () => document.body.dispatchEvent(new KeyboardEvent(type, { code: "Space", key: " ", bubbles: true })),
          heard + after,
        );
      start.call(this, when);
    };
  });
  await record(page, "OpenBCI Cyton");
  await click(page, "Oddball task…");
  for (const [label, text] of [
    ["Targets to", "10"],
    ["Share of", "35"],
    ["Shortest", "0.9"],
    ["Longest", "1.1"],
  ])
    await page.getByLabel(label).fill(text);
  await click(page, "Start the task");
  await page.getByText("5 of 10 targets answered").waitFor();
  await page.getByText("The keys 1 to 9").waitFor();
  await page.waitForTimeout(500);
  await click(page, "Stop recording");
  await screen(page, "Oddball");
  near(await card(page, "P300"), 340, 35);
  near(await card(page, "Reaction time"), 400, 40);
  await page.locator('[data-code="tone_timing"]').waitFor();
});

test("the camera's video is kept with the recording, and follows the cursor", async (t) => {
  const context = await profile(t, {
    args: ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"],
  })();
  const page = await visit(t, context);
  await click(page, "Record");
  await connect(page, "Lines of text (Arduino)");
  await page.getByLabel("Video from the camera").click();
  await page.getByLabel("The camera's picture").waitFor();
  await click(page, "Start recording");
  await reached(page, 6);
  await click(page, "Stop recording");
  await page.reload();
  await click(page, "Record");
  await page.getByRole("button", { name: /^Open simulated/ }).click();
  await traces(page, /^Traces from/);
  const [video, cursor_s] = [
    page.getByLabel("Video", { exact: true }),
    async () => Number(/0:(\d\d\.\d+)/.exec(await page.locator(".status").innerText())?.[1]),
  ];
  await page.locator(".paper").click({ position: { x: 400, y: 200 } });
  const clicked_s = await until(cursor_s);
  await until(() =>
    video.evaluate(
      (element, at) => element.videoWidth > 0 && !element.seeking && Math.abs(element.currentTime - at) < 0.1,
      clicked_s,
    ),
  );
  await video.evaluate((element) => element.play());
  await until(async () => (await cursor_s()) > clicked_s + 1);
});

test("a refused port, and a browser without ports, are explained", async (t) => {
  const page = await start(t);
  await page.evaluate(
    () => void (navigator.serial.requestPort = () => Promise.reject(new DOMException("", "SecurityError"))),
  );
  await click(page, "Record");
  await click(page, "Serial port…");
  await page.getByRole("alert").getByText("refused access to ports").waitFor();
  await page.addInitScript(() => ["serial", "usb"].forEach((name) => delete Navigator.prototype[name]));
  await page.reload();
  await click(page, "Record");
  await page.getByText("neither WebSerial nor WebUSB").waitFor();
  await connect(page, "OpenBCI Cyton with Daisy");
  await traces(page, /Fp1.*P4/);
});

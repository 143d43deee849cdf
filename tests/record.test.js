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

test("a second tab can neither erase nor disturb a recording, which keeps its name and its patient", async (t) => {
  const page = await start(t);
  await click(page, "Record");
  await connect(page, "OpenBCI Cyton");
  await page.getByLabel("Patient's name").fill("Ada <Quokka>");
  await click(page, "Start recording");
  await reached(page, 1);

  const other = await visit(t, page.context());
  other.on("dialog", (dialog) => dialog.accept());
  await other.getByRole("heading", { name: "Another tab is recording" }).waitFor();
  await click(other, "Study");
  await click(other, "Erase everything");
  await other.getByRole("alert").getByText("Nothing was erased").waitFor();
  await click(other, "Record");
  await page.getByLabel("Name of the recording").fill("eyes closed");
  await page.getByLabel("Patient's code").fill("Q7");
  await page.getByLabel("Date of birth").fill("1951-05-02");
  const row = other.getByRole("row", { name: /^simulated-eyes-closed-.* Ada <Quokka>, Q7/ });
  await row.getByText("Being recorded in another tab").waitFor();
  assert.equal(await row.getByRole("button").count(), 0);
  assert.equal(await other.getByText(/interrupted/i).count(), 0);

  const seconds = Number((await page.getByRole("timer").innerText()).split(":")[1]) + 1;
  await reached(page, seconds);
  await click(page, "Stop recording");
  await row.getByRole("button", { name: /^Open/ }).click();
  const { buffer } = await exported(other, "BDF+, 24 bits");
  assert.match(buffer.toString("latin1", 8, 88), /^Q7 X 02-MAY-1951 Ada_<Quokka>/);
  const { duration_s, warnings } = json("info", written("whole.bdf", buffer));
  assert.ok(duration_s > seconds - 0.1 && warnings.length === 0);

  // A tab that goes without a word frees its recording for the others.
  await click(other, "Record");
  await click(page, "Record");
  await click(page, "Start recording");
  await other.getByText("Being recorded in another tab").waitFor();
  await page.close();
  await other
    .getByRole("row", { name: /Interrupted/ })
    .getByRole("button", { name: /^Erase/ })
    .click();
  await other.getByText("Interrupted").waitFor({ state: "detached" });
  await row.waitFor();
});

test("the computer is kept awake while it records, and a sleep becomes a gap of its true length", async (t) => {
  const page = await start(t);
  await page.evaluate(() => {
    window.awake = 0;
    navigator.wakeLock.request = async () => (window.awake++, { release: async () => void window.awake-- });
  });
  await record(page, "OpenBCI Cyton");
  await reached(page, 2);
  assert.equal(await page.evaluate(() => window.awake), 1);
  // Through a sleep the calendar goes on, and performance.now() does not.
  for (const thread of [...page.workers(), page]) {
    await thread.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 600_000;
    });
  }
  const alert = page.getByRole("alert").getByText("The computer slept");
  await alert.waitFor();
  await alert.waitFor({ state: "detached" });
  await page.waitForTimeout(1000);
  await page.keyboard.press("5");
  await page.waitForTimeout(1000);
  await click(page, "Stop recording");
  await page.getByText("The computer slept for 10:00").waitFor();
  await until(() => page.evaluate(() => window.awake === 0));

  const { duration_s, channels, events } = await infoOf(page);
  const gap_s = duration_s - channels[0].samples / 250;
  assert.ok(gap_s > 599 && gap_s < 620, `${gap_s} s`);
  const marker = events.find(({ label }) => label === "Marker 5");
  assert.ok(marker.onset_s > 603 && marker.onset_s < duration_s, `${marker.onset_s} s`);
});

test("impedances are measured without reconnecting, and never during a recording", async (t) => {
  const page = await start(t);
  const button = (name) => page.getByRole("button", { name, exact: true });
  await click(page, "Record");
  await connect(page, "OpenBCI Cyton");
  await click(page, "Measure the impedances");
  const values = page.getByRole("list", { name: "Impedances" }).getByRole("listitem");
  await values.first().waitFor();
  assert.ok(await button("Start recording").isDisabled());
  await click(page, "Start recording");
  const kilohms = (await values.allInnerTexts()).map((text) => Number(/([\d.]+) kΩ/.exec(text)[1]));
  assert.equal(kilohms.length, 8);
  kilohms.forEach((found, input) => near(found, 4 + input, 0.5));
  await button("Stop recording").waitFor();
  assert.ok(await button("Measure the impedances").isDisabled());
  await accessible(page);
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
  await choose(page, "For", "15 s");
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
  // Only three warnings stand above the figures.
  await page.getByText(/^\d+ more warning/).click();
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

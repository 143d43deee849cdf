/** The recording worker. It reads the ports and writes the storage by itself, so a busy or hidden page loses nothing. */

import { cautionBlock, eventBlock, initSync, patientBlock, streamBlock } from "rolandic/core";
import { storageFault } from "../../state/storage.ts";
import { clock } from "../../ui/format.ts";
import { slept_s } from "../clock.ts";
import { now_s, type Order, type Word } from "../protocol.ts";
import { Connection } from "./connection.ts";
import { TakeStorage } from "./storage.ts";
import { Take } from "./take.ts";

const FLUSH_S = 0.2;
/** What a USB serial port may delay its bytes by. */
const LINK_MS = 20;

const connections = new Map<number, Connection>();
let take: Take;
let flushed_s = 0;
let isPageReady = true;
/** This worker's clock less the page's: the least that any message has shown. */
let ahead_s = Infinity;

function say(word: Word): void {
  postMessage(word);
}

function caution(number: number, code: string, message: string): void {
  take.describe(`${number} ${code}`, message, () => cautionBlock(number, code, message));
}

function drain(connection: Connection, isLast: boolean): void {
  const { number } = connection.wanted;
  const belongs = connection.update();
  const [{ stream }, blocks] = [connection, connection.link?.drain(number, take.zero_s, isLast)];
  if (!belongs || !stream || !blocks) return;
  take.describe(String(number), JSON.stringify(stream), () => streamBlock(number, stream));
  take.add(blocks, true);
  connection.state.warnings.forEach(({ code, message }) => caution(number, code, message));
}

function noteSleep(): void {
  const during_s = slept_s() - take.sleptBefore_s;
  if (during_s === 0 || !take.storage) return;
  caution(
    0,
    "computer_slept",
    `The computer slept for ${clock(during_s, 0)} during the recording, or its clock was put forward by as much. That time is a gap, and a video is out of step after it.`,
  );
}

function flush(isLast: boolean): void {
  flushed_s = now_s();
  noteSleep();
  connections.forEach((connection) => drain(connection, isLast));
  const states = [...connections.values()].map(({ state }) => state);
  const drifts_ms = states.filter(({ quality }) => quality.length > 0).map(({ drift_s }) => 1000 * drift_s);
  if (drifts_ms.length > 1) {
    const reach = 10 * Math.ceil((LINK_MS + Math.max(...drifts_ms) - Math.min(...drifts_ms)) / 10);
    caution(
      0,
      "aligned_by_clock",
      `The recorders are aligned by the computer's clock, to about ±${reach} ms, and less well over Bluetooth. Do not rely on a phase or a delay between them.`,
    );
  }
  take.flush();
  if (!isPageReady) return;
  isPageReady = false;
  const failure = take.storage?.failure;
  say({
    type: "state",
    connections: states,
    tail: take.tail,
    storageFault: failure ? storageFault(failure) : undefined,
  });
}

function collect(connection: Connection, isLast: boolean): void {
  if (isLast && connections.get(connection.wanted.number) === connection) drain(connection, true);
  else if (now_s() - flushed_s >= FLUSH_S) flush(false);
}

/** An event is put on the first recorder's own count, which may drift from the computer's clock. */
function mark({ timing, at_s, duration_s, label }: Extract<Order, { type: "event" }>): void {
  const [first] = connections.values();
  take.add(eventBlock(timing, at_s + ahead_s - take.zero_s - (first?.state.drift_s ?? 0), duration_s, label), false);
  if (label !== "Target" && label !== "Standard") return;
  connections.forEach(({ simulated }) => simulated?.simulator?.sound(at_s + ahead_s, label === "Target"));
}

function namePatient({ patient, start_s }: Extract<Order, { type: "patient" }>): void {
  const { name, code, birth } = patient;
  if (take.storage) take.describe("patient", JSON.stringify(patient), () => patientBlock(name, code, birth, start_s));
}

/** The test takes the place of the samples, so it never runs during a recording. */
function testElectrodes(connection: Connection | undefined): void {
  if (!take.storage) connection?.link?.testElectrodes();
}

async function stop(): Promise<void> {
  flush(true);
  const { storage } = take;
  take = new Take(now_s());
  say({ type: "stopped", unsaved: (await storage?.finish()) ?? new Blob() });
}

addEventListener("message", ({ data: [order, sent_s] }: MessageEvent<[Order, number]>) => {
  ahead_s = Math.min(ahead_s, now_s() - sent_s);
  const connection = "number" in order ? connections.get(order.number) : undefined;
  switch (order.type) {
    case "start":
      // The benchmark reads the memory's size here.
      Object.assign(globalThis, { memory: initSync({ module: order.module }).memory });
      take = new Take(now_s());
      return void setInterval(() => now_s() - flushed_s >= FLUSH_S && flush(false), 1000 * FLUSH_S);
    case "connect":
      if (!take.storage) take = new Take(now_s());
      return void connections.set(order.wanted.number, new Connection(order.wanted, collect));
    case "disconnect":
      if (connection) drain(connection, true);
      connection?.end();
      if (!take.storage) take = new Take(now_s());
      return void connections.delete(order.number);
    case "rename":
      return connection?.rename(order.channel, order.change);
    case "fault":
      return order.fault === "unplug"
        ? connection?.simulated?.unplug()
        : connection?.simulated?.simulator?.suffer(order.fault);
    case "impedances":
      return testElectrodes(connection);
    case "patient":
      return namePatient(order);
    case "record":
      return void (take = new Take(order.at_s + ahead_s, new TakeStorage(order.id)));
    case "event":
      return mark(order);
    case "caution":
      return caution(0, order.code, order.message);
    case "stop":
      return void stop();
    case "next":
      isPageReady = true;
  }
});

/** The decoders against a real capture and other people's clients, and the transports against fakes that check them. */

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { build } from "vite";
import { root } from "../scripts/lib/shell.js";
import { peerCommand, withPeers } from "./support/peers.js";
import { json, near, rolandic, scratch } from "./support/program.js";
import { core, onPty } from "./support/recorders.js";
import { data, withShared } from "./support/shared.js";

/** The frames that a link makes of `bytes`, as stored numbers, and its channels. */
function decoded(kind, bytes, chunk = 4096) {
  const [link, simulator] = [new core.Link(kind, {}, false), new core.Simulator(kind)];
  let now = 0;
  // The simulator answers the greeting, up to the command that starts the stream.
  for (let commands = new Uint8Array(); !["b", "M"].includes(String.fromCharCode(...commands)); now += 0.01)
    commands = link.exchange(simulator.exchange(commands, now), now);
  for (let at = 0; at < bytes.length; at += chunk) link.exchange(bytes.subarray(at, at + chunk), now);
  const [blocks, { channels }, values] = [Buffer.from(link.drain(0, -1e6, true)), link.status(now).stream, []];
  for (let at = 0; at < blocks.length; at += 8 + blocks.readUInt32LE(at + 4)) {
    for (let value = 16; blocks[at] === 83 && value < 8 + blocks.readUInt32LE(at + 4); value += 4)
      values.push(blocks.readFloatLE(at + value));
  }
  return [
    Array.from({ length: values.length / channels.length }, (_, at) =>
      values.slice(at * channels.length, (at + 1) * channels.length),
    ),
    channels,
  ];
}

test("a real Cyton capture gives its good packets, however it is split", withShared, () => {
  // Of its 1,637 framed packets the last is all zeros, out of count, and followed by garbage. It is rightly not believed.
  // The board sends reference less electrode, so the sums have the other sign than those of its bytes.
  for (const chunk of [1, 7, 33, 64, 100_000]) {
    const [frames] = decoded("cyton", readFileSync(data("devices/cyton-capture.bin")), chunk);
    const sum = (channel) => frames.reduce((total, frame) => total + frame[channel], 0);
    assert.deepEqual([frames.length, sum(0), sum(1)], [1636, -3285235372, 4940442495]);
  }
});

for (const kind of ["cyton", "cyton-daisy", "bitalino"]) {
  test(`an independent client reads the simulated ${kind} as our decoder does`, withPeers, async (t) => {
    const port = await onPty(t, kind);
    const { stdout } = await promisify(execFile)(...peerCommand("recorder_clients.py", kind, port.path), {
      timeout: 120_000,
    });
    const theirs = JSON.parse(stdout).slice(5, 150);
    const [frames, channels] = decoded(kind, port.sent());
    // BrainFlow keeps the board's sign, which is upside down.
    const ours = frames.map((frame) =>
      frame.map((value, at) => (kind === "bitalino" ? value : -value * channels[at].gain)),
    );
    const first = ours.findIndex((frame) => frame.every((value, at) => Math.abs(value - theirs[0][at]) < 1e-6));
    assert.ok(first >= 0 && theirs.length === 145 && theirs[0].length === channels.length);
    theirs.forEach((frame, row) => frame.forEach((value, at) => near(ours[first + row][at], value, 1e-6)));
  });
}

test("a stored take of format 2 opens with its samples, its latest patient and its time", () => {
  const take = join(root, "tests/stored/recording-2.take");
  const [{ samples, mean }] = json("info", take, "--stats").channels;
  assert.deepEqual([samples, mean], [30, 7.25]);
  rolandic("convert", take, join(scratch, "take.edf"));
  const header = readFileSync(join(scratch, "take.edf"), "latin1").slice(8, 184);
  assert.match(header, /^EX-2 X 02-MAY-1951 Example_Patient +Startdate 21-DEC-2026 .*21\.12\.2609\.00\.00$/);
});

async function source(name) {
  const lib = { entry: join(root, "www/src/record/worker", name), formats: ["es"] };
  const [{ output }] = await build({ configFile: false, logLevel: "warn", build: { write: false, lib } });
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}

/** Logs every call. Its reads give `results`, and then fail as a pulled cable does. */
function usbDevice(vendorId, productId, classes, results) {
  const endpoints = [
    { type: "interrupt", direction: "in", endpointNumber: 1 },
    ...[
      ["in", 3],
      ["out", 2],
    ].map(([direction, endpointNumber]) => ({ type: "bulk", direction, endpointNumber, packetSize: 64 })),
  ];
  const log = [];
  const logged =
    (name, result) =>
    async (...args) => (log.push([name, ...args].join(" ").trim()), result);
  const device = {
    vendorId,
    productId,
    log,
    ...Object.fromEntries(["open", "close", "claimInterface", "clearHalt"].map((name) => [name, logged(name)])),
    transferOut: logged("out", { status: "ok" }),
    async selectConfiguration(number) {
      log.push(`configuration ${number}`);
      device.configuration = {
        interfaces: classes.map((interfaceClass, interfaceNumber) => ({
          interfaceNumber,
          alternate: { interfaceClass, endpoints },
        })),
      };
    },
    async controlTransferOut({ requestType, recipient, request, value, index }, bytes = []) {
      log.push(
        `${requestType} ${recipient} ${request} ${value.toString(16)} ${index} ${Buffer.from(bytes).toString("hex")}`.trim(),
      );
      return { status: "ok" };
    },
    async transferIn(endpoint, length) {
      assert.deepEqual([endpoint, length % 64], [3, 0]);
      const { status = "ok", bytes = [] } =
        results.shift() ?? (await Promise.reject(new DOMException("", "NotFoundError")));
      return { status, data: new DataView(Uint8Array.from(bytes).buffer) };
    },
  };
  return device;
}

async function heard(port) {
  const all = [];
  await port.listen({ bytes: (bytes) => all.push(...bytes), overrun: () => all.push("overrun") });
  return all;
}

test("a CDC-ACM device gets exactly its requests, and a stall is cleared and reported", async () => {
  const { openUsb } = await source("usb.ts");
  const device = usbDevice(0x2e73, 6, [0xff, 0x02, 0x0a], [{ bytes: [1, 2] }, { status: "stall" }, { bytes: [3] }]);
  const port = await openUsb(device, 115_200);
  await port.write(Uint8Array.of(98));
  assert.deepEqual(await heard(port), [1, 2, "overrun", 3]);
  await port.close();
  assert.deepEqual(device.log, [
    "open",
    "configuration 1",
    "claimInterface 1",
    "claimInterface 2",
    "class interface 32 0 1 00c20100000008",
    "class interface 34 3 1",
    "out 2 98",
    "clearHalt in 3",
    "close",
  ]);

  const other = usbDevice(0x1a86, 0x7523, [0xff], []);
  await assert.rejects(openUsb(other, 9600), /neither a CDC-ACM port nor/);
  assert.equal(other.log.at(-1), "close");
});

test("an FTDI device gets exactly its requests at each baud rate, and every packet loses its status", async () => {
  const { openUsb } = await source("usb.ts");
  const divisors = {
    9600: "4138",
    57600: "c034",
    115200: "1a",
    222222: "400d",
    230400: "d",
    460800: "4006",
    500000: "6",
    921600: "8003",
    2e6: "1",
    3e6: "0",
  };
  const payload = Array.from({ length: 144 }, (_, at) => at);
  for (const [baud, divisor] of Object.entries(divisors)) {
    const packets = [0, 62, 124].flatMap((at) => [0x01, 0x60, ...payload.slice(at, at + 62)]);
    const device = usbDevice(
      0x0403,
      0x6015,
      [0xff],
      [{ bytes: [0x01, 0x60] }, { bytes: packets }, { bytes: [0x01, 0x62, 7] }],
    );
    assert.deepEqual(await heard(await openUsb(device, Number(baud))), [...payload, "overrun", 7]);
    const requests = ["0 0 1", `3 ${divisor} 0`, "4 8 1", "2 0 1", "9 1 1", "0 1 1", "0 2 1", "1 101 1", "1 202 1"];
    assert.deepEqual(device.log, [
      "open",
      "configuration 1",
      "claimInterface 0",
      ...requests.map((request) => `vendor device ${request}`),
    ]);
  }
});

test("a serial port goes on after an overrun, and ends at a pulled cable", async () => {
  const { openSerial } = await source("serial.ts");
  const streams = [
    [1, "BufferOverrunError"],
    [2, "NetworkError"],
  ].map(([byte, name]) => {
    const steps = [
      (stream) => stream.enqueue(Uint8Array.of(byte)),
      (stream) => (streams.shift(), stream.error(new DOMException("", name))),
    ];
    return new ReadableStream({ pull: (stream) => steps.shift()(stream) }, { highWaterMark: 0 });
  });
  let isClosed = false;
  const port = await openSerial(
    {
      open: async ({ bufferSize }) => assert.ok(bufferSize >= 1 << 16),
      setSignals: () => Promise.reject(new DOMException("", "NetworkError")),
      close: async () => (isClosed = true),
      writable: new WritableStream(),
      get readable() {
        return streams[0] ?? null;
      },
    },
    115_200,
  );
  assert.deepEqual(await heard(port), [1, "overrun", 2]);
  await port.close();
  assert.ok(isClosed);
});

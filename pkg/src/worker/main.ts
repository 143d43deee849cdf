/** A worker's entry, in a browser and in Node. */

import { initSync } from "../../generated/core.js";
import { FATAL, type Reply, type Request } from "../protocol.ts";
import { type Services, services } from "./services.ts";
import { forget, keep } from "./store.ts";

interface Port {
  postMessage(reply: Reply, transfer?: Transferable[]): void;
  addEventListener(type: "message", listener: (event: { data: Request }) => void): void;
}

const port = ("importScripts" in globalThis
  ? globalThis
  : process.getBuiltinModule("node:worker_threads").parentPort) as unknown as Port;

let answers: Services;
let lastProgress = 0;

function progress(fraction: number): void {
  if (performance.now() - lastProgress < 50) return;
  lastProgress = performance.now();
  port.postMessage({ type: "progress", fraction });
}

/** The core's own failures are plain objects. Anything else is a panic or a trap, and may have left it unsound. */
function failure(problem: unknown): Reply {
  if (problem instanceof Error || typeof problem !== "object")
    return { type: "failure", code: FATAL, message: String(problem) };
  return { type: "failure", ...(problem as { code: string; message: string }) };
}

/** Pictures and points are moved to the page, not copied. */
function movable(value: unknown): Transferable[] {
  const { image, points } = Object(value) as { image?: ImageBitmap; points?: Float32Array<ArrayBuffer> };
  return [image, points?.buffer].filter((part) => part !== undefined);
}

async function answer(method: keyof Services, args: unknown[]): Promise<void> {
  try {
    const value = await (answers[method] as (...args: unknown[]) => unknown)(...args);
    port.postMessage({ type: "result", value }, movable(value));
  } catch (problem) {
    port.postMessage(failure(problem));
  }
}

function start(module: WebAssembly.Module): void {
  // A debugger, a test or the benchmark reads the memory's size here.
  Object.assign(globalThis, { memory: initSync({ module }).memory });
  answers = services(progress);
}

port.addEventListener("message", ({ data }) => {
  if (data.type === "start") start(data.module);
  else if (data.type === "keep") keep(data.item);
  else if (data.type === "forget") forget(data.id);
  else void answer(data.method, data.args);
});

/** A worker's line to its lane, in a browser and in Node. */

import type { ReadRequest, Reply, Request } from "../protocol.ts";

interface Port {
  postMessage(reply: Reply | ReadRequest, transfer?: Transferable[]): void;
  addEventListener(type: "message", listener: (event: { data: Request }) => void): void;
}

export const port = ("importScripts" in globalThis
  ? globalThis
  : process.getBuiltinModule("node:worker_threads").parentPort) as unknown as Port;

let lastProgress = -Infinity;

export function progress(fraction: number): void {
  if (performance.now() - lastProgress < 50) return;
  lastProgress = performance.now();
  port.postMessage({ type: "progress", fraction });
}

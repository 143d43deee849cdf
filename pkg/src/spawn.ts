/** Starts workers. Code and wasm are inside this bundle, since a page opened from disk can fetch nothing. */

import packedWasm from "../generated/core.wasm.gz.txt?raw";
import workerCode from "../generated/worker.js?raw";
import { RolandicError } from "./error.ts";
import { inNode } from "./inputs.ts";
import type { ReadRequest, Reply, Request } from "./protocol.ts";

export interface Thread {
  /** The buffers in `moved` go to the worker, which is several times faster than the copy that a message makes. */
  post(request: Request, moved?: ArrayBuffer[]): void;
  /** An idle worker must not keep a Node program running. */
  setBusy(busy: boolean): void;
  end(): void;
}

export interface Listener {
  reply(reply: Reply): void;
  died(reason: string): void;
}

async function compile(): Promise<WebAssembly.Module> {
  const text = atob(packedWasm);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  try {
    const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
    return await WebAssembly.compile(await new Response(unpacked).arrayBuffer());
  } catch (problem) {
    const message = `Rolandic needs WebAssembly with SIMD, which is missing or switched off here (${String(problem)}). Use a newer browser.`;
    throw new RolandicError("unsupported_platform", message);
  }
}

let compiled: Promise<WebAssembly.Module> | undefined;
let workerUrl: string | undefined;

export function compiledCore(): Promise<WebAssembly.Module> {
  return (compiled ??= compile());
}

async function readFor({ blobs, answerTo }: ReadRequest): Promise<void> {
  const buffers = await Promise.all(blobs.map((blob) => blob.arrayBuffer())).catch(() => undefined);
  answerTo.postMessage(buffers, buffers ?? []);
  answerTo.close();
}

function browserThread(listener: Listener): Thread {
  workerUrl ??= URL.createObjectURL(new Blob([workerCode], { type: "text/javascript" }));
  const worker = new Worker(workerUrl);
  worker.onmessage = ({ data }: MessageEvent<Reply | ReadRequest>) => {
    if (data.type === "read") void readFor(data);
    else listener.reply(data);
  };
  worker.onerror = (event) => {
    event.preventDefault();
    listener.died(event.message || "the worker could not start");
  };
  return {
    post: (request, moved = []) => worker.postMessage(request, moved),
    setBusy: () => undefined,
    end: () => worker.terminate(),
  };
}

function nodeThread(listener: Listener): Thread {
  const worker = new (process.getBuiltinModule("node:worker_threads").Worker)(workerCode, { eval: true, execArgv: [] });
  worker.on("message", (reply: Reply) => listener.reply(reply));
  worker.on("error", (problem) => listener.died(String(problem)));
  return {
    post: (request, moved) => worker.postMessage(request, moved),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    end: () => void worker.terminate(),
  };
}

export async function spawn(listener: Listener): Promise<Thread> {
  const module = await compiledCore();
  const thread = (inNode ? nodeThread : browserThread)(listener);
  thread.post({ type: "start", module });
  return thread;
}

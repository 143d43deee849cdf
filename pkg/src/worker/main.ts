/** A worker's entry. */

import { initSync } from "../../generated/core.js";
import { FATAL, type Help, type Reply } from "../protocol.ts";
import { isPanic } from "./attempt.ts";
import { isFed, whileFeeding } from "./feed.ts";
import { hearAnswers, whileHelped } from "./orders.ts";
import { port } from "./port.ts";
import { type Services, services } from "./services.ts";
import { closeRecordingsOf, forget, keep } from "./store.ts";

let answers: Services;

function failure(problem: unknown): Reply {
  const message = String(problem);
  if (isPanic(problem)) return { type: "failure", code: FATAL, message };
  return { type: "failure", ...(problem as { code: string; message: string }) };
}

/** Pictures, points and bytes are moved to the page, not copied. */
function movable(value: unknown): Transferable[] {
  if (value instanceof Uint8Array) return [value.buffer as ArrayBuffer];
  const { image, points } = Object(value) as { image?: ImageBitmap; points?: Float32Array<ArrayBuffer> };
  return [image, points?.buffer].filter((part) => part !== undefined);
}

async function answer(method: keyof Services, args: unknown[], help?: Help): Promise<void> {
  try {
    const value = await whileHelped(help, (begin) => {
      const call = (): unknown => {
        begin();
        return (answers[method] as (...args: unknown[]) => unknown)(...args);
      };
      return isFed ? whileFeeding(call, closeRecordingsOf) : call();
    });
    port.postMessage({ type: "result", value }, movable(value));
  } catch (problem) {
    port.postMessage(failure(problem));
  }
}

function start(module: WebAssembly.Module): void {
  // A debugger, a test or the benchmark reads the memory's size here.
  Object.assign(globalThis, { memory: initSync({ module }).memory });
  answers = services();
}

port.addEventListener("message", ({ data }) => {
  if (data.type === "start") start(data.module);
  else if (data.type === "keep") keep(data.item);
  else if (data.type === "forget") forget(data.id);
  else if (data.type === "answers") hearAnswers(data.answers);
  else void answer(data.method, data.args, data.help);
});

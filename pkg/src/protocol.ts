/** The messages between a lane and its worker. */

import type { Held } from "./inputs.ts";
import type { Services } from "./worker/services.ts";
import type { Source } from "./worker/store.ts";

export type Method = keyof Services;

/** Files and other things that a worker keeps, by number. */
export type Kept = Held | { id: number; presentation: unknown };

/** A piece of an analysis that any worker can do. */
export interface Order {
  key: string;
  description: Uint8Array;
  work_s: number;
  /** The bytes that it needs of the recording, if any. */
  reads?: { file: string; start: number; end: number };
}

/** What a call waits for. Their work lies between the fractions `from` and `to` of its own. */
export interface Orders {
  type: "orders";
  source: Source;
  orders: Order[];
  from: number;
  to: number;
}

/** Undefined for an order that could not be done. */
export type Answers = (Uint8Array | undefined)[];

/** What the pool offers a call: its size, and the keys of the answers that it has already. */
export interface Help {
  workers: number;
  known: string[];
}

export type Request =
  | { type: "start"; module: WebAssembly.Module }
  | { type: "keep"; item: Kept }
  | { type: "forget"; id: number }
  | { type: "call"; method: Method; args: unknown[]; help?: Help }
  | { type: "answers"; answers: Answers | undefined };

export type Reply =
  | Orders
  | { type: "keep"; key: string; files: number[]; bytes: Uint8Array }
  | { type: "progress"; fraction: number }
  | { type: "result"; value: unknown }
  | { type: "failure"; code: string; message: string };

/** A worker that may read no Blob asks the main thread to. The answer is their buffers, or undefined. */
export interface ReadRequest {
  type: "read";
  blobs: Blob[];
  answerTo: MessagePort;
}

/** The code of a failure after which the worker must be replaced. */
export const FATAL = "internal_error";

/** What a worker's outcome has in place of a file's hash. */
export function standIn(id: number): string {
  return `file ${id}`;
}

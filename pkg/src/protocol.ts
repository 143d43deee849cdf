/** The messages between a lane and its worker. */

import type { Held } from "./inputs.ts";
import type { Services } from "./worker/services.ts";

export type Method = keyof Services;

/** Files and other things that a worker keeps, by number. */
export type Kept = Held | { id: number; presentation: unknown };

export type Request =
  | { type: "start"; module: WebAssembly.Module }
  | { type: "keep"; item: Kept }
  | { type: "forget"; id: number }
  | { type: "call"; method: Method; args: unknown[] };

export type Reply =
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

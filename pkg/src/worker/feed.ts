/**
 * Files for a worker that may read no Blob, which is how WebKit treats a page opened from disk.
 *
 * The main thread can read them, but wasm cannot wait for it. So a call runs on the blocks that the worker has, and gets
 * zeros for the others. If it lacked any, its result is thrown away, those blocks are fetched, and it runs again.
 */

import type { Fed } from "../../generated/core.js";
import { ended } from "./attempt.ts";
import { fillFromFetched } from "./blobs.ts";
import { port } from "./port.ts";

const BLOCK_BYTES = 256 << 10;
/** What one worker holds at most: 1 GB. */
const MOST_BLOCKS = 4096;
/** A file of up to this many blocks is fetched before it is first used. */
const SMALL_BLOCKS = 16;
/** So many blocks are asked for at once, and no more are read ahead. */
const BATCH_BLOCKS = 256;

function canReadBlobs(): boolean {
  // Node has no FileReaderSync, and its workers are given arrays.
  const { FileReaderSync } = globalThis as { FileReaderSync?: new () => { readAsText(blob: Blob): string } };
  try {
    return !FileReaderSync || new FileReaderSync().readAsText(new Blob(["probe"])) === "probe";
  } catch {
    return false;
  }
}

export const isFed: boolean = !canReadBlobs();

/** Undefined if they cannot be read, as when their file was moved. */
export async function readOnMainThread(blobs: Blob[]): Promise<Uint8Array<ArrayBuffer>[] | undefined> {
  const { port1: near, port2: far } = new MessageChannel();
  const buffers = await new Promise<ArrayBuffer[] | undefined>((resolve) => {
    near.onmessage = (event: MessageEvent<ArrayBuffer[] | undefined>) => resolve(event.data);
    port.postMessage({ type: "read", blobs, answerTo: far }, [far]);
  });
  near.close();
  return buffers?.map((buffer) => new Uint8Array(buffer));
}

class FedFile implements Fed {
  readonly size: number;
  readonly blocks = new Map<number, Uint8Array>();
  /** The blocks that the latest run asked for, and those of them that it lacked, in its order. */
  readonly used = new Set<number>();
  readonly lacking = new Set<number>();
  #isUnreadable = false;

  constructor(readonly blob: Blob) {
    this.size = blob.size;
  }

  get blockCount(): number {
    return Math.ceil(this.size / BLOCK_BYTES);
  }

  fill(offset: number, buffer: Uint8Array): void {
    if (fillFromFetched(this.blob, offset, buffer)) return;
    if (this.#isUnreadable || this.used.size > MOST_BLOCKS) throw new Error("It cannot be fed.");
    for (let done = 0; done < buffer.length;) {
      const index = Math.floor((offset + done) / BLOCK_BYTES);
      const within = (offset + done) % BLOCK_BYTES;
      const part = buffer.subarray(done, done + BLOCK_BYTES - within);
      const block = this.blocks.get(index);
      this.used.add(index);
      if (block) {
        part.set(block.subarray(within, within + part.length));
      } else {
        part.fill(0);
        this.lacking.add(index);
      }
      done += part.length;
    }
  }

  /** Fetches what it lacked, and `ahead` blocks from the first of that. */
  async fetch(ahead: number): Promise<void> {
    const [first = 0] = this.lacking;
    for (let index = first; index < Math.min(first + ahead, this.blockCount); index++) this.lacking.add(index);
    const wanted = [...this.lacking].filter((index) => !this.blocks.has(index));
    this.lacking.clear();
    while (wanted.length > 0 && !this.#isUnreadable) {
      const batch = wanted.splice(0, BATCH_BLOCKS);
      const slices = batch.map((index) => this.blob.slice(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES));
      const blocks = await readOnMainThread(slices);
      this.#isUnreadable = !blocks;
      blocks?.forEach((block, at) => this.blocks.set(batch[at] ?? 0, block));
    }
  }
}

const files = new Map<number, FedFile>();

export function startFeeding(id: number, blob: Blob): void {
  files.set(id, new FedFile(blob));
}

export function stopFeeding(id: number): void {
  files.delete(id);
}

export function fedFile(id: number): Fed | undefined {
  return files.get(id);
}

function total(count: (file: FedFile) => number): number {
  return [...files.values()].reduce((sum, file) => sum + count(file), 0);
}

/** Whether the present run has been given zeros. */
export function isStarved(): boolean {
  return total(({ lacking }) => lacking.size) > 0;
}

function makeRoom(): void {
  if (total(({ blocks, lacking }) => blocks.size + lacking.size) <= MOST_BLOCKS) return;
  for (const { blocks, used } of files.values()) {
    for (const index of blocks.keys()) if (!used.has(index)) blocks.delete(index);
  }
}

/** As the core's own failures are: a plain object, after which the worker is still sound. */
const TOO_LARGE: unknown = {
  code: "over_limit",
  message:
    "In a page that was opened from disk, this browser can work through at most 1 GB of a recording at once. Open Rolandic from a web address, or in Chrome, Edge or Firefox.",
};

/**
 * Runs `call` until it has lacked nothing. `discard` has to drop whatever was made from a file and is still kept, since
 * that may hold the zeros.
 */
export async function whileFeeding(call: () => unknown, discard: (id: number) => void): Promise<unknown> {
  for (const file of files.values()) {
    if (file.blockCount <= SMALL_BLOCKS) await file.fetch(SMALL_BLOCKS);
  }
  // A reader that follows a chain through the file stops at the first zeros. So each round reads twice as far ahead.
  for (let ahead = 4; ; ahead = Math.min(2 * ahead, BATCH_BLOCKS)) {
    files.forEach(({ used }) => used.clear());
    const attempt = Promise.resolve().then(call);
    // The core's own failures may be due to the zeros.
    await ended(attempt);
    const hungry = [...files].filter(([, { lacking, used }]) => lacking.size > 0 || used.size > MOST_BLOCKS);
    if (hungry.length === 0) return attempt;
    hungry.forEach(([id]) => discard(id));
    if (total(({ used }) => used.size) > MOST_BLOCKS) {
      files.forEach(({ lacking }) => lacking.clear());
      throw TOO_LARGE;
    }
    makeRoom();
    for (const [, file] of hungry) await file.fetch(ahead);
  }
}

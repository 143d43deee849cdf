/** Reading Blobs. Each read waits for the browser's own process, so they are few and large. */

import type { Fed } from "../../generated/core.js";

/** A read that goes on from the last one takes twice as much as that, up to this many bytes. */
const MOST_AHEAD_BYTES = 8 << 20;
/** Reading across a hole of this size costs less than a further read. */
const LARGEST_HOLE_BYTES = 256 << 10;
const MOST_FETCHED_BYTES = 64 << 20;
/** A range is not fetched again when this share of it is at hand. */
const ENOUGH_SHARE = 0.9;

/** A stream that gives nothing for this long is given up, and its bytes are read the plain way. */
const STALLED_MS = 1000;

/** Some bytes of a file. */
interface Part {
  start: number;
  bytes: Uint8Array<ArrayBuffer>;
}

function fillFrom(part: Part | undefined, offset: number, buffer: Uint8Array): boolean {
  if (!part || offset < part.start || offset + buffer.length > part.start + part.bytes.length) return false;
  buffer.set(part.bytes.subarray(offset - part.start, offset - part.start + buffer.length));
  return true;
}

function ownReader(blob: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return blob.stream().getReader({ mode: "byob" });
  } catch {
    return undefined;
  }
}

/** Undefined if the stream ends early or stalls. The timer also keeps a waiting stream from being collected as garbage. */
async function streamed(
  reader: ReadableStreamBYOBReader,
  into: ArrayBuffer,
  size: number,
): Promise<ArrayBuffer | undefined> {
  let buffer = into;
  let done = 0;
  let timer: ReturnType<typeof setInterval> | undefined;
  const stalled = new Promise<undefined>((resolve) => {
    let seen = 0;
    timer = setInterval(() => {
      if (done === seen) resolve(undefined);
      seen = done;
    }, STALLED_MS);
  });
  try {
    while (done < size) {
      const piece = (await Promise.race([reader.read(new Uint8Array(buffer, done, size - done)), stalled]))?.value;
      if (!piece?.length) return undefined;
      buffer = piece.buffer;
      done += piece.length;
    }
    return buffer;
  } finally {
    clearInterval(timer);
    reader.cancel().catch(() => undefined);
  }
}

/** Into `spare`, if that is large enough, which is then spent. Chromium streams twice as fast as it reads otherwise. */
export async function readWhole(blob: Blob, spare?: ArrayBuffer): Promise<Uint8Array<ArrayBuffer>> {
  const reader = ownReader(blob);
  const room = (): ArrayBuffer => (spare && spare.byteLength >= blob.size ? spare : new ArrayBuffer(blob.size));
  const buffer = reader && (await streamed(reader, room(), blob.size));
  return new Uint8Array(buffer ?? (await blob.arrayBuffer()), 0, blob.size);
}

/** What was fetched for the latest task. A worker holds one such part. */
let fetched: (Part & { blob: Blob }) | undefined;

/** What cannot be fetched is left for the core to read, or to complain of. */
export async function fetchAhead(blob: Blob, start: number, end: number, read = readWhole): Promise<void> {
  if (end <= start || end - start > MOST_FETCHED_BYTES) return;
  if (fetched?.blob === blob) {
    const held = Math.min(end, fetched.start + fetched.bytes.length) - Math.max(start, fetched.start);
    if (held >= ENOUGH_SHARE * (end - start)) return;
  }
  const spare = fetched?.bytes.buffer;
  fetched = undefined;
  const bytes = await read(blob.slice(start, end), spare).catch(() => undefined);
  if (bytes) fetched = { blob, start, bytes };
}

export function dropFetched(blob: Blob): void {
  if (fetched?.blob === blob) fetched = undefined;
}

/** Whether the range was at hand. */
export function fillFromFetched(blob: Blob, offset: number, buffer: Uint8Array): boolean {
  return fetched?.blob === blob && fillFrom(fetched, offset, buffer);
}

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A file for the core, which waits for each range that is not at hand. */
export class BlobFile implements Fed {
  readonly size: number;
  #last: Part | undefined;

  constructor(readonly blob: Blob) {
    this.size = blob.size;
  }

  fill(offset: number, buffer: Uint8Array): void {
    if (fillFromFetched(this.blob, offset, buffer) || fillFrom(this.#last, offset, buffer)) return;
    const length = Math.max(buffer.length, this.#ahead(offset));
    const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.blob.slice(offset, offset + length)));
    const part = { start: offset, bytes };
    if (!fillFrom(part, offset, buffer)) throw new Error("The file ended early.");
    this.#last = bytes.length <= MOST_AHEAD_BYTES ? part : undefined;
  }

  #ahead(offset: number): number {
    if (!this.#last) return 0;
    const { start, bytes } = this.#last;
    if (offset < start || offset > start + bytes.length + LARGEST_HOLE_BYTES) return 0;
    return Math.min(2 * (offset - start + bytes.length), MOST_AHEAD_BYTES);
  }
}

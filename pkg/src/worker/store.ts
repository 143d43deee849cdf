/** What a worker keeps between calls: the files and presentations it was sent, and the wasm objects made from them. */

import { type Fed, Files, Hasher, Opened, Presented, sha256 } from "../../generated/core.js";
import type { Held } from "../inputs.ts";
import { type Kept, type Order, standIn } from "../protocol.ts";
import { BlobFile, dropFetched, fetchAhead, readWhole } from "./blobs.ts";
import { fedFile, isFed, readOnMainThread, startFeeding, stopFeeding } from "./feed.ts";
import { workersFor } from "./orders.ts";
import { progress } from "./port.ts";

/** A recording, by the numbers of its files and the readers' settings. */
export interface Source {
  files: number[];
  settings: Record<string, unknown>;
}

/** Recordings reopen cheaply, and each one that stays open may hold parsed text and filtered pages. */
const MOST_OPEN = 4;
/** A larger file is read in parts, by the pool. */
const MOST_LOADED_BYTES = 32 << 20;
const MOST_HASHED_AT_ONCE_BYTES = 128 << 20;
const HASHED_PIECE_BYTES = 8 << 20;

const items = new Map<number, Kept>();
const presented = new Map<number, Presented>();
/** Small files, read once and whole. */
const loaded = new Map<number, Uint8Array>();
/** The most recently used last. */
const opened = new Map<string, { recording: Opened; files: number[] }>();

export function keep(item: Kept): void {
  items.set(item.id, item);
  if (isFed && "content" in item && item.content instanceof Blob) startFeeding(item.id, item.content);
}

function close(key: string): void {
  opened.get(key)?.recording.free();
  opened.delete(key);
}

export function closeRecordingsOf(id: number): void {
  for (const [key, { files }] of opened) if (files.includes(id)) close(key);
}

function unload(id: number): void {
  loaded.delete(id);
  closeRecordingsOf(id);
}

export function forget(id: number): void {
  const content = heldFile(id)?.content;
  if (content instanceof Blob) dropFetched(content);
  items.delete(id);
  stopFeeding(id);
  presented.get(id)?.free();
  presented.delete(id);
  unload(id);
}

export function withFiles<T>(ids: readonly number[], use: (files: Files) => T): T {
  const files = new Files();
  for (const { id, name, content } of ids.flatMap((id) => heldFile(id) ?? []))
    files.add(name, loaded.get(id) ?? fedFile(id) ?? readable(content), standIn(id));
  try {
    return use(files);
  } finally {
    files.free();
  }
}

function heldFile(id: number): Held | undefined {
  const item = items.get(id);
  return item && "content" in item ? item : undefined;
}

function readable(content: Blob | Uint8Array): Fed | Uint8Array {
  return content instanceof Blob ? new BlobFile(content) : content;
}

function sizeOf(content: Blob | Uint8Array): number {
  return content instanceof Blob ? content.size : content.length;
}

async function read(blob: Blob, spare?: ArrayBuffer): Promise<Uint8Array<ArrayBuffer>> {
  if (!isFed) return readWhole(blob, spare);
  const [bytes] = (await readOnMainThread([blob])) ?? [];
  if (!bytes) throw new Error("The file cannot be read.");
  return bytes;
}

/** A file that cannot be read is left for the core to say so. */
async function whole(content: Blob | Uint8Array): Promise<Uint8Array | undefined> {
  return content instanceof Blob ? read(content).catch(() => undefined) : content;
}

/** Fetches what an order will read of the files `ids`. */
export async function fetchFor(ids: readonly number[], reads: NonNullable<Order["reads"]>): Promise<void> {
  const content = ids.map(heldFile).find((file) => file?.name.split(/[/\\]/).at(-1) === reads.file)?.content;
  if (content instanceof Blob) await fetchAhead(content, reads.start, reads.end, read);
}

/** An analysis passes over a file for its events and for its samples. Reading a small one once is much faster. */
export async function load(ids: readonly number[]): Promise<void> {
  const files = [...new Set(ids)].flatMap((id) => heldFile(id) ?? []);
  const fresh = files.filter(({ id }) => !loaded.has(id));
  if (fresh.length === 0 || files.reduce((sum, { content }) => sum + sizeOf(content), 0) > MOST_LOADED_BYTES) return;
  for (const id of loaded.keys()) if (!ids.includes(id)) unload(id);
  const contents = await Promise.all(fresh.map(({ content }) => whole(content)));
  // One may have been forgotten meanwhile.
  fresh.forEach(({ id }, at) => contents[at] && items.has(id) && loaded.set(id, contents[at]));
}

function hexadecimal(digest: Uint8Array): string {
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Undefined if the file cannot be read. */
async function hashByPieces(content: Blob): Promise<string | undefined> {
  const hasher = new Hasher();
  let piece: Uint8Array<ArrayBuffer> | undefined;
  for (let at = 0; at < content.size; at += HASHED_PIECE_BYTES) {
    progress(at / content.size);
    piece = await read(content.slice(at, at + HASHED_PIECE_BYTES), piece?.buffer).catch(() => undefined);
    if (!piece) return void hasher.free();
    hasher.add(piece);
  }
  return hexadecimal(hasher.finish());
}

/** The platform hashes faster, but only what is in memory at once. */
export async function hash(id: number): Promise<string> {
  const { name = "", content = new Uint8Array() } = heldFile(id) ?? {};
  const bytes = loaded.get(id) ?? (sizeOf(content) <= MOST_HASHED_AT_ONCE_BYTES ? await whole(content) : undefined);
  if (!bytes) {
    const byPieces = content instanceof Blob ? await hashByPieces(content) : undefined;
    return byPieces ?? sha256(name, readable(content), progress);
  }
  if (!globalThis.crypto?.subtle) return sha256(name, bytes, progress);
  return hexadecimal(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)));
}

export function recordingOf(source: Source): Opened {
  const key = JSON.stringify(source);
  const recording =
    opened.get(key)?.recording ??
    withFiles(source.files, (files) => new Opened(files, source.settings, workersFor(source), progress));
  opened.delete(key);
  opened.set(key, { recording, files: source.files });
  [...opened.keys()].slice(0, -MOST_OPEN).forEach(close);
  return recording;
}

export function presentedOf(id: number): Presented {
  const item = items.get(id);
  const made = presented.get(id) ?? new Presented(item && "presentation" in item ? item.presentation : undefined);
  presented.set(id, made);
  return made;
}

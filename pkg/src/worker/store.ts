/** What a worker keeps between calls: the files and presentations it was sent, and the wasm objects made from them. */

import { Files, Hasher, Opened, Presented, sha256 } from "../../generated/core.js";
import type { Held } from "../inputs.ts";
import { type Kept, standIn } from "../protocol.ts";
import { fedFile, isFed, readOnMainThread, startFeeding, stopFeeding } from "./feed.ts";
import { progress } from "./port.ts";

/** A recording, by the numbers of its files and the readers' settings. */
export interface Source {
  files: number[];
  settings: Record<string, unknown>;
}

/** Recordings reopen cheaply, and each one that stays open may hold parsed text and filtered pages. */
const MOST_OPEN = 4;
const MOST_LOADED_BYTES = 128 << 20;
const HASHED_PIECE_BYTES = 16 << 20;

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
  items.delete(id);
  stopFeeding(id);
  presented.get(id)?.free();
  presented.delete(id);
  unload(id);
}

export function withFiles<T>(ids: readonly number[], use: (files: Files) => T): T {
  const files = new Files();
  for (const { id, name, content } of ids.flatMap((id) => heldFile(id) ?? []))
    files.add(name, loaded.get(id) ?? fedFile(id) ?? content, standIn(id));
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

function sizeOf(content: Blob | Uint8Array): number {
  return content instanceof Blob ? content.size : content.length;
}

/** A file that cannot be read is left for the core to say so. */
async function whole(content: Blob | Uint8Array): Promise<Uint8Array | undefined> {
  if (!(content instanceof Blob)) return content;
  if (isFed) return (await readOnMainThread([content]))?.[0];
  return content.arrayBuffer().then(
    (bytes) => new Uint8Array(bytes),
    () => undefined,
  );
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
  for (let at = 0; at < content.size; at += HASHED_PIECE_BYTES) {
    progress(at / content.size);
    const piece = await whole(content.slice(at, at + HASHED_PIECE_BYTES));
    if (!piece) return void hasher.free();
    hasher.add(piece);
  }
  return hexadecimal(hasher.finish());
}

/** The platform hashes faster, but only what is in memory at once. */
export async function hash(id: number): Promise<string> {
  const { name = "", content = new Uint8Array() } = heldFile(id) ?? {};
  const bytes = loaded.get(id) ?? (sizeOf(content) <= MOST_LOADED_BYTES ? await whole(content) : undefined);
  if (!bytes && isFed && content instanceof Blob)
    return (await hashByPieces(content)) ?? sha256(name, content, progress);
  if (!bytes || !globalThis.crypto?.subtle) return sha256(name, bytes ?? content, progress);
  return hexadecimal(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)));
}

export function recordingOf(source: Source): Opened {
  const key = JSON.stringify(source);
  const recording =
    opened.get(key)?.recording ?? withFiles(source.files, (files) => new Opened(files, source.settings, progress));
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

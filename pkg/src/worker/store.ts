/** What a worker keeps between calls: the files and presentations it was sent, and the wasm objects made from them. */

import { Files, Opened, Presented, sha256 } from "../../generated/core.js";
import type { Held } from "../inputs.ts";
import { type Kept, standIn } from "../protocol.ts";
import { progress } from "./port.ts";

/** A recording, by the numbers of its files and the readers' settings. */
export interface Source {
  files: number[];
  settings: Record<string, unknown>;
}

/** Recordings reopen cheaply, and each one that stays open may hold parsed text and filtered pages. */
const MOST_OPEN = 4;
const MOST_LOADED_BYTES = 128 << 20;

const items = new Map<number, Kept>();
const presented = new Map<number, Presented>();
/** Small files, read once and whole. */
const loaded = new Map<number, Uint8Array>();
/** The most recently used last. */
const opened = new Map<string, { recording: Opened; files: number[] }>();

export function keep(item: Kept): void {
  items.set(item.id, item);
}

function close(key: string): void {
  opened.get(key)?.recording.free();
  opened.delete(key);
}

function unload(id: number): void {
  loaded.delete(id);
  for (const [key, { files }] of opened) if (files.includes(id)) close(key);
}

export function forget(id: number): void {
  items.delete(id);
  presented.get(id)?.free();
  presented.delete(id);
  unload(id);
}

export function withFiles<T>(ids: readonly number[], use: (files: Files) => T): T {
  const files = new Files();
  for (const { id, name, content } of ids.flatMap((id) => heldFile(id) ?? []))
    files.add(name, loaded.get(id) ?? content, standIn(id));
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

/** The platform hashes faster, but only what is in memory at once. */
export async function hash(id: number): Promise<string> {
  const { name = "", content = new Uint8Array() } = heldFile(id) ?? {};
  const bytes = loaded.get(id) ?? (sizeOf(content) <= MOST_LOADED_BYTES ? await whole(content) : undefined);
  if (!bytes || !globalThis.crypto?.subtle) return sha256(name, bytes ?? content, progress);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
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

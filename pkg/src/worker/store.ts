/** What a worker keeps between calls: the files and outcomes it was sent, and the wasm objects made from them. */

import { Files, Opened, Presented } from "../../generated/core.js";
import type { Input, Outcome } from "../../generated/types.ts";
import type { Held } from "../inputs.ts";
import type { Kept } from "../protocol.ts";
import { progress } from "./port.ts";

/** A recording, by the numbers of its files and the readers' settings. */
export interface Source {
  files: number[];
  settings: Record<string, unknown>;
}

/** Recordings reopen cheaply, and each one that stays open may hold parsed text and filtered pages. */
const MOST_OPEN = 4;
const MOST_LOADED_BYTES = 128 << 20;
const STAND_IN = "file ";

const items = new Map<number, Kept>();
const presented = new Map<number, Presented>();
/** Small files, read once and whole, and their hashes. */
const loaded = new Map<number, { bytes: Uint8Array; sha256: Promise<string> }>();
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
  for (const id of ids) {
    const [item, bytes] = [items.get(id), loaded.get(id)?.bytes];
    if (item && "content" in item) files.add(item.name, bytes ?? item.content, bytes && STAND_IN + id);
  }
  try {
    return use(files);
  } finally {
    files.free();
  }
}

async function load(id: number, content: Blob | Uint8Array): Promise<void> {
  // A file that cannot be read is left for the core to say so.
  const bytes =
    content instanceof Blob
      ? await content.arrayBuffer().then(
          (read) => new Uint8Array(read),
          () => undefined,
        )
      : content;
  if (!bytes) return;
  const hex = (digest: ArrayBuffer): string =>
    Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
  loaded.set(id, { bytes, sha256: crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>).then(hex) });
}

/**
 * An analysis passes over a file for its events, its samples and its hash. Reading a small one once is much faster, and
 * the platform then hashes it on another core meanwhile.
 */
export async function withLoaded(ids: readonly number[], analyze: () => Outcome): Promise<Outcome> {
  const sizeOf = (content: Blob | Uint8Array): number => (content instanceof Blob ? content.size : content.length);
  const files = [...new Set(ids)].flatMap(
    (id) => [items.get(id)].filter((item) => item && "content" in item) as Held[],
  );
  if (crypto.subtle && files.reduce((sum, { content }) => sum + sizeOf(content), 0) <= MOST_LOADED_BYTES) {
    const fresh = files.filter(({ id }) => !loaded.has(id));
    for (const id of fresh.length > 0 ? loaded.keys() : []) if (!ids.includes(id)) unload(id);
    await Promise.all(fresh.map(({ id, content }) => load(id, content)));
  }
  const outcome = analyze();
  for (const input of outcome.inputs.filter(({ sha256 }) => sha256.startsWith(STAND_IN)))
    input.sha256 = (await loaded.get(Number(input.sha256.slice(STAND_IN.length)))?.sha256) ?? "";
  const isFirst = ({ name, sha256 }: Input, at: number): boolean =>
    outcome.inputs.findIndex((other) => other.name === name && other.sha256 === sha256) === at;
  return { ...outcome, inputs: outcome.inputs.filter(isFirst) };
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

export function outcomeOf(id: number): unknown {
  const item = items.get(id);
  return item && "outcome" in item ? item.outcome : undefined;
}

export function presentedOf(id: number): Presented {
  const made = presented.get(id) ?? new Presented(outcomeOf(id));
  presented.set(id, made);
  return made;
}

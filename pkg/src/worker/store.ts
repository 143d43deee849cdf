/** What a worker keeps between calls: the files and outcomes it was sent, and the wasm objects made from them. */

import { Files, Opened, Presented } from "../../generated/core.js";
import type { Kept } from "../protocol.ts";
import { progress } from "./port.ts";

/** A recording, by the numbers of its files and the readers' settings. */
export interface Source {
  files: number[];
  settings: Record<string, unknown>;
}

/** Recordings reopen cheaply, and each one that stays open may hold parsed text and filtered pages. */
const MOST_OPEN = 4;

const items = new Map<number, Kept>();
const presented = new Map<number, Presented>();
/** The most recently used last. */
const opened = new Map<string, { recording: Opened; files: number[] }>();

export function keep(item: Kept): void {
  items.set(item.id, item);
}

function close(key: string): void {
  opened.get(key)?.recording.free();
  opened.delete(key);
}

export function forget(id: number): void {
  items.delete(id);
  presented.get(id)?.free();
  presented.delete(id);
  for (const [key, { files }] of opened) if (files.includes(id)) close(key);
}

export function withFiles<T>(ids: readonly number[], use: (files: Files) => T): T {
  const files = new Files();
  for (const item of ids.map((id) => items.get(id))) if (item && "content" in item) files.add(item.name, item.content);
  const result = use(files);
  files.free();
  return result;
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

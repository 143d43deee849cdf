/** Files and settings as callers give them, and as workers take them. */

import { RolandicError } from "./error.ts";

export type FileInput = File | { name: string; bytes: Uint8Array | ArrayBuffer };

type Plain = string | number | boolean | null | readonly Plain[] | { readonly [key: string]: Plain | undefined };

/** A setting that names a file takes the file. */
export type SettingValue = Plain | FileInput;
export type Settings = Readonly<Record<string, SettingValue | undefined>>;

/** A file that workers refer to by number, so that its content crosses to each of them once. */
export interface Held {
  id: number;
  name: string;
  content: Blob | Uint8Array;
}

/** Settings with each file replaced by its name, and those files. */
export interface Configured {
  files: Held[];
  settings: Record<string, Plain>;
}

/** Node's workers cannot read a Blob by ranges, and a browser's cannot share an array. */
export const inNode: boolean = typeof Worker === "undefined";

let count = 0;
export function nextId(): number {
  return ++count;
}

export function isFile(value: unknown): value is FileInput {
  if (typeof value !== "object" || value === null || !("name" in value)) return false;
  return (
    value instanceof Blob ||
    ("bytes" in value && (ArrayBuffer.isView(value.bytes) || value.bytes instanceof ArrayBuffer))
  );
}

/** A `File` never changes, so workers keep what they made of it. An array may, so it is copied each time. */
const known = new WeakMap<Blob, Held>();

export async function hold(file: FileInput): Promise<Held> {
  if (!isFile(file)) throw new RolandicError("usage", "A file has to be a File, or { name, bytes } with a Uint8Array.");
  if (!(file instanceof Blob)) {
    const bytes = new Uint8Array(file.bytes);
    return { id: nextId(), name: file.name, content: inNode ? bytes.slice() : new Blob([bytes]) };
  }
  const held = known.get(file) ?? {
    id: nextId(),
    name: file.name,
    content: inNode ? new Uint8Array(await file.arrayBuffer()) : file,
  };
  known.set(file, held);
  return held;
}

export async function configure(given: Settings): Promise<Configured> {
  const configured: Configured = { files: [], settings: {} };
  for (const [key, value] of Object.entries(given)) {
    if (isFile(value)) configured.files.push(await hold(value));
    if (value !== undefined) configured.settings[key] = isFile(value) ? value.name : value;
  }
  return configured;
}

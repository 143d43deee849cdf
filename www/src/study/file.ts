/** The study file: a line of JSON, the items as gzipped JSON, and then each included file. */

import { identify } from "rolandic/internal";
import { isLock, type Key, type Lock, seal, unseal } from "./lock.ts";
import { FORMAT, isItem, type Item, newerVersion, textOf } from "./model.ts";

interface Header {
  rolandic_study: number;
  lock: Lock | null;
  /** The size of each part, in bytes. */
  parts: number[];
}

export interface StudyFile {
  lock: Lock | null;
  read(key: Key | undefined): Promise<Item[]>;
}

const START = '{"rolandic_study":';
const LONGEST_HEADER = 1 << 20;

function through(data: Blob, stream: CompressionStream | DecompressionStream): Promise<Blob> {
  return new Response(data.stream().pipeThrough(stream)).blob();
}

export async function writeStudy(items: readonly Item[], key: Key | undefined): Promise<Blob> {
  const list = await through(new Blob([`[${items.map(textOf).join(",\n")}]`]), new CompressionStream("gzip"));
  const parts: Blob[] = [];
  for (const part of [list, ...items.filter((item) => item.kind === "file").map(({ content }) => content)])
    parts.push(await seal(key, part, String(parts.length)));
  const header: Header = { rolandic_study: FORMAT, lock: key?.lock ?? null, parts: parts.map(({ size }) => size) };
  return new Blob([JSON.stringify(header), "\n", ...parts]);
}

/** Undefined if the file is not a study at all. */
export async function studyIn(file: File): Promise<StudyFile | undefined> {
  const damaged = (why: string): Error =>
    new Error(`The study ${file.name} is damaged: ${why}. Open another copy; nothing was changed.`);
  if ((await file.slice(0, START.length).text()) !== START) {
    if (/\.rolandic$/i.test(file.name)) throw damaged("it does not begin as a study does");
    return undefined;
  }
  const [line = ""] = (await file.slice(0, LONGEST_HEADER).text()).split("\n", 1);
  if (parseInt(line.slice(START.length)) > FORMAT) throw newerVersion(file.name);
  const { lock, parts } = (await new Response(line).json().catch(() => ({}))) as Partial<Header>;
  if (!Array.isArray(parts) || !(lock === null || isLock(lock))) throw damaged("its first line cannot be read");
  let end = line.length + 1;
  const stored = parts.map((size) => file.slice(end, (end += size)));
  if (end !== file.size) throw damaged(`it has ${file.size} bytes, and should have ${end}`);

  async function read(key: Key | undefined): Promise<Item[]> {
    const part = (index: number): Promise<Blob> => unseal(key, stored[index] ?? new Blob(), String(index));
    const items: unknown = JSON.parse(await (await through(await part(0), new DecompressionStream("gzip"))).text());
    if (!Array.isArray(items) || !items.every(isItem)) throw new Error("an item has the wrong form");
    for (const [index, item] of items.filter((item) => item.kind === "file").entries()) {
      // A copy, since a slice of the file would be lost when the study is saved over it.
      item.content = await new Response((await part(index + 1)).stream()).blob();
      const [found] = await identify([new File([item.content], "")]);
      if (found?.sha256 !== item.sha256) throw new Error("an included file has changed");
    }
    return items;
  }
  return { lock, read: (key) => read(key).catch(() => Promise.reject(damaged("some of its bytes have changed"))) };
}

/** Recordings in the browser's storage, each as a label, and numbered chunks that join into a take or a video. */

import { allOf, database } from "../state/storage.ts";

/** Of the takes that are recorded. Earlier ones open too. */
export const FORMAT = 2;

export interface TakeLabel {
  /** The time at which it began, in ISO form. */
  id: string;
  format: number;
  name: string;
  /** Name and code, for the list. Format 1 has none. */
  patient?: string;
  simulated: boolean;
  /** False while it is recorded, and after the page was lost in the middle. */
  finished: boolean;
  /** The time in the take at which its video begins, if it has one. */
  video_s?: number;
}

export type Chunk = Blob | Uint8Array<ArrayBuffer>;

const STORES = ["recordings", "recording chunks"] as const;

export function videoOf(id: string): string {
  return `${id} video`;
}

export async function takeLabels(): Promise<TakeLabel[]> {
  return ((await (await database()).getAll("recordings")) as TakeLabel[]).sort((a, b) => b.id.localeCompare(a.id));
}

export async function hasLabel(id: string): Promise<boolean> {
  return (await (await database()).count("recordings", id)) > 0;
}

export async function putLabel(label: TakeLabel): Promise<void> {
  await (await database()).put("recordings", label, label.id);
}

/** Stores `chunk` in the place of those from `first` to `last`, all at once or not at all. */
export async function putChunk(owner: string, first: number, last: number, chunk: Chunk): Promise<void> {
  const { store, done } = (await database()).transaction("recording chunks", "readwrite", { durability: "strict" });
  // The new chunk goes in first, so that a refusal has deleted nothing.
  const stored = store.put(chunk, [owner, first]);
  await Promise.all([stored, first < last && store.delete(IDBKeyRange.bound([owner, first + 1], [owner, last])), done]);
}

export async function joined(owner: string): Promise<Blob> {
  return new Blob((await (await database()).getAll("recording chunks", allOf(owner))) as Chunk[]);
}

export async function discardTake(id: string): Promise<void> {
  const transaction = (await database()).transaction(STORES, "readwrite", { durability: "strict" });
  const chunks = [id, videoOf(id)].map((owner) => transaction.objectStore("recording chunks").delete(allOf(owner)));
  await Promise.all([transaction.objectStore("recordings").delete(id), ...chunks, transaction.done]);
}

/** A file for each small chunk would make a long recording slow to open, so they are merged as they add up. */
const MERGED = 50;

/** Appends to one owner's chunks, in order. What the storage refuses waits here, and is tried again. */
export class Appender {
  failure: unknown;
  #waiting: Chunk[] = [];
  #small: Chunk[] = [];
  #count = 0;
  #turn = Promise.resolve();

  constructor(readonly owner: string) {}

  add(chunk: Chunk): void {
    this.#waiting.push(chunk);
    this.#turn = this.#turn.then(() => this.#write()).catch((problem) => void (this.failure = problem));
  }

  async #write(): Promise<void> {
    for (let chunk = this.#waiting[0]; chunk; chunk = this.#waiting[0]) {
      const isMerged = this.#small.length >= MERGED && (await this.#mergeWith(chunk));
      if (!isMerged) {
        await putChunk(this.owner, this.#count, this.#count, chunk);
        this.#small.push(chunk);
      }
      this.#waiting.shift();
      this.#count++;
    }
    this.failure = undefined;
  }

  /** Says whether it worked. A storage that takes no Blob, as WebKit's under automation, keeps the small chunks. */
  async #mergeWith(chunk: Chunk): Promise<boolean> {
    const small = this.#small.splice(0);
    try {
      await putChunk(this.owner, this.#count - small.length, this.#count, new Blob([...small, chunk]));
      return true;
    } catch {
      return false;
    }
  }

  /** Gives what could not be stored. */
  async finish(): Promise<Blob> {
    await this.#turn;
    return new Blob(this.#waiting);
  }
}

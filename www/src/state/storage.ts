/** The browser's own storage, which holds only what the user chose to keep or recorded. */

import { type IDBPDatabase, openDB } from "idb";
import { unlessAnyRecording } from "./locks.ts";

const STORES = ["studies", "study items", "recordings", "recording chunks"] as const;
export type Database = IDBPDatabase<Record<(typeof STORES)[number], unknown>>;

let opened: Promise<Database> | undefined;

export async function database(): Promise<Database> {
  return (opened ??= openDB("rolandic", 1, {
    upgrade: (db) => STORES.forEach((name) => db.createObjectStore(name)),
    terminated: () => (opened = undefined),
  }) as Promise<Database>);
}

/** The keys `[owner, anything]`. */
export function allOf(owner: string): IDBKeyRange {
  return IDBKeyRange.bound([owner], [owner, []]);
}

/** Tells the other tabs what changed. Without an `owner`, everything may have. */
export interface News {
  owner?: string;
  ids?: string[];
}

export const tabs = new BroadcastChannel("rolandic");

/** Asks the browser not to discard the storage when the disk fills up, and says whether it promised that. */
export async function persist(): Promise<boolean> {
  return (await navigator.storage?.persist().catch(() => false)) ?? false;
}

export function storageFault(problem: unknown): string {
  const { name, message } = Object(problem) as Partial<Error>;
  return name === "QuotaExceededError"
    ? "The browser's storage is full."
    : `The browser's storage failed (${message}).`;
}

export async function eraseStorage(): Promise<void> {
  const erase = async (): Promise<void> => {
    const transaction = (await database()).transaction(STORES, "readwrite", { durability: "strict" });
    await Promise.all([...STORES.map((name) => transaction.objectStore(name).clear()), transaction.done]);
  };
  await unlessAnyRecording(erase, "Nothing was erased, since a recording is running in this browser. Stop it first.");
  tabs.postMessage({} satisfies News);
}

/** A study in the browser's storage. Each item is a record of its own, so an edit writes only what it changed. */

import { allOf, database, type News, tabs } from "../state/storage.ts";
import { type Key, type Lock, seal, unseal } from "./lock.ts";
import { type Change, FORMAT, isItem, type Item, newerVersion, newId, textOf } from "./model.ts";

/** What can be seen of a kept study without its passphrase. */
export interface Label {
  id: string;
  format: number;
  /** Empty if it is locked. */
  title: string;
  lock: Lock | null;
  /** In milliseconds since 1970. */
  changed: number;
}

interface Stored {
  id: string;
  /** New with each write, to show that another tab has written since this one read. */
  revision: string;
  json: string | ArrayBuffer;
  content?: Blob;
}

const STORES = ["studies", "study items"] as const;

/** The study was erased, or locked anew, in another tab. */
export class Gone extends Error {}

export async function labels(): Promise<Label[]> {
  return ((await (await database()).getAll("studies")) as Label[]).sort((a, b) => b.changed - a.changed);
}

export async function discard(id: string): Promise<void> {
  const transaction = (await database()).transaction(STORES, "readwrite", { durability: "strict" });
  const deletions = [
    transaction.objectStore("studies").delete(id),
    transaction.objectStore("study items").delete(allOf(id)),
  ];
  await Promise.all([...deletions, transaction.done]);
  tabs.postMessage({ owner: id } satisfies News);
}

export class Shelf {
  constructor(
    readonly id: string,
    readonly key: Key | undefined,
  ) {}

  /** Stores all of `items`, or nothing. */
  static async create(items: readonly Item[], key: Key | undefined): Promise<Shelf> {
    const shelf = new Shelf(newId(), key);
    await shelf.#write(new Map(items.map((item) => [item.id, item])));
    return shelf;
  }

  async #encode(item: Item): Promise<Stored> {
    const { id } = item;
    const json = this.key ? await (await seal(this.key, new Blob([textOf(item)]), id)).arrayBuffer() : textOf(item);
    const content = item.kind === "file" ? await seal(this.key, item.content, `${id} content`) : undefined;
    return { id, revision: newId(), json, content };
  }

  async #decode({ id, json, content }: Stored): Promise<Item> {
    const item: unknown = JSON.parse(
      typeof json === "string" ? json : await (await unseal(this.key, new Blob([json]), id)).text(),
    );
    if (!isItem(item)) throw new Error("a stored item has the wrong form");
    // A copy, which outlives the record.
    const copy = content && (await new Response((await unseal(this.key, content, `${id} content`)).stream()).blob());
    return item.kind === "file" && copy ? { ...item, content: copy } : item;
  }

  async #records(ids?: readonly string[]): Promise<Stored[]> {
    const transaction = (await database()).transaction(STORES);
    const items = transaction.objectStore("study items");
    const [label, records] = (await Promise.all([
      transaction.objectStore("studies").get(this.id),
      ids ? Promise.all(ids.map((id) => items.get([this.id, id]))) : items.getAll(allOf(this.id)),
    ])) as [Label | undefined, (Stored | undefined)[]];
    if (!label) throw new Gone();
    if (label.format > FORMAT) throw newerVersion("The study");
    return records.filter((record) => record !== undefined);
  }

  /** All items, or those of `ids` that exist. */
  async read(ids?: readonly string[]): Promise<Item[]> {
    return Promise.all((await this.#records(ids)).map((record) => this.#decode(record)));
  }

  /** Writes in one transaction. Given the records that were `read`, it does so only if they are still the stored ones. */
  async #write(items: ReadonlyMap<string, Item | undefined>, read?: readonly Stored[]): Promise<boolean> {
    const records = await Promise.all(
      [...items].map(async ([id, item]) => [id, item && (await this.#encode(item))] as const),
    );
    const transaction = (await database()).transaction(STORES, "readwrite", { durability: "strict" });
    const [studies, store] = [transaction.objectStore("studies"), transaction.objectStore("study items")];
    const put = async (): Promise<boolean> => {
      const label = (await studies.get(this.id)) as Label | undefined;
      if (read && !label) throw new Gone();
      for (const id of read ? items.keys() : []) {
        const stored = (await store.get([this.id, id])) as Stored | undefined;
        if (stored?.revision !== read?.find((record) => record.id === id)?.revision) return false;
      }
      const about = items.get("about");
      const title = this.key ? "" : about?.kind === "about" ? about.title : (label?.title ?? "");
      await Promise.all([
        studies.put(
          { id: this.id, format: FORMAT, title, lock: this.key?.lock ?? null, changed: Date.now() } satisfies Label,
          this.id,
        ),
        ...records.map(async ([id, record]) =>
          record ? store.put(record, [this.id, id]) : store.delete([this.id, id]),
        ),
      ]);
      return true;
    };
    const undo = (problem: unknown): never => {
      if (!transaction.error) transaction.abort();
      throw transaction.error ?? problem;
    };
    return (await Promise.all([put().catch(undo), transaction.done]))[0];
  }

  /** Makes `changes` to the stored items, and gives those that result. */
  async apply(changes: readonly Change[]): Promise<ReadonlyMap<string, Item | undefined>> {
    const ids = [...new Set(changes.map(({ id }) => id))];
    for (;;) {
      const read = await this.#records(ids);
      const items = new Map<string, Item | undefined>();
      for (const record of read) items.set(record.id, await this.#decode(record));
      for (const { id, update } of changes) items.set(id, update(items.get(id)));
      if (!(await this.#write(items, read))) continue;
      tabs.postMessage({ owner: this.id, ids } satisfies News);
      return items;
    }
  }
}

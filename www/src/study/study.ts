/** The open study: its items, edits to them, and keeping them in step with the browser's storage. */

import { batch, computed, signal, type Signal } from "@preact/signals";
import { notify } from "../state/notices.ts";
import { type News, storageFault } from "../state/storage.ts";
import type { Key } from "./lock.ts";
import { type About, type Change, EMPTY_ABOUT, type Examination, type Item, type Subject } from "./model.ts";
import { discard, Gone, Shelf } from "./shelf.ts";

type Items = ReadonlyMap<string, Item>;

const byName = new Intl.Collator("en", { numeric: true });

function dateOf({ date, recorded = "" }: Examination): string {
  return date || recorded;
}

function changed(items: Items, changes: readonly Change[]): Items {
  const next = new Map(items);
  for (const { id, update } of changes) {
    const item = update(next.get(id));
    if (item) next.set(id, item);
    else next.delete(id);
  }
  return next;
}

export class Study {
  readonly items: Signal<Items>;
  readonly key: Signal<Key | undefined>;
  readonly shelf: Signal<Shelf | undefined>;
  /** Edits that the storage does not have yet. */
  readonly pending = signal<readonly Change[]>([]);
  /** Why it does not have them. */
  readonly failure = signal<string | undefined>(undefined);
  /** The items as they were last read from a file or written to one. */
  readonly filed: Signal<Items | undefined>;

  readonly about = computed(() => (this.items.value.get("about") as About | undefined) ?? EMPTY_ABOUT);
  readonly subjects = computed(() => this.ofKind("subject").sort((a, b) => byName.compare(a.code, b.code)));
  readonly examinations = computed(() =>
    this.ofKind("examination").sort((a, b) => byName.compare(dateOf(a), dateOf(b)) || (a.id < b.id ? -1 : 1)),
  );
  readonly hasAffectedSides = computed(() => this.subjects.value.some(({ affected }) => affected));
  readonly hasPatients = computed(() => this.subjects.value.some(({ patient }) => patient));
  readonly unsaved = computed(() =>
    this.shelf.value ? this.pending.value.length > 0 : this.items.value !== this.filed.value,
  );

  /** Work on the storage is done one piece at a time, in order. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(items: readonly Item[], key?: Key, shelf?: Shelf) {
    this.items = signal(new Map(items.map((item) => [item.id, item])));
    this.filed = signal(shelf ? undefined : this.items.value);
    this.key = signal(key);
    this.shelf = signal(shelf);
  }

  ofKind<K extends Item["kind"]>(kind: K): Extract<Item, { kind: K }>[] {
    return [...this.items.value.values()].filter((item): item is Extract<Item, { kind: K }> => item.kind === kind);
  }

  subjectOf(examination: Examination): Subject | undefined {
    return this.items.value.get(examination.subject) as Subject | undefined;
  }

  /** What an examination is called while the study is blind. */
  codeOf(examination: Examination): string {
    return `B${(this.about.value.blind?.indexOf(examination.id) ?? -1) + 1}`;
  }

  add(...items: Item[]): void {
    this.#change(items.map((item) => ({ id: item.id, update: () => item })));
  }

  /** `update` may be called again, on a newer form of the item. */
  edit<T extends Item>({ id }: T, update: (item: T) => Partial<T>): void {
    this.#change([{ id, update: (item) => item && { ...item, ...update(item as T) } }]);
  }

  /** A subject takes its examinations with it, and they take the included files that no other refers to. */
  remove({ id }: Item): void {
    const lost = this.examinations.value.filter((examination) => [examination.id, examination.subject].includes(id));
    const kept = this.examinations.value.filter((examination) => !lost.includes(examination));
    const needed = new Set(kept.flatMap(({ recordings }) => recordings.map(({ sha256 }) => sha256)));
    const files = this.ofKind("file").filter(({ sha256 }) => !needed.has(sha256));
    this.#change([{ id }, ...lost, ...files].map(({ id }) => ({ id, update: () => undefined })));
  }

  #change(changes: readonly Change[]): void {
    batch(() => {
      this.items.value = changed(this.items.value, changes);
      if (this.shelf.value) this.pending.value = [...this.pending.value, ...changes];
    });
    void this.flush();
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  /** Takes the stored form of some items, under the edits that are still on their way. */
  #adopt(stored: Iterable<readonly [string, Item | undefined]>): void {
    const fresh = new Map(stored);
    const again = this.pending.value.filter(({ id }) => fresh.has(id));
    this.items.value = changed(this.items.value, [
      ...[...fresh].map(([id, item]) => ({ id, update: () => item })),
      ...again,
    ]);
  }

  #fail(problem: unknown): void {
    if (problem instanceof Gone) {
      batch(() => ([this.shelf.value, this.pending.value, this.filed.value] = [undefined, [], undefined]));
      notify(
        "Another tab has erased this study from the browser, or changed its passphrase. It is now open only here.",
      );
    } else {
      this.failure.value = `${storageFault(problem)} The stored study is whole, but lacks the latest changes. Save it as a file, or make room and try again.`;
    }
  }

  flush(): Promise<void> {
    return this.#inTurn(async () => {
      const [shelf, changes] = [this.shelf.value, this.pending.value];
      if (!shelf || changes.length === 0) return;
      const stored = await shelf.apply(changes);
      batch(() => {
        [this.pending.value, this.failure.value] = [this.pending.value.slice(changes.length), undefined];
        this.#adopt(stored);
      });
    }).catch((problem) => this.#fail(problem));
  }

  hear({ owner, ids = [] }: News): void {
    const work = async (): Promise<void> => {
      const shelf = this.shelf.value;
      if (!shelf || (owner ?? shelf.id) !== shelf.id) return;
      const items = await shelf.read(ids);
      this.#adopt(ids.map((id) => [id, items.find((item) => item.id === id)]));
    };
    this.#inTurn(work).catch((problem) => this.#fail(problem));
  }

  /** Sets the passphrase, and whether the browser keeps the study. The old copy goes only once the new one is whole. */
  keep(kept: boolean, key: Key | undefined): Promise<void> {
    return this.#inTurn(async () => {
      const [old, items] = [this.shelf.value, this.items.value];
      if (kept === (old !== undefined) && key === this.key.value) return;
      const refused = (problem: unknown): Promise<never> =>
        Promise.reject(new Error(`${storageFault(problem)} The study is as it was. Save it as a file.`));
      const shelf = kept ? await Shelf.create([...items.values()], key).catch(refused) : undefined;
      const now = this.items.value;
      const meanwhile = [...new Set([...items.keys(), ...now.keys()])].filter(
        (id) => shelf && items.get(id) !== now.get(id),
      );
      batch(() => {
        [this.shelf.value, this.key.value, this.filed.value, this.failure.value] = [shelf, key, undefined, undefined];
        this.pending.value = meanwhile.map((id) => ({ id, update: () => now.get(id) }));
      });
      if (old) await discard(old.id);
      void this.flush();
    });
  }
}

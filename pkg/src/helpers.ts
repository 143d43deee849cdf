/** The pool's part in one analysis: it does a worker's orders, and keeps their answers where no Stop reaches them. */

import type { Lane, WorkOptions } from "./lane.ts";
import type { Answers, Help, Kept, Order, Orders } from "./protocol.ts";

const MOST_KEPT_BYTES = 64 << 20;

export class Helpers {
  /** The most recently used last. */
  readonly #kept = new Map<string, { bytes: Uint8Array; files: readonly number[] }>();
  /** The traces and an analysis may ask for the same pass over a file at once. */
  readonly #running = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(readonly lanes: readonly Lane[]) {}

  get help(): Help {
    return { known: [...this.#kept.keys()], workers: this.lanes.length };
  }

  keep(key: string, files: readonly number[], bytes: Uint8Array): void {
    if (bytes.length > MOST_KEPT_BYTES) return;
    this.#kept.delete(key);
    this.#kept.set(key, { bytes, files });
    let total = [...this.#kept.values()].reduce((sum, kept) => sum + kept.bytes.length, 0);
    for (const [oldest, kept] of this.#kept) {
      if (total <= MOST_KEPT_BYTES) break;
      this.#kept.delete(oldest);
      total -= kept.bytes.length;
    }
  }

  forget(file: number): void {
    for (const [key, { files }] of this.#kept) if (files.includes(file)) this.#kept.delete(key);
  }

  /** Each worker takes the next order when it is free. Undefined if the work was stopped. */
  async fulfil(wanted: Orders, needs: readonly Kept[], options: WorkOptions): Promise<Answers | undefined> {
    const { source, orders, from, to } = wanted;
    const { signal, onProgress } = options;
    const own = needs.filter(({ id }) => source.files.includes(id));
    const perform = async (lane: Lane, { key, description, reads }: Order): Promise<Uint8Array | undefined> => {
      const call = lane.call("perform", [description, source, reads], reads ? own : [], { signal });
      // The worker that asked tries a failed order itself, and so gets to tell what is wrong.
      const bytes = await call.catch(() => undefined);
      this.#running.delete(key);
      if (bytes) this.keep(key, source.files, bytes);
      return bytes;
    };
    const answerOf = (lane: Lane, order: Order): Promise<Uint8Array | undefined> => {
      const kept = this.#kept.get(order.key);
      if (kept) return Promise.resolve(kept.bytes);
      const running = this.#running.get(order.key) ?? perform(lane, order);
      this.#running.set(order.key, running);
      return running;
    };

    const answers: Answers = orders.map(() => undefined);
    const waiting = [...orders.entries()];
    let done = 0;
    const work = this.lanes.map(async (lane) => {
      for (let next = waiting.shift(); next && !signal?.aborted; next = waiting.shift()) {
        const [index, order] = next;
        answers[index] = await answerOf(lane, order);
        if (!signal?.aborted) onProgress?.(from + ((to - from) * ++done) / orders.length);
      }
    });
    const stopped = new Promise((resolve) => signal?.addEventListener("abort", resolve, { once: true }));
    await Promise.race([Promise.all(work), stopped]);
    return signal?.aborted ? undefined : answers;
  }
}

/** A queue of calls to one worker. The worker holds only caches, so it can be ended and replaced at any time. */

import { RolandicError } from "./error.ts";
import { Helpers } from "./helpers.ts";
import { inNode } from "./inputs.ts";
import { FATAL, type Kept, type Method, type Orders, type Reply } from "./protocol.ts";
import { spawn, type Thread } from "./spawn.ts";
import type { Services } from "./worker/services.ts";

export interface WorkOptions {
  /** Stops the work at once; the promise then fails with the code `cancelled`. */
  signal?: AbortSignal;
  /** Hears the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** A call that runs again goes through its first stages again, which is no step back. */
function onlyRising(onProgress: WorkOptions["onProgress"]): WorkOptions["onProgress"] {
  let highest = 0;
  return (fraction) => {
    highest = Math.max(highest, fraction);
    onProgress?.(highest);
  };
}

interface Call extends WorkOptions {
  method: Method;
  args: unknown[];
  needs: readonly Kept[];
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

function cancelled(): RolandicError {
  return new RolandicError("cancelled", "The work was stopped.");
}

/** Frees what workers keep of an item once the program has dropped it. */
const collector = new FinalizationRegistry(forget);

export class Lane {
  #thread: Thread | undefined;
  #kept = new Set<number>();
  #queue: Call[] = [];
  #running: Call | undefined;
  /** Counts the workers, so that a late word from an ended one is ignored. */
  #generation = 0;
  /** Whether the worker idles while the pool does its orders. */
  #isHelped = false;

  constructor(readonly helpers?: Helpers) {}

  call<M extends Method>(
    method: M,
    args: Parameters<Services[M]>,
    needs: readonly Kept[] = [],
    { signal, onProgress }: WorkOptions = {},
  ): Promise<Awaited<ReturnType<Services[M]>>> {
    if (signal?.aborted) return Promise.reject(cancelled());
    const settled = new AbortController();
    return new Promise<Awaited<ReturnType<Services[M]>>>((resolve, reject) => {
      const call: Call = { method, args, needs, signal, onProgress: onlyRising(onProgress), resolve, reject };
      signal?.addEventListener("abort", () => this.#cancel(call), { signal: settled.signal });
      this.#queue.push(call);
      void this.#next();
    }).finally(() => settled.abort());
  }

  forget(id: number): void {
    if (this.#kept.delete(id)) this.#thread?.post({ type: "forget", id });
  }

  async #next(): Promise<void> {
    if (this.#running) return;
    const call = (this.#running = this.#queue.shift());
    this.#thread?.setBusy(call !== undefined);
    if (!call) return;
    const generation = this.#generation;
    try {
      const thread = this.#thread ?? (await this.#spawn());
      if (generation !== this.#generation) return thread.end();
      this.#thread = thread;
      for (const item of call.needs.filter(({ id }) => !this.#kept.has(id))) {
        thread.post({ type: "keep", item });
        this.#kept.add(item.id);
        collector.register(item, item.id);
      }
      thread.post({ type: "call", method: call.method, args: call.args, help: this.helpers?.help });
    } catch (problem) {
      const error = problem instanceof RolandicError ? problem : new RolandicError("usage", String(problem));
      if (generation === this.#generation) this.#finish((call) => call.reject(error));
    }
  }

  #spawn(): Promise<Thread> {
    const generation = this.#generation;
    const reply = (reply: Reply): void => {
      if (generation === this.#generation) this.#hear(reply);
    };
    return spawn({ reply, died: (message) => reply({ type: "failure", code: FATAL, message }) });
  }

  #hear(reply: Reply): void {
    if (reply.type === "progress") return this.#running?.onProgress?.(reply.fraction);
    if (reply.type === "orders") return void this.#getHelp(reply);
    if (reply.type === "keep") return this.helpers?.keep(reply.key, reply.files, reply.bytes);
    if (reply.type === "result") return this.#finish((call) => call.resolve(reply.value));
    let { message } = reply;
    if (reply.code === FATAL) {
      this.#replace();
      message = `Rolandic failed inside, or ran out of memory (${message}). Your files and settings are untouched, and you can go on.`;
    }
    this.#finish((call) => call.reject(new RolandicError(reply.code, message)));
  }

  async #getHelp(orders: Orders): Promise<void> {
    const call = this.#running;
    if (!call) return;
    this.#isHelped = true;
    const answers = await this.helpers?.fulfil(orders, call.needs, call);
    if (call !== this.#running) return;
    this.#isHelped = false;
    // The helpers keep their own.
    const copies = answers?.map((bytes) => bytes?.slice());
    this.#thread?.post(
      { type: "answers", answers: copies },
      copies?.flatMap((bytes) => bytes?.buffer ?? []),
    );
  }

  #finish(settle: (call: Call) => void): void {
    if (this.#running) settle(this.#running);
    this.#running = undefined;
    this.#isHelped = false;
    void this.#next();
  }

  /** Wasm cannot be interrupted without shared memory, which a page opened from disk lacks. */
  #cancel(call: Call): void {
    this.#queue = this.#queue.filter((waiting) => waiting !== call);
    if (call !== this.#running) return call.reject(cancelled());
    // An idle worker is told instead, and keeps what it has.
    if (this.#isHelped) return;
    this.#replace();
    this.#finish((call) => call.reject(cancelled()));
  }

  #replace(): void {
    this.#generation++;
    this.#thread?.end();
    this.#thread = undefined;
    this.#kept.clear();
  }
}

/** For work that parts into pieces. A lane starts its worker only when it gets a call. */
export const pool: readonly Lane[] = Array.from(
  { length: inNode ? 1 : Math.min(8, navigator.hardwareConcurrency || 2) },
  () => new Lane(),
);

const helpers = new Helpers(pool);
const work = new Lane(inNode ? undefined : helpers);

/** A page stays lively with four: one answers at once, one reads through files, one analyses and one hashes. */
export const lanes: Readonly<Record<"view" | "scan" | "work" | "hash", Lane>> = inNode
  ? { view: work, scan: work, work, hash: work }
  : { view: new Lane(), scan: new Lane(helpers), work, hash: new Lane() };

export function forget(id: number): void {
  helpers.forget(id);
  for (const lane of [...Object.values(lanes), ...pool]) lane.forget(id);
}

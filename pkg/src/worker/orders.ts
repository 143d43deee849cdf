/**
 * Slow work that the core hands to the pool.
 *
 * Wasm cannot wait for other workers. So a call that needs their answers ends, the answers are awaited here, and it runs
 * again. The stages that it had finished are kept, which makes that short.
 */

import type { Workers } from "../../generated/core.js";
import type { Answers, Help, Order, Orders } from "../protocol.ts";
import { ended } from "./attempt.ts";
import { isStarved } from "./feed.ts";
import { port } from "./port.ts";
import type { Source } from "./store.ts";

/** Less work than this is not worth running the call again. */
const LEAST_SPREAD_S = 0.08;
/** Each round repeats more of the call. After this many, only long work is spread. */
const MOST_ROUNDS = 4;
const LONG_S = 2;

interface Call extends Help {
  /** Undefined for an order that the pool could not do. */
  answered: Map<string, Uint8Array | undefined>;
  rounds: number;
  waiting?: Orders;
}

/** The running call, if it may have help. */
let current: Call | undefined;
let deliver: ((answers: Answers | undefined) => void) | undefined;

function isWorthSpreading(call: Call, orders: readonly Order[]): boolean {
  const work_s = orders.reduce((sum, order) => sum + order.work_s, 0);
  if (orders.length < 2 || call.workers < 2) return false;
  return work_s >= (call.rounds < MOST_ROUNDS ? LEAST_SPREAD_S : LONG_S);
}

/** The pool, for work on one recording. */
export function workersFor(source: Source): Workers {
  const fullKey = (key: string): string => `${key} ${JSON.stringify(source)}`;
  let orders: Order[] = [];
  return {
    order(key, description, work_s, file, start, end) {
      if (!current) return;
      const reads = file ? { file, start, end } : undefined;
      const isAnswered = current.answered.has(fullKey(key));
      orders.push({ key: fullKey(key), description: description.slice(0, isAnswered ? 0 : undefined), work_s, reads });
    },
    answers(from, to) {
      const all = orders;
      orders = [];
      const call = current;
      if (!call) return [];
      const open = all.filter(({ key }) => !call.answered.has(key));
      if (open.some(({ key }) => call.known.includes(key)) || isWorthSpreading(call, open)) {
        call.waiting ??= { type: "orders", source, orders: open, from, to };
        return undefined;
      }
      return all.map(({ key }) => call.answered.get(key));
    },
    keep(key, answer) {
      if (!current || isStarved()) return;
      const bytes = answer.slice();
      port.postMessage({ type: "keep", key: fullKey(key), files: source.files, bytes }, [bytes.buffer]);
    },
  };
}

/** Undefined says that the work was stopped. */
export function hearAnswers(answers: Answers | undefined): void {
  deliver?.(answers);
}

const STOPPED: unknown = { code: "cancelled", message: "The work was stopped." };

/** Runs `work` until it has lacked no answer. `work` has to call `begin` before each of its own attempts. */
export async function whileHelped(help: Help | undefined, work: (begin: () => void) => unknown): Promise<unknown> {
  if (!help) return work(() => undefined);
  const call: Call = { ...help, answered: new Map(), rounds: 0 };
  current = call;
  try {
    for (; ; call.rounds++) {
      const attempt = Promise.resolve().then(() => work(() => (call.waiting = undefined)));
      await ended(attempt);
      const { waiting } = call;
      if (!waiting) return await attempt;
      const answers = await new Promise<Answers | undefined>((resolve) => {
        deliver = resolve;
        port.postMessage(
          waiting,
          waiting.orders.map(({ description }) => description.buffer as ArrayBuffer),
        );
      });
      if (!answers) throw STOPPED;
      waiting.orders.forEach(({ key }, at) => call.answered.set(key, answers[at]));
    }
  } finally {
    current = undefined;
  }
}

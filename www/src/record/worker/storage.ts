/** Where the worker puts a take's chunks. */

import type { Word } from "../protocol.ts";
import { Appender, hasLabel } from "../takes.ts";

/**
 * In WebKit, the workers of a page that was opened from disk have a storage of their own, which the page never sees.
 * The take's label, which the page has stored, shows whether they share one. If not, the page has to store the chunks.
 */
export class TakeStorage {
  readonly #appender: Appender;
  readonly #isShared: Promise<boolean>;

  constructor(id: string) {
    this.#appender = new Appender(id);
    this.#isShared = hasLabel(id).catch(() => false);
  }

  get failure(): unknown {
    return this.#appender.failure;
  }

  add(chunk: Uint8Array<ArrayBuffer>): void {
    void this.#isShared.then((isShared) => {
      if (isShared) this.#appender.add(chunk);
      else postMessage({ type: "chunk", id: this.#appender.owner, chunk } satisfies Word);
    });
  }

  /** Gives what could not be stored here. */
  async finish(): Promise<Blob> {
    await this.#isShared;
    return this.#appender.finish();
  }
}

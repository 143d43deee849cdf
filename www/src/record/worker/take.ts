/** The take that is growing: its last seconds for the screen, and while recording all of it for the storage. */

import { takeSignature } from "rolandic/core";
import { now_s, slept_s } from "../clock.ts";
import type { TakeStorage } from "./storage.ts";

const TAIL_S = 32;

export class Take {
  readonly sleptBefore_s = slept_s();
  /** The blocks that describe it, each with the text that it was made from. */
  readonly #heading = new Map<string, [string, Uint8Array<ArrayBuffer>]>();
  #fresh = [new Uint8Array(takeSignature())];
  #hasSamples = false;
  #body: Uint8Array<ArrayBuffer>[] = [];
  #tail: { at_s: number; blocks: Blob }[] = [];

  constructor(
    readonly zero_s: number,
    readonly storage?: TakeStorage,
  ) {}

  /** Adds a block, unless the last one of this key said the same. */
  describe(key: string, text: string, block: () => Uint8Array): void {
    if (this.#heading.get(key)?.[0] === text) return;
    const bytes = new Uint8Array(block());
    this.#heading.set(key, [text, bytes]);
    this.#fresh.push(bytes);
  }

  add(blocks: Uint8Array, areSamples: boolean): void {
    if (blocks.length > 0) this.#body.push(new Uint8Array(blocks));
    this.#hasSamples ||= areSamples && blocks.length > 0;
  }

  flush(): void {
    const [parts, at_s] = [[...this.#fresh, ...this.#body], now_s()];
    if (parts.length === 0) return;
    const chunk = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
    parts.reduce((at, part) => (chunk.set(part, at), at + part.length), 0);
    this.storage?.add(chunk);
    this.#tail = [...this.#tail.filter((piece) => piece.at_s > at_s - TAIL_S), { at_s, blocks: new Blob(this.#body) }];
    [this.#fresh, this.#body] = [[], []];
  }

  get tail(): Blob | undefined {
    const heading = [new Uint8Array(takeSignature()), ...[...this.#heading.values()].map(([, bytes]) => bytes)];
    return this.#hasSamples ? new Blob([...heading, ...this.#tail.map(({ blocks }) => blocks)]) : undefined;
  }
}

import { signal, type Signal } from "@preact/signals";
import type { Doc } from "./doc.ts";

/** Gives each recording a value of its own, which begins as `initial` and goes when the recording does. */
export function attached<T>(initial: T): (doc: Doc) => Signal<T> {
  const values = new WeakMap<Doc, Signal<T>>();
  return (doc) => {
    const own = values.get(doc) ?? signal(initial);
    values.set(doc, own);
    return own;
  };
}

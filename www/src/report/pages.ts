/** Pages that the user added to the report of a recording, such as a page of its traces. */

import { signal, type Signal } from "@preact/signals";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";

export interface AddedPage {
  title: string;
  /**
   * A whole SVG document that does not name the patient, whom the report puts above it. It gets a landscape sheet, and
   * keeps its size if that is at most 250 by 165 mm.
   */
  svg: string;
}

const pages = new WeakMap<Doc, Signal<readonly AddedPage[]>>();

export function pagesOf(doc: Doc): Signal<readonly AddedPage[]> {
  const own = pages.get(doc) ?? signal([]);
  pages.set(doc, own);
  return own;
}

/** For the recording in view, unless another is given. A page that is there already is not added again. */
export function addToReport({ title, svg }: AddedPage, doc = workspace.current.value): void {
  if (!doc || pagesOf(doc).value.some((page) => page.svg === svg)) return;
  pagesOf(doc).value = [...pagesOf(doc).value, { title, svg }];
}

/** Pages that the user added to the report of a recording, such as a page of its traces. */

import { attached } from "../state/attached.ts";
import { workspace } from "../state/workspace.ts";

export interface AddedPage {
  title: string;
  /**
   * A whole SVG document that does not name the patient, whom the report puts above it. It gets a landscape sheet, and
   * keeps its size if that is at most 250 by 165 mm.
   */
  svg: string;
}

export const pagesOf = attached<readonly AddedPage[]>([]);

/** For the recording in view, unless another is given. A page that is there already is not added again. */
export function addToReport({ title, svg }: AddedPage, doc = workspace.current.value): void {
  if (!doc || pagesOf(doc).value.some((page) => page.svg === svg)) return;
  pagesOf(doc).value = [...pagesOf(doc).value, { title, svg }];
}

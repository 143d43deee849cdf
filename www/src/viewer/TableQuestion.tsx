/** Stands in for the traces of a table that needs an answer first. */

import type { VNode } from "preact";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { Cells } from "../ui/Cells.tsx";
import { Warnings } from "../ui/Warnings.tsx";
import { isForTables, ReaderSettings } from "./FileTab.tsx";

export function TableQuestion({ doc }: { doc: Doc }): VNode {
  const { name, columns, preview, question } = doc.summary;
  return (
    <main class="analysis">
      <aside class="panel settings" aria-label="How to read the table">
        <ReaderSettings doc={doc} which={isForTables} />
      </aside>
      <section class="results">
        <div class="result">
          <h1>
            {question?.code === "rate_needed" ? `At what rate was ${name} sampled?` : `How should ${name} be read?`}
          </h1>
          <Warnings warnings={question ? [question] : []} />
          {doc.offers.value.some(({ kind, obstacle }) => kind === "hrv" && !obstacle) && (
            <p class="buttons">
              <span>If its rows are the intervals between heartbeats, it needs no answer.</span>
              <button class="primary" onClick={() => (workspace.screen.value = "hrv")}>
                Analyse the intervals
              </button>
            </p>
          )}
          {columns.length > 0 && (
            <p class="buttons">
              <span>If its rows are patients or examinations, and not samples, it needs no answer.</span>
              <button class="primary" onClick={() => (workspace.screen.value = "stats")}>
                Do statistics on it
              </button>
            </p>
          )}
          <section class="sheet">
            <h2>The first rows</h2>
            <Cells label="The first rows" rows={preview ?? []} />
          </section>
        </div>
      </section>
    </main>
  );
}

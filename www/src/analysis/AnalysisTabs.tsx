/** The analyses that suit a recording, as tabs. The others wait in a list, since a setting may yet make one fit. */

import type { VNode } from "preact";
import type { Description } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { Select } from "../ui/controls.tsx";

/** Nothing for an analysis that suits the recording, and undefined while that is not known. */
function obstacleTo({ kind }: Description, doc: Doc): string | null | undefined {
  return doc.offers.value.find((offer) => offer.kind === kind)?.obstacle;
}

/** An analysis of a table can do nothing with signals, nor one of signals with a table that holds none. */
function isPossible(analysis: Description, doc: Doc): boolean {
  const { preview, columns, question } = doc.summary;
  switch (analysis.takes) {
    case "patients":
      return obstacleTo(analysis, doc) === null && (preview !== null || workspace.docs.value.length > 1);
    case "table":
      return columns.length > 0 && preview !== null;
    case "runs":
      return !question || columns.length === 0;
  }
}

export function AnalysisTabs({ doc }: { doc: Doc }): VNode {
  const screen = workspace.screen.value;
  const possible = workspace.catalogue.value.analyses.filter(
    (analysis) => analysis.kind === screen || isPossible(analysis, doc),
  );
  const tabs = possible.filter((analysis) => analysis.kind === screen || obstacleTo(analysis, doc) === null);
  const others = possible.filter((analysis) => !tabs.includes(analysis));
  return (
    <>
      {tabs.map((analysis) => (
        <button
          key={analysis.kind}
          class={obstacleTo(analysis, doc) === null ? "tab offered" : "tab"}
          title={obstacleTo(analysis, doc) ?? undefined}
          aria-current={analysis.kind === screen ? "page" : undefined}
          onClick={() => (workspace.screen.value = analysis.kind)}
        >
          {analysis.title}
        </button>
      ))}
      {others.length > 0 && (
        <span class="other-analyses" aria-busy={doc.reading.value !== undefined}>
          <Select
            label="Other analyses"
            bare
            value=""
            options={[
              ["", "Other…"],
              ...others.map(
                (analysis) => [analysis.kind, `${analysis.title}. ${obstacleTo(analysis, doc) ?? ""}`.trim()] as const,
              ),
            ]}
            onChange={(kind) => kind && (workspace.screen.value = kind)}
          />
        </span>
      )}
    </>
  );
}

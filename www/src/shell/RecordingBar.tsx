/** The second line of the top bar: the recording in hand, its screens, and saving it. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Description } from "rolandic/internal";
import { SaveDialog } from "../examination/SaveDialog.tsx";
import { closeAsking, isUnsaved } from "../examination/unsaved.ts";
import { joinedWith } from "../patient/visit.ts";
import { hasReport, VisitDialog } from "../report/VisitDialog.tsx";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { IconButton, Select } from "../ui/controls.tsx";
import { Tab } from "./Tab.tsx";

function suits(kind: string, doc: Doc): boolean {
  return doc.offers.value.some((offer) => offer.kind === kind && !offer.obstacle);
}

/** An analysis of a table is not shown for signals, nor one of signals for a table that holds none. */
function applies({ kind, takes }: Description, doc: Doc): boolean {
  if (workspace.screen.value === kind) return true;
  if (takes === "patients")
    return suits(kind, doc) && (doc.summary.preview !== null || workspace.docs.value.length > 1);
  return takes === "table"
    ? doc.summary.columns.length > 0 && doc.summary.preview !== null
    : suits(kind, doc) || !doc.summary.question || doc.summary.columns.length === 0;
}

/** An analysis that suits the recording has a tab. The rest are in a list, since a guess of that can be wrong. */
function Screens({ doc }: { doc: Doc }): VNode {
  const analyses = workspace.catalogue.value.analyses.filter((analysis) => applies(analysis, doc));
  const hasTab = ({ kind, takes }: Description): boolean =>
    workspace.screen.value === kind || takes === "table" || suits(kind, doc);
  const obstacleTo = (kind: string): string | null | undefined =>
    doc.offers.value.find((offer) => offer.kind === kind)?.obstacle;
  const others = analyses.filter((analysis) => !hasTab(analysis));
  return (
    <nav aria-label="Screens">
      <Tab screen="traces">Traces</Tab>
      {analyses.filter(hasTab).map(({ kind, title }) => (
        <Tab key={kind} screen={kind} obstacle={obstacleTo(kind)}>
          {title}
        </Tab>
      ))}
      {others.length > 0 && (
        <select
          class="other-analyses"
          aria-label="Other analyses"
          aria-busy={doc.reading.value !== undefined}
          value=""
          onChange={(event) => (workspace.screen.value = event.currentTarget.value)}
        >
          <option value="" hidden>
            Other…
          </option>
          {others.map(({ kind, title }) => (
            <option key={kind} value={kind}>
              {title}. {obstacleTo(kind)}
            </option>
          ))}
        </select>
      )}
    </nav>
  );
}

export function RecordingBar({ doc }: { doc: Doc }): VNode {
  const dialog = useSignal<"save" | "report" | undefined>(undefined);
  const onClose = (): void => (dialog.value = undefined);
  const docs = workspace.docs.value.map((doc) => [doc, doc.summary.name] as const);
  const hasWork = joinedWith(doc).some(isUnsaved);
  return (
    <div class="recording-bar">
      <Select
        label="Recording"
        bare
        value={doc}
        options={docs}
        onChange={(chosen) => (workspace.current.value = chosen)}
      />
      <IconButton icon="close" label="Close this recording" onClick={() => closeAsking(doc)} />
      <Screens doc={doc} />
      <span class="spacer" />
      {workspace.screen.value === "traces" && hasReport(doc) && (
        <button onClick={() => (dialog.value = "report")}>Report…</button>
      )}
      <button
        class={hasWork ? "unsaved" : undefined}
        title={hasWork ? "There is work that is not saved" : "Save the examination"}
        onClick={() => (dialog.value = "save")}
      >
        Save…
      </button>
      {dialog.value === "save" && <SaveDialog doc={doc} onClose={onClose} />}
      {dialog.value === "report" && <VisitDialog doc={doc} onClose={onClose} />}
    </div>
  );
}

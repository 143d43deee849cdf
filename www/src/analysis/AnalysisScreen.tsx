/** The screen of any analysis. Its words, key numbers and figures all come from the core. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { type Card, measuresCsv, type Presented } from "rolandic/internal";
import { PreparationSheet } from "../preparation/PreparationSheet.tsx";
import { report } from "../state/notices.ts";
import { AddDialog } from "../study/AddDialog.tsx";
import { isBlind } from "../study/current.ts";
import { Icon, ToPanel } from "../ui/controls.tsx";
import { download, stem } from "../ui/download.ts";
import { Message } from "../ui/Message.tsx";
import { SpeakerContext } from "../ui/vocabulary.ts";
import { Warnings } from "../ui/Warnings.tsx";
import { BatchDialog } from "./BatchDialog.tsx";
import { Display } from "./display.ts";
import { FigureCard } from "./FigureCard.tsx";
import { Measures } from "./Measures.tsx";
import { PanelSheet } from "./Panels.tsx";
import { ReportDialog } from "./ReportDialog.tsx";
import type { Session } from "./session.ts";
import { SettingsPanel, shownFields } from "./SettingsPanel.tsx";

function KeyNumber({ label, value, unit, note, doubt }: Card, isOutside: boolean): VNode {
  return (
    <li class={doubt ? "doubted" : undefined} data-card={label}>
      <span>
        {label} {doubt && <em class="badge">{doubt}</em>}
        {isOutside && <em class="badge">outside limits</em>}
      </span>
      <strong class={/\d/.test(value) ? undefined : "words"}>
        {value} <small>{unit}</small>
      </strong>
      <small>{note}</small>
    </li>
  );
}

function Result({ session, result, display }: { session: Session; result: Presented; display: Display }): VNode {
  const name = `${stem(session.doc.summary.name)}-${session.description.kind}`;
  const saveMeasures = async (): Promise<void> =>
    download(`${name}-measures.csv`, await measuresCsv(result.outcome.measures), "text/csv");
  const saveOutcome = async (): Promise<void> =>
    download(
      `${name}.json`,
      JSON.stringify({ ...(await result.hashed), series: undefined }, null, 2),
      "application/json",
    );
  const dialog = useSignal<"report" | "study" | "batch" | undefined>(undefined);
  const [onClose, isOfRuns] = [(): void => (dialog.value = undefined), session.description.takes === "runs"];
  const isStale = session.failure.value !== undefined || session.progress.value !== undefined;
  const panels = (leading: boolean): VNode[] =>
    result.panels
      .filter(({ leads }) => leads === leading)
      .map((panel) => <PanelSheet key={panel.title} session={session} panel={panel} />);
  const figures = result.figures.map((figure, index) => (
    <FigureCard key={index} {...{ session, result, display, figure, index, name }} />
  ));
  const panelsAt = result.figures_before_panels ?? figures.length;
  return (
    <div class={session.failure.value ? "result stale" : "result"} aria-busy={session.progress.value !== undefined}>
      <header>
        <h1>{result.lead}</h1>
        <button disabled={isStale} onClick={() => (dialog.value = "report")}>
          Report…
        </button>
        {isOfRuns && (
          <button disabled={isStale} onClick={() => (dialog.value = "study")}>
            Add to study…
          </button>
        )}
        {isOfRuns && !isBlind.value && <button onClick={() => (dialog.value = "batch")}>Batch…</button>}
        <button aria-label="Measures as CSV" title="The measures, as a table" onClick={() => void saveMeasures()}>
          CSV
        </button>
        <button
          aria-label="Outcome as JSON"
          title="The measures, the warnings and the settings that give them again"
          onClick={() => void saveOutcome().catch(report)}
        >
          JSON
        </button>
        <ToPanel>Settings</ToPanel>
      </header>
      {dialog.value === "report" && <ReportDialog {...{ session, result, display, name, onClose }} />}
      {dialog.value === "study" && <AddDialog {...{ session, result, onClose }} />}
      {dialog.value === "batch" && <BatchDialog {...{ session, onClose }} />}
      <ul class="cards">
        {result.cards.map((card, index) => KeyNumber(card, result.cards_outside_limits?.includes(index) ?? false))}
      </ul>
      <PreparationSheet preparation={result.preparation} docs={session.runs.value} />
      <Warnings warnings={result.outcome.warnings} />
      {panels(true)}
      <div class="figures">{figures.slice(0, panelsAt)}</div>
      {panels(false)}
      {panelsAt < figures.length && <div class="figures">{figures.slice(panelsAt)}</div>}
      <Measures groups={result.measures} />
      <p class="hint">Method: {session.description.citation}</p>
    </div>
  );
}

function Status({ session }: { session: Session }): VNode | null {
  const [progress, failure] = [session.progress.value, session.failure.value];
  if (progress !== undefined) {
    return (
      <div class="working">
        <progress aria-label="Analysing" value={progress || undefined} />
        <button onClick={() => session.stop()}>Stop</button>
      </div>
    );
  }
  if (!failure) return null;
  return (
    <div class="notice failure" role="alert">
      <Icon name="warning" />
      <span>
        <Message text={failure} /> {session.result.value && <b>The result below is from the earlier settings.</b>}
      </span>
      <button onClick={() => void session.run()}>Run again</button>
    </div>
  );
}

/** A `live` one stands within the screen of a recording that is being made. */
export function AnalysisScreen({ session, live }: { session: Session; live?: boolean }): VNode {
  const Frame = live ? "div" : "main";
  const display = useMemo(() => new Display(), []);
  useEffect(() => session.follow(), [session]);
  const result = session.result.value;
  const speaker = { kind: session.description.kind, shown: shownFields(session).map(({ key }) => key) };
  return (
    <Frame class={live ? "analysis live" : "analysis"}>
      <SettingsPanel session={session} display={display} />
      <section class="results" aria-label="Results">
        <SpeakerContext.Provider value={speaker}>
          <Status session={session} />
          {result && <Result session={session} result={result} display={display} />}
        </SpeakerContext.Provider>
      </section>
    </Frame>
  );
}

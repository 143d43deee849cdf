/** The trace viewer's screen. */

import { useComputed } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { patientLine, shownPatient } from "../patient/patient.ts";
import { followPreparation } from "../preparation/PreparationSheet.tsx";
import { Dialog, IconButton } from "../ui/controls.tsx";
import { Warnings } from "../ui/Warnings.tsx";
import { arrangement } from "./arrangement.ts";
import { AverageDialog } from "./AverageDialog.tsx";
import { ExportDialog } from "./ExportDialog.tsx";
import { actionOf, SHORTCUTS } from "./keys.ts";
import { NoteDialog } from "./NoteDialog.tsx";
import { Overview } from "./Overview.tsx";
import { Paper } from "./Paper.tsx";
import { PrintDialog } from "./print/PrintDialog.tsx";
import { SidePanel } from "./SidePanel.tsx";
import { StatusBar } from "./StatusBar.tsx";
import { Toolbar } from "./Toolbar.tsx";
import { Strips } from "./trends/Strips.tsx";
import { trendsOf } from "./trends/trends.ts";
import type { TraceView } from "./view.ts";

function DisplayWarnings({ view }: { view: TraceView }): VNode | null {
  const text = useComputed(() =>
    [view.montage.value.note ?? [], view.shown.value?.page.notes ?? []].flat().join(" "),
  ).value;
  return text ? <Warnings warnings={[{ code: "display", message: text }]} /> : null;
}

/** It lies over the traces, so that its coming does not move them. */
function NotchOffer({ view }: { view: TraceView }): VNode | null {
  const hz = view.mains_hz.value;
  if (hz === undefined || !view.seeksMains.value) return null;
  const accept = (): void => {
    view.setFilters({ notch_hz: hz });
    document.querySelector<HTMLElement>(".paper")?.focus();
  };
  return (
    <div class="offer" role="status">
      <span>Mains of {hz} Hz is strong in this recording.</span>
      <button class="primary small" onClick={accept}>
        Switch the notch on
      </button>
      <IconButton icon="close" label="Leave the notch off" onClick={() => (view.declinedNotch.value = true)} />
    </div>
  );
}

/** Stands in for the header and the toolbar while the traces fill the window. */
function Heading({ view }: { view: TraceView }): VNode {
  const patient = shownPatient(view.doc);
  const whose = patient && (patientLine(patient) || view.doc.summary.name);
  const parts = [view.doc.origin?.simulated && "Simulated data", whose, view.displayWords];
  return <p class="heading">{parts.filter(Boolean).join(" · ")}</p>;
}

function Dialogs({ view }: { view: TraceView }): VNode | null {
  const dialog = view.dialog.value;
  const close = (): void => void (view.dialog.value = undefined);
  if (typeof dialog === "object") return <NoteDialog view={view} note={dialog} onClose={close} />;
  if (dialog === "export") return <ExportDialog doc={view.doc} onClose={close} />;
  if (dialog === "print") return <PrintDialog view={view} onClose={close} />;
  if (dialog === "average") return <AverageDialog view={view} onClose={close} />;
  if (dialog !== "help") return null;
  return (
    <Dialog title="Keys and mouse" onClose={close}>
      <dl class="keys" tabindex={0}>
        {SHORTCUTS.flatMap(([keys, effect]) => [<dt>{keys}</dt>, <dd>{effect}</dd>])}
      </dl>
    </Dialog>
  );
}

function followKeys(view: TraceView): () => void {
  const onKey = (event: KeyboardEvent): void => {
    const target = event.target as Element;
    const pressesButton = event.key === " " && target.closest("button, summary, input");
    if (pressesButton || target.closest("input:not([type=checkbox], [type=file]), textarea, select, .rows")) return;
    if (document.querySelector("dialog[open]")) return;
    const action = actionOf(event, view);
    if (action) event.preventDefault();
    action?.();
  };
  addEventListener("keydown", onKey);
  return () => removeEventListener("keydown", onKey);
}

/** A video that comes is shown. */
function followVideo(view: TraceView): () => void {
  let known = view.doc.video.peek()?.content;
  return view.doc.video.subscribe((video) => {
    if (video && video.content !== known) view.showTab("Video");
    known = video?.content;
  });
}

export function Viewer({ view }: { view: TraceView }): VNode {
  const trends = trendsOf(view);
  const fills = arrangement.fills.value;
  useEffect(() => {
    const stops = [
      view.follow(),
      view.followMains(),
      view.paging.follow(),
      followPreparation(view.doc),
      trends.follow(),
      followKeys(view),
      followVideo(view),
    ];
    return () => {
      stops.forEach((stop) => stop());
      view.dialog.value = undefined;
      arrangement.fills.value = false;
    };
  }, [view]);
  return (
    <main class={fills ? "viewer fills" : "viewer"}>
      <h1 class="hidden">Traces of {view.doc.summary.name}</h1>
      {fills ? (
        <Heading view={view} />
      ) : (
        <Toolbar view={view}>
          <button onClick={() => (view.dialog.value = "print")}>Print…</button>
          <button onClick={() => (view.dialog.value = "export")}>Export…</button>
        </Toolbar>
      )}
      <div class="traces">
        <DisplayWarnings view={view} />
        <Paper view={view}>
          <NotchOffer view={view} />
        </Paper>
        {trends.isShown.value && <Strips trends={trends} />}
        <Overview view={view} />
      </div>
      {arrangement.showsPanel.value && !fills && <SidePanel view={view} />}
      <StatusBar view={view} />
      <Dialogs view={view} />
    </main>
  );
}

/** The trace viewer's screen. */

import { useComputed, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { followPreparation, PreparationSheet } from "../preparation/PreparationSheet.tsx";
import { Dialog, Warnings } from "../ui/controls.tsx";
import { ChannelsTab } from "./ChannelsTab.tsx";
import { EventsTab } from "./EventsTab.tsx";
import { ExportDialog } from "./ExportDialog.tsx";
import { FileTab } from "./FileTab.tsx";
import { actionOf, SHORTCUTS } from "./keys.ts";
import { MarksTab } from "./MarksTab.tsx";
import { Overview } from "./Overview.tsx";
import { Paper } from "./Paper.tsx";
import { StatusBar } from "./StatusBar.tsx";
import { Toolbar } from "./Toolbar.tsx";
import { VideoTab } from "./VideoTab.tsx";
import type { TraceView } from "./view.ts";

const TABS = { Events: EventsTab, Channels: ChannelsTab, Marks: MarksTab, File: FileTab, Video: VideoTab };

function SidePanel({ view }: { view: TraceView }): VNode {
  const { info, summary, marks, preparation } = view.doc;
  const chosen = useSignal<keyof typeof TABS | undefined>(undefined);
  // What was repaired or left out on reading is the first thing to see.
  const warnings = (info.value ?? summary).warnings.length;
  const shown = chosen.value ?? (view.doc.video.value ? "Video" : warnings > 0 ? "File" : "Events");
  const counts: Record<string, number> = { Marks: marks.count.value, File: warnings };
  const Tab = TABS[shown];
  return (
    <aside class="panel side" aria-label="About the recording">
      <div class="tabs">
        {(Object.keys(TABS) as (keyof typeof TABS)[]).map((name) => (
          <button class="tab" aria-current={name === shown} onClick={() => (chosen.value = name)}>
            {name} {counts[name] ? <span class="badge">{counts[name]}</span> : null}
          </button>
        ))}
      </div>
      {preparation.value && <PreparationSheet preparation={preparation.value} docs={[view.doc]} unfolded />}
      <Tab view={view} />
    </aside>
  );
}

function NoteDialog({ view, onClose }: { view: TraceView; onClose: () => void }): VNode {
  const middle_s =
    (view.start_s.value + Math.min(view.start_s.value + view.page_s.value, view.doc.duration_s.value)) / 2;
  const time_s = view.selection.value?.from_s ?? middle_s;
  const text = useSignal("");
  return (
    <Dialog title={`Note at ${view.timeText(time_s, 0.1)}`} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          view.doc.marks.addNote({ time_s, text: text.value });
          onClose();
        }}
      >
        <input type="text" aria-label="Note" required onInput={(event) => (text.value = event.currentTarget.value)} />
        <footer>
          <button class="primary">Add</button>
        </footer>
      </form>
    </Dialog>
  );
}

function Notes({ view }: { view: TraceView }): VNode | null {
  const text = useComputed(() =>
    [view.montage.value.note ?? [], view.shown.value?.page.notes ?? []].flat().join(" "),
  ).value;
  return text ? <Warnings warnings={[{ code: "display", message: text }]} /> : null;
}

export function Viewer({ view }: { view: TraceView }): VNode {
  const dialog = useSignal<"note" | "help" | "export" | undefined>(undefined);
  const [addNote, close] = [() => (dialog.value = "note"), () => (dialog.value = undefined)];
  useEffect(() => view.follow(), [view]);
  useEffect(() => followPreparation(view.doc), [view]);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const target = event.target as Element;
      const pressesButton = event.key === " " && target.closest("button, summary, input");
      if (pressesButton || target.closest("input[type=text], textarea, select, .rows")) return;
      if (document.querySelector("dialog[open]")) return;
      const action = actionOf(event, view, addNote);
      if (action) event.preventDefault();
      action?.();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [view]);
  return (
    <main class="viewer">
      <h1 class="hidden">Traces of {view.doc.summary.name}</h1>
      <Toolbar view={view} onExport={() => (dialog.value = "export")} />
      <div class="traces">
        <Notes view={view} />
        <Paper view={view} />
        <Overview view={view} />
        <StatusBar view={view} onNote={addNote} onHelp={() => (dialog.value = "help")} />
      </div>
      <SidePanel view={view} />
      {dialog.value === "note" && <NoteDialog view={view} onClose={close} />}
      {dialog.value === "export" && <ExportDialog doc={view.doc} onClose={close} />}
      {dialog.value === "help" && (
        <Dialog title="Keys and mouse" onClose={close}>
          <dl>{SHORTCUTS.flatMap(([keys, effect]) => [<dt>{keys}</dt>, <dd>{effect}</dd>])}</dl>
        </Dialog>
      )}
    </main>
  );
}

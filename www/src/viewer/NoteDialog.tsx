/** Writes a new note, or changes one. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Note } from "../state/marks.ts";
import { Dialog, Select } from "../ui/controls.tsx";
import { QUICK_LABELS } from "./notes.ts";
import type { TraceView } from "./view.ts";

export function NoteDialog({ view, note, onClose }: { view: TraceView; note: Note; onClose: () => void }): VNode {
  const { marks, summary } = view.doc;
  const text = useSignal(note.text);
  const length = useSignal(String(note.duration_s ?? 0));
  const channel = useSignal(note.channel);
  const save = (event: SubmitEvent): void => {
    event.preventDefault();
    const duration_s = Number(length.value) || undefined;
    marks.addNote({ time_s: note.time_s, text: text.value.trim(), duration_s, channel: channel.value }, note);
    onClose();
  };
  const isNew = !marks.now.value.notes.includes(note);
  return (
    <Dialog title={`Note at ${view.timeText(note.time_s, 0.1)}`} onClose={onClose}>
      <form onSubmit={save}>
        <input
          type="text"
          aria-label="Note"
          required
          pattern=".*\S.*"
          value={text.value}
          onInput={(event) => (text.value = event.currentTarget.value)}
        />
        <div class="quick" role="group" aria-label="Quick labels">
          {QUICK_LABELS.map((label, index) => (
            <button
              type="button"
              title={`On the traces, the key ${index + 1} adds it`}
              onClick={() => (text.value = label)}
            >
              {label}
            </button>
          ))}
        </div>
        <div class="pair">
          <label class="field">
            <span>Duration (s)</span>
            <input
              type="number"
              min={0}
              max={Math.ceil(view.doc.duration_s.value - note.time_s)}
              step="any"
              value={length.value}
              onInput={(event) => (length.value = event.currentTarget.value)}
            />
          </label>
          <Select<string | undefined>
            label="Channel"
            value={channel.value}
            options={[[undefined, "All"], ...summary.channels.map(({ name }) => [name, name] as const)]}
            onChange={(name) => (channel.value = name)}
          />
        </div>
        <footer>
          <button class="primary">{isNew ? "Add" : "Change"}</button>
        </footer>
      </form>
    </Dialog>
  );
}

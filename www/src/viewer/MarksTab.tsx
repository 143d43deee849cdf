import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Marked, Note } from "../state/marks.ts";
import { IconButton, toggled } from "../ui/controls.tsx";
import { download, stem } from "../ui/download.ts";
import { duration } from "../ui/format.ts";
import { noteWords } from "./notes.ts";
import type { TraceView } from "./view.ts";

interface Timed {
  time_s: number;
  text: string;
  /** The marks as they are without it. */
  without: Partial<Marked>;
  note?: Note;
}

export function MarksTab({ view }: { view: TraceView }): VNode {
  const { marks, summary } = view.doc;
  const { bad_channels, bad_spans, notes, conditions } = marks.now.value;
  const search = useSignal("");
  const isFound = (text: string): boolean => text.toLowerCase().includes(search.value.trim().toLowerCase());
  const timed: Timed[] = [
    ...bad_spans.map((span) => ({
      time_s: span.start_s,
      text: `Bad span of ${duration(span.end_s - span.start_s)}`,
      without: { bad_spans: toggled(bad_spans, span, false) },
    })),
    ...conditions.map((span) => ({
      time_s: span.start_s,
      text: `${span.name}, ${duration(span.end_s - span.start_s)}`,
      without: { conditions: toggled(conditions, span, false) },
    })),
    ...notes.map((note) => ({
      time_s: note.time_s,
      text: noteWords(note),
      without: { notes: toggled(notes, note, false) },
      note,
    })),
  ].sort((a, b) => a.time_s - b.time_s);
  if (marks.count.value === 0) {
    return (
      <p class="hint">
        Nothing is marked. Drag along a trace to mark a bad span or add a note, or mark a channel as bad under Channels.
        Analyses leave out what is marked as bad.
      </p>
    );
  }
  return (
    <>
      <input
        type="text"
        aria-label="Search the marks"
        placeholder="Search"
        value={search.value}
        onInput={(event) => (search.value = event.currentTarget.value)}
      />
      <ul class="marks">
        {bad_channels
          .filter((name) => isFound(`Bad channel ${name}`))
          .map((name) => (
            <li>
              <span class="row">Bad channel {name}</span>
              <IconButton
                icon="close"
                label={`Remove: bad channel ${name}`}
                onClick={() => marks.toggleChannel(name)}
              />
            </li>
          ))}
        {timed
          .filter(({ text }) => isFound(text))
          .map(({ time_s, text, without, note }) => (
            <li>
              <button class="row" title={text} onClick={() => view.centreOn(time_s)}>
                <time>{view.timeText(time_s, 0.1)}</time>
                <span>{text}</span>
              </button>
              {note && (
                <button class="quiet small" aria-label={`Edit: ${text}`} onClick={() => (view.dialog.value = note)}>
                  Edit
                </button>
              )}
              <IconButton icon="close" label={`Remove: ${text}`} onClick={() => marks.change(without)} />
            </li>
          ))}
      </ul>
      <button
        onClick={() => download(`${stem(summary.name)}.marks.json`, marks.save(summary.name), "application/json")}
      >
        Save the marks
      </button>
      <p class="hint">The recording itself is never changed. Open the saved file with it to get the marks back.</p>
    </>
  );
}

import type { VNode } from "preact";
import { IconButton, toggled } from "../ui/controls.tsx";
import { download, stem } from "../ui/download.ts";
import { duration } from "../ui/format.ts";
import type { TraceView } from "./view.ts";

export function MarksTab({ view }: { view: TraceView }): VNode {
  const { marks, summary } = view.doc;
  const { bad_channels, bad_spans, notes, conditions } = marks.now.value;
  const timed = [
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
    ...notes.map((note) => ({ ...note, without: { notes: toggled(notes, note, false) } })),
  ].sort((a, b) => a.time_s - b.time_s);
  if (marks.count.value === 0) {
    return (
      <p class="hint">
        Nothing is marked. Drag along a trace to mark a bad span or add a note, and click a label to mark its channel as
        bad. Analyses leave out what is marked as bad.
      </p>
    );
  }
  return (
    <>
      <ul class="marks">
        {bad_channels.map((name) => (
          <li>
            <span class="row">Bad channel {name}</span>
            <IconButton icon="close" label={`Remove: bad channel ${name}`} onClick={() => marks.toggleChannel(name)} />
          </li>
        ))}
        {timed.map(({ time_s, text, without }) => (
          <li>
            <button class="row" title={text} onClick={() => view.centreOn(time_s)}>
              <time>{view.timeText(time_s, 0.1)}</time>
              <span>{text}</span>
            </button>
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

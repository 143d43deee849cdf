/** The events as a list that jumps to them. Only the rows in view exist, so its length does not matter. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { IconButton, Select } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { useSize } from "../ui/size.ts";
import { ReaderSettings } from "./FileTab.tsx";
import type { EventKind } from "./paging.ts";
import type { TraceView } from "./view.ts";

const ROW_HEIGHT = 26;
/** Browsers cap an element's height, so a longer list scrolls by more than a pixel for each pixel. */
const TALLEST = 5e6;
const MOST_LABELS = 300;

/** Which events are listed, and the steps from one to the next. */
function Chooser({ view }: { view: TraceView }): VNode {
  const { doc, paging } = view;
  const notes = doc.marks.now.value.notes.length;
  const kinds: (readonly [EventKind, string])[] = [
    ["all", `All: ${counted(doc.events.value.length, "event")}`],
    ...(notes > 0 || paging.kind.value === "notes" ? [["notes", `Your notes (${notes})`] as const] : []),
    ...doc.eventCounts.value
      .slice(0, MOST_LABELS)
      .map(([label, count]) => [`label ${label}`, `${label} (${count})`] as const),
  ];
  return (
    <>
      <div class="entry">
        <Select
          label="Events to list"
          bare
          value={paging.kind.value}
          options={kinds}
          onChange={(kind) => (paging.kind.value = kind)}
        />
        <IconButton
          icon="left"
          label="Previous event"
          disabled={!paging.neighbour(-1)}
          onClick={() => paging.step(-1)}
        />
        <IconButton icon="right" label="Next event" disabled={!paging.neighbour(1)} onClick={() => paging.step(1)} />
      </div>
      <div class="entry">
        <input
          type="text"
          aria-label="Search the events"
          placeholder="Search"
          value={paging.search.value}
          onInput={(event) => (paging.search.value = event.currentTarget.value)}
        />
        <button
          title="Average the traces around the listed events"
          disabled={paging.events.value.length === 0}
          onClick={() => (view.dialog.value = "average")}
        >
          Average…
        </button>
      </div>
    </>
  );
}

export function EventsTab({ view }: { view: TraceView }): VNode {
  const { doc, paging } = view;
  const list = useRef<HTMLDivElement>(null);
  const { height } = useSize(list).value;
  const scrolled = useSignal(0);
  const events = paging.events.value;
  const [full, tall] = [events.length * ROW_HEIGHT, Math.min(events.length * ROW_HEIGHT, TALLEST)];
  const offset =
    full > tall
      ? (scrolled.value * (full - height)) / (tall - height)
      : Math.min(scrolled.value, Math.max(0, full - height));
  const first = Math.max(0, Math.floor(offset / ROW_HEIGHT) - 2);
  const [start_s, end_s] = [view.start_s.value, view.start_s.value + view.page_s.value];
  return (
    <>
      {doc.reading.value !== undefined && (
        <progress aria-label="Reading the events" value={doc.reading.value || undefined} />
      )}
      {(doc.events.value.length > 0 || doc.marks.now.value.notes.length > 0) && <Chooser view={view} />}
      {doc.info.value?.events.length === 0 && <p class="hint">This recording has no events.</p>}
      <div ref={list} class="events" onScroll={(event) => (scrolled.value = event.currentTarget.scrollTop)}>
        <div style={{ height: `${tall}px` }}>
          {events.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 5).map(({ onset_s, label }, index) => (
            <button
              key={first + index}
              class={onset_s >= start_s && onset_s < end_s ? "row in-view" : "row"}
              style={{
                top: `${(first + index) * ROW_HEIGHT + (full > tall ? scrolled.value - offset : 0)}px`,
                height: `${ROW_HEIGHT}px`,
              }}
              title={label}
              onClick={() => paging.visit(onset_s)}
            >
              <time>{view.timeText(onset_s)}</time>
              <span>{label}</span>
            </button>
          ))}
        </div>
      </div>
      <details class="more">
        <summary>Events from a threshold</summary>
        <ReaderSettings doc={doc} which={({ key }) => key.startsWith("threshold")} />
      </details>
    </>
  );
}

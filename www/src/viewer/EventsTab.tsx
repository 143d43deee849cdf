/** The events as a list that jumps to them. Only the rows in view exist, so its length does not matter. */

import { useComputed, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { Select } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { useSize } from "../ui/size.ts";
import { ReaderSettings } from "./FileTab.tsx";
import type { TraceView } from "./view.ts";

const ROW_HEIGHT = 26;
/** Browsers cap an element's height, so a longer list scrolls by more than a pixel for each pixel. */
const TALLEST = 5e6;
const MOST_LABELS = 300;

export function EventsTab({ view }: { view: TraceView }): VNode {
  const { doc } = view;
  const list = useRef<HTMLDivElement>(null);
  const { height } = useSize(list).value;
  const only = useSignal<string | undefined>(undefined);
  const scrolled = useSignal(0);
  const events = useComputed(() =>
    doc.events.value.filter(({ label }) => only.value === undefined || label === only.value),
  ).value;
  const [full, tall] = [events.length * ROW_HEIGHT, Math.min(events.length * ROW_HEIGHT, TALLEST)];
  const offset =
    full > tall
      ? (scrolled.value * (full - height)) / (tall - height)
      : Math.min(scrolled.value, Math.max(0, full - height));
  const first = Math.max(0, Math.floor(offset / ROW_HEIGHT) - 2);
  const labels = doc.eventCounts.value
    .slice(0, MOST_LABELS)
    .map(([label, count]) => [label, `${label} (${count})`] as const);
  const [start_s, end_s] = [view.start_s.value, view.start_s.value + view.page_s.value];
  return (
    <>
      {doc.reading.value !== undefined && (
        <progress aria-label="Reading the events" value={doc.reading.value || undefined} />
      )}
      {labels.length > 0 && (
        <Select<string | undefined>
          label="Events to list"
          bare
          value={only.value}
          options={[[undefined, `All: ${counted(doc.events.value.length, "event")}`], ...labels]}
          onChange={(label) => (only.value = label)}
        />
      )}
      {doc.info.value && labels.length === 0 && <p class="hint">This recording has no events.</p>}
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
              onClick={() => view.centreOn(onset_s)}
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

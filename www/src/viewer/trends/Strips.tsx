/** The trends under the traces. A click goes there. */

import { useComputed, useSignal, useSignalEffect } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { HemisphereTrend } from "rolandic/internal";
import { clamp, digits, minus } from "../../ui/format.ts";
import { contextOf, pointerAt, useSize } from "../../ui/size.ts";
import { theme } from "../theme.ts";
import { paintStrips, stripsHeight, timelineWords } from "./paint.ts";
import type { Trends } from "./trends.ts";

function readout(trends: Trends, time_s: number): string {
  const column = trends.columns.value[Math.floor(time_s / trends.step_s.value)];
  const timeline = trends.timeline.value;
  const side = ({ lower_uv, upper_uv, suppressed_percent }: HemisphereTrend): string =>
    `${digits(lower_uv, 2)}–${digits(upper_uv, 2)} µV, ${Math.round(suppressed_percent)}% suppressed`;
  const parts = [trends.view.timeText(time_s, 1)];
  if (column === null) parts.push("no usable EEG");
  if (column) parts.push(`left ${side(column.left)}`, `right ${side(column.right)}`);
  if (typeof column?.asymmetry === "number") parts.push(`asymmetry ${minus(column.asymmetry.toFixed(2))}`);
  const { episodes } = timeline;
  parts.push(
    ...episodes.filter(({ start_s, end_s }) => start_s <= time_s && time_s <= end_s).map(({ label }) => label),
  );
  return parts.join(" · ");
}

/** The page in view. It is apart from the strips, so that paging paints none of them. */
function Window({ trends }: { trends: Trends }): VNode {
  const { view } = trends;
  const percent = (seconds: number): string => `${clamp((100 * seconds) / trends.length_s.value, 0, 100)}%`;
  const left = `min(${percent(view.start_s.value - trends.start_s.value)}, 100% - 4px)`;
  return <div class="window" style={{ left, width: percent(view.page_s.value) }} />;
}

export function Strips({ trends }: { trends: Trends }): VNode {
  const { view } = trends;
  const strips = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const size = useSize(strips);
  const left = useComputed(() => view.layout.value.left);
  const pointed_s = useSignal<number | undefined>(undefined);
  useSignalEffect(() => {
    const context = contextOf(canvas.current, size.value);
    if (context) paintStrips(context, trends, left.value, size.value.width - left.value, theme.value);
  });
  const timeAt = (event: MouseEvent): number => {
    const share = (pointerAt(event).x - left.value) / (size.value.width - left.value);
    return trends.start_s.value + clamp(share, 0, 1) * trends.length_s.value;
  };
  const timeline = trends.timeline.value;
  const episodes = `episodes: ${timeline.episodes.length}`;
  const discharges = trends.hasTimeline.value ? ` Discharges, ${timelineWords(trends) ?? episodes}.` : "";
  const percent = Math.floor(100 * trends.done.value);
  const progress = percent < 100 ? `Computing the trends: ${percent}%` : undefined;
  const message = trends.failure.value ?? (pointed_s.value === undefined ? progress : readout(trends, pointed_s.value));
  return (
    <div
      ref={strips}
      class="strips"
      style={{ height: `${stripsHeight(trends)}px` }}
      onClick={(event) => view.centreOn(timeAt(event))}
      onPointerMove={(event) => (pointed_s.value = timeAt(event))}
      onPointerLeave={() => (pointed_s.value = undefined)}
    >
      <canvas ref={canvas} role="img" aria-label={`Trends, ${percent}% computed.${discharges}`} />
      <div class="span" style={{ left: `${left.value}px` }}>
        <Window trends={trends} />
      </div>
      {message && <output>{message}</output>}
    </div>
  );
}

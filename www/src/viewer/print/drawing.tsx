/** A sheet of traces as an SVG whose unit is the millimetre. It is black on white, whatever the theme. */

import { render, type VNode } from "preact";
import { digits, roundStep, unitSymbol } from "../../ui/format.ts";
import { filterWords } from "../defaults.ts";
import { isBad, isInverted } from "../lines.ts";
import { noteWords } from "../notes.ts";
import { sharesScale } from "../scales.ts";
import { axisStep_s } from "../times.ts";
import type { TraceView } from "../view.ts";
import type { Sheet } from "./sheet.ts";

const INK = { text: "#000", muted: "#555", faint: "#aaa", grid: "#ccc", fine: "#eee", mark: "#00694d" };
/** In mm. */
const FONT_SIZE = 2.7;
const LETTER_WIDTH = 0.55 * FONT_SIZE;
const LABEL_DISTANCE = 20;
/** The bar of the scale shows this many µV, if it then has one of these heights in mm. */
const USUAL_BAR = { uv: 100, least: 2, most: 35 };

interface Props {
  view: TraceView;
  sheet: Sheet;
}

function xOf({ area, start_s, mmPerS }: Sheet, time_s: number): number {
  return area.left + (time_s - start_s) * mmPerS;
}

function Grid({ view, sheet }: Props): VNode {
  const { area } = sheet;
  const step_s = axisStep_s(LABEL_DISTANCE / sheet.mmPerS);
  const zero_s = view.axisZero_s;
  const lines = [];
  for (let fifth = Math.ceil((5 * (sheet.start_s - zero_s)) / step_s - 1e-9); ; fifth++) {
    const time_s = zero_s + (fifth * step_s) / 5;
    if (time_s > sheet.end_s + 1e-9) break;
    const x = xOf(sheet, time_s);
    const isMain = fifth % 5 === 0;
    lines.push(
      <path d={`M${x} ${area.top}v${area.height}`} stroke={isMain ? INK.grid : INK.fine} stroke-width={0.15} />,
    );
    if (isMain && x < sheet.width - LABEL_DISTANCE / 2)
      lines.push(
        <text x={x} y={area.top + area.height + 3.2} text-anchor="middle" fill={INK.muted}>
          {view.timeText(time_s, step_s)}
        </text>,
      );
  }
  return <g>{lines}</g>;
}

function Traces({ view, sheet }: Props): VNode {
  const { area, page } = sheet;
  const traces = sheet.rows.map(({ trace, y }, index) => {
    const channel = view.channelOf(trace);
    const line = page.lines[index];
    if (!channel || !line) return null;
    const perMm = view.scales.perMm(trace.label, channel);
    const mmPerUnit = (isInverted(view, channel) ? 1 : -1) / perMm;
    let path = "";
    let isDown = false;
    for (let at = page.lines[index - 1]?.end ?? 0; at < line.end; at += 2) {
      const across = (page.points[at] ?? 0) * sheet.mmPerS;
      const down = y + ((page.points[at + 1] ?? NaN) - line.level) * mmPerUnit;
      const isDrawn = !Number.isNaN(down) && across > -1e-3 && across < area.width + 1e-3;
      if (isDrawn) path += `${isDown ? "L" : "M"}${(area.left + across).toFixed(2)} ${down.toFixed(2)}`;
      isDown = isDrawn;
    }
    const ink = isBad(view, trace) ? INK.faint : INK.text;
    const label = view.labelOf(trace);
    const room = area.left - 2;
    return (
      <g>
        <text
          x={room}
          y={y}
          text-anchor="end"
          fill={ink}
          textLength={label.length * LETTER_WIDTH > room ? room : undefined}
          lengthAdjust="spacingAndGlyphs"
        >
          {label}
        </text>
        {view.scales.hasOwn(trace.label, channel) && (
          <text x={room} y={y + 2.4} text-anchor="end" font-size={0.8 * FONT_SIZE} fill={INK.muted}>
            {digits(perMm)} {unitSymbol(channel.unit)}/mm
          </text>
        )}
        <path data-trace={trace.label} d={path} fill="none" stroke={ink} stroke-width={0.18} stroke-linejoin="round" />
      </g>
    );
  });
  return <g>{traces}</g>;
}

/** The events, notes and bad spans. Labels that would overlap are left out, and their lines stay. */
function Marks({ view, sheet }: Props): VNode {
  const { area, start_s, end_s } = sheet;
  const { notes, bad_spans } = view.doc.marks.now.value;
  const all = [
    ...view.doc.events.value,
    ...notes.map((note) => ({ onset_s: note.time_s, duration_s: note.duration_s ?? 0, label: noteWords(note) })),
    ...bad_spans.map((span) => ({ onset_s: span.start_s, duration_s: span.end_s - span.start_s, label: "Bad" })),
  ];
  const shown = all.filter(({ onset_s, duration_s }) => onset_s <= end_s && onset_s + duration_s >= start_s);
  const parts = [];
  let lineFree = -Infinity;
  let labelFree = -Infinity;
  for (const { onset_s, duration_s, label } of shown.sort((a, b) => a.onset_s - b.onset_s)) {
    const x = xOf(sheet, Math.max(onset_s, start_s));
    const length = xOf(sheet, Math.min(onset_s + duration_s, end_s)) - x;
    if (x < lineFree && length === 0) continue;
    lineFree = x + 0.3;
    parts.push(
      <path d={`M${x + length} ${area.top}H${x}v${area.height}`} fill="none" stroke={INK.mark} stroke-width={0.15} />,
    );
    if (x < labelFree) continue;
    const text = label.slice(0, 60);
    labelFree = x + (text.length + 1) * LETTER_WIDTH;
    parts.push(
      <text x={Math.min(x, sheet.width - text.length * LETTER_WIDTH)} y={area.top - 1} fill={INK.mark}>
        {text}
      </text>,
    );
  }
  return <g>{parts}</g>;
}

/** Bars of time and of voltage, which stay true however the sheet is scaled. */
function Scale({ view, sheet }: Props): VNode {
  const sensitivity = view.scales.sensitivity.value ?? 10;
  const usual_mm = USUAL_BAR.uv / sensitivity;
  const uv = usual_mm >= USUAL_BAR.least && usual_mm <= USUAL_BAR.most ? USUAL_BAR.uv : roundStep(5 * sensitivity);
  const hasEeg = sheet.rows.some(({ trace }) => [view.channelOf(trace)].some((own) => own && sharesScale(own)));
  const bar_s = axisStep_s(LABEL_DISTANCE / sheet.mmPerS);
  const x = sheet.width - 16;
  const y = sheet.height - 1;
  const left = x - bar_s * sheet.mmPerS;
  return (
    <g>
      <path data-bar="time" d={`M${left} ${y}H${x}`} stroke={INK.text} stroke-width={0.35} />
      <text x={(left + x) / 2} y={y - 1.2} text-anchor="middle">
        {bar_s < 1 ? `${digits(1000 * bar_s)} ms` : `${bar_s} s`}
      </text>
      {hasEeg && (
        <path data-bar="voltage" d={`M${x} ${y}v${-uv / sensitivity}`} stroke={INK.text} stroke-width={0.35} />
      )}
      {hasEeg && (
        <text x={x + 1.2} y={y - 1.2}>
          {uv} µV
        </text>
      )}
    </g>
  );
}

function Words({ view, sheet, patient }: Props & { patient: string }): VNode {
  const times = `${view.timeText(sheet.start_s, 0.1)} to ${view.timeText(sheet.end_s, 0.1)}`;
  const isElapsed = view.clock_s.value === undefined && view.doc.summary.average_from_ms === null;
  const own = sheet.rows.flatMap(({ trace: { label } }) => {
    const filters = view.ownFilters.value.get(label);
    return filters ? [`* ${label}: ${filterWords(filters)}.`] : [];
  });
  const caveats = [...own, ...sheet.page.notes].join(" ");
  const room = sheet.width - 60;
  return (
    <g>
      <text y={3.5} font-size={1.3 * FONT_SIZE} font-weight={600}>
        {[view.doc.origin?.simulated && "Simulated data", patient].filter(Boolean).join(" · ")}
      </text>
      <text y={8.5}>
        {times}
        {isElapsed && " from the start"} · {view.displayWords} · {sheet.mmPerS} mm/s
      </text>
      <text
        y={sheet.height - 4.5}
        fill={INK.muted}
        textLength={caveats.length * LETTER_WIDTH > room ? room : undefined}
        lengthAdjust="spacingAndGlyphs"
      >
        {caveats}
      </text>
      <text y={sheet.height - 1} fill={INK.muted}>
        The scales hold when this is printed at 100%. Rolandic is not a certified medical device.
      </text>
    </g>
  );
}

/** `patient` is the line that heads it. */
export function drawSheet(view: TraceView, sheet: Sheet, patient: string): SVGSVGElement {
  const { width, height } = sheet;
  const holder = document.createElement("div");
  render(
    <svg
      width={`${width}mm`}
      height={`${height}mm`}
      viewBox={`0 0 ${width} ${height}`}
      font-family="sans-serif"
      font-size={FONT_SIZE}
    >
      <rect width={width} height={height} fill="#fff" />
      <Grid view={view} sheet={sheet} />
      <Marks view={view} sheet={sheet} />
      <Traces view={view} sheet={sheet} />
      <Scale view={view} sheet={sheet} />
      <Words view={view} sheet={sheet} patient={patient} />
    </svg>,
    holder,
  );
  const svg = holder.firstElementChild?.cloneNode(true) as SVGSVGElement;
  render(null, holder);
  return svg;
}

/** As a file. XML has no place for the control characters that a label may hold. */
export function svgText(svg: SVGSVGElement): string {
  return new XMLSerializer().serializeToString(svg).replace(/\p{Cc}/gu, " ");
}

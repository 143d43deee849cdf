/** Under the traces: paging, the measurement, and what can be done with it. */

import type { VNode } from "preact";
import { sessionOf } from "../analysis/session.ts";
import { workspace } from "../state/workspace.ts";
import { IconButton, Select } from "../ui/controls.tsx";
import { digits, duration, unitSymbol } from "../ui/format.ts";
import { arrangement } from "./arrangement.ts";
import { markSelection, writeNote } from "./keys.ts";
import { PagingControls } from "./PagingControls.tsx";
import { Switch } from "./Switch.tsx";
import { SPANS, trendsOf } from "./trends/trends.ts";
import type { TraceView } from "./view.ts";

function readings(view: TraceView): [string, string][] {
  const [selection, measurement] = [view.selection.value, view.measurement.value];
  const channel = selection && view.channelOf(selection.trace);
  if (!channel || !measurement) return [];
  const { from, to, peak_to_peak, frequency_hz } = measurement;
  const amount = (value: number): string => `${digits(value)} ${unitSymbol(channel.unit)}`;
  const at: [string, string] = [selection.trace.label, view.timeText(from[0], Math.min(0.001, 0.5 / channel.rate_hz))];
  if (from[0] === to[0]) return [at, ["Value", amount(from[1])]];
  const rhythm: [string, string][] = frequency_hz === null ? [] : [["Rhythm", `${digits(frequency_hz)} Hz`]];
  return [
    at,
    ["Duration", duration(to[0] - from[0])],
    ["Change", amount(to[1] - from[1])],
    ["Peak to peak", amount(peak_to_peak)],
    ...rhythm,
  ];
}

function TrendsSelect({ view }: { view: TraceView }): VNode | null {
  const trends = trendsOf(view);
  if (!trends.isOffered.value) return null;
  const spans = SPANS.filter(([span_s]) => span_s < view.doc.duration_s.value);
  return (
    <Select
      label="Strips of the trends"
      bare
      value={trends.span_s.value}
      options={[
        [0, "Trends off"],
        [Infinity, "Trends: all"],
        ...spans.map(([span_s, words]) => [span_s, `Trends: ${words}`] as const),
      ]}
      onChange={(span_s) => (trends.chosenSpan_s.value = span_s)}
    />
  );
}

export function StatusBar({ view }: { view: TraceView }): VNode {
  const { marks } = view.doc;
  const selection = view.selection.value;
  const hasSpan = selection !== undefined && selection.from_s !== selection.to_s;
  const suits = (kind: string): boolean =>
    view.doc.offers.value.some((offer) => offer.kind === kind && !offer.obstacle);
  const fields = workspace.catalogue.value.analyses.flatMap(({ kind, fields }) => (suits(kind) ? fields : []));
  const conditions = [...new Set(fields.flatMap(({ key, choices }) => (key === "condition_spans_s" ? choices : [])))];
  const findLikeIt = (): void => {
    const analysis = workspace.catalogue.value.analyses.find(({ kind }) => kind === "discharges");
    if (!analysis || !selection) return;
    const session = sessionOf(view.doc, analysis);
    const template_run = session.runs.value.indexOf(view.doc) + 1;
    session.edit({ template_s: "off", near_s: (selection.from_s + selection.to_s) / 2, template_run });
    workspace.screen.value = analysis.kind;
  };
  return (
    <div class="status">
      <PagingControls view={view} />
      <output aria-label="Measurement">
        {readings(view).map(([name, value]) => (
          <span>
            {name} <b>{value}</b>{" "}
          </span>
        ))}
        {!selection && <span>Drag along a trace to measure it.</span>}
      </output>
      {hasSpan && conditions.length > 0 && (
        <Select
          label="Mark as a condition"
          bare
          value=""
          options={[["", "Mark as…"], ...conditions.map((name) => [name, name] as const)]}
          onChange={(name) => markSelection(view, name)}
        />
      )}
      {selection && suits("discharges") && <button onClick={findLikeIt}>Find discharges like this</button>}
      <button disabled={!hasSpan} onClick={() => markSelection(view)}>
        Mark as bad
      </button>
      <button onClick={() => writeNote(view)}>Add a note</button>
      <IconButton icon="undo" label="Undo" disabled={!marks.canUndo.value} onClick={() => marks.undo()} />
      <IconButton icon="redo" label="Redo" disabled={!marks.canRedo.value} onClick={() => marks.redo()} />
      <TrendsSelect view={view} />
      {!arrangement.fills.value && (
        <Switch icon="panel" label="Side panel" shortcut="S" state={arrangement.showsPanel} />
      )}
      <Switch icon="fill" label="Fill the window" shortcut="F" state={arrangement.fills} />
      <IconButton icon="help" label="Keys and mouse" onClick={() => (view.dialog.value = "help")} />
    </div>
  );
}

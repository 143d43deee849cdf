import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { Dialog, Select } from "../ui/controls.tsx";
import { type Box, type Scale, SCALES, SUMS } from "./boxes.ts";
import type { Evaluation } from "./model.ts";
import { asNamed, isNumbered, scoreIn, standing, standings, withScore } from "./scales.ts";

interface Props {
  evaluation: Evaluation;
  onEdit: (update: (evaluation: Evaluation) => Partial<Evaluation>) => void;
  onClose: () => void;
}

/** A box with its place among the stored scores. */
interface Placed extends Box {
  place: number;
}

function nameOf({ row, column }: Box): string {
  return column ? `${row}, ${column}` : row;
}

function rowsOf(boxes: readonly Placed[]): [string, Placed[]][] {
  const names = [...new Set(boxes.map(({ row }) => row))];
  return names.map((name) => [name, boxes.filter(({ row }) => row === name)]);
}

function Sheet({ scale, evaluation, onEdit }: Omit<Props, "onClose"> & { scale: Scale }): VNode {
  /** What was typed, which may be no score. */
  const drafts = useSignal<Readonly<Record<number, string>>>({});
  const numbered = isNumbered(scale, evaluation);
  const boxes = scale.boxes.map((box, place): Placed => ({ ...box, place }));
  const labelOf = (box: Placed): string => (numbered ? `Score ${box.place + 1}` : nameOf(box));
  const enter = (box: Placed, text: string): void => {
    drafts.value = { ...drafts.value, [box.place]: text };
    onEdit((now) => withScore(scale, now, box.place, scoreIn(text, scale, box)));
  };
  const refused = boxes.filter((box) => {
    const text = drafts.value[box.place] ?? "";
    return text.trim() !== "" && scoreIn(text, scale, box) === null;
  });
  const field = (box: Placed, caption: string): VNode => (
    <label key={box.place} class="score">
      <input
        type="text"
        inputMode="decimal"
        autocomplete="off"
        aria-label={labelOf(box)}
        aria-invalid={refused.includes(box)}
        placeholder={`0–${box.most}`}
        value={drafts.value[box.place] ?? String(evaluation.scales[scale.key]?.[box.place] ?? "")}
        onInput={(event) => enter(box, event.currentTarget.value)}
      />
      <span>{caption}</span>
    </label>
  );
  return (
    <>
      {numbered && (
        <p class="buttons">
          <span>These scores were entered by number, in the order of the examiner’s own copy of the scale.</span>
          <button class="small" onClick={() => onEdit((now) => asNamed(scale, now))}>
            The order is this one: name the boxes
          </button>
        </p>
      )}
      <div class="scores">
        {rowsOf(boxes).map(([name, own]) => (
          <div key={name} class="score-row">
            <b>{numbered ? `${name}?` : name}</b>
            <div>{own.map((box) => field(box, numbered ? `${box.place + 1}. ${box.column}` : box.column))}</div>
          </div>
        ))}
      </div>
      {refused.map((box) => (
        <p key={box.place} class="notice failure" role="alert">
          Not kept: {labelOf(box)}. It has to be a {scale.unit ? "" : "whole "}number from 0 to {box.most}.
        </p>
      ))}
    </>
  );
}

function Totals({ scale, evaluation }: { scale: Scale; evaluation: Evaluation }): VNode {
  const whole = SUMS.find(({ parts }) => parts.includes(scale.key));
  const ofWhole = standings(evaluation).find(([title]) => title === whole?.title);
  return (
    <p role="status">
      <b>Total: {standing(scale, evaluation) || "no scores yet"}</b>
      {ofWhole && ` · ${ofWhole.join(": ")}`}
    </p>
  );
}

export function ScaleDialog({ onClose, ...props }: Props): VNode {
  const scale = useSignal(SCALES[0]);
  return (
    <Dialog title="Rating scales" onClose={onClose}>
      <Select
        label="Scale"
        value={scale.value}
        options={SCALES.map((one) => [one, one.title])}
        onChange={(chosen) => (scale.value = chosen)}
      />
      {scale.value && <Sheet key={scale.value} scale={scale.value} {...props} />}
      {scale.value && <Totals scale={scale.value} evaluation={props.evaluation} />}
      <p class="hint">Score by your own copy of the scale. Only a full sheet has a total.</p>
    </Dialog>
  );
}

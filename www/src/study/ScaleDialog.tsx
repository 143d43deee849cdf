import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { Dialog, Select, TextField } from "../ui/controls.tsx";
import type { Evaluation } from "./model.ts";
import { allows, type Scale, SCALES, standing } from "./scales.ts";

interface Props {
  evaluation: Evaluation;
  onEdit: (update: (evaluation: Evaluation) => Partial<Evaluation>) => void;
  onClose: () => void;
}

function Sheet({ scale, evaluation, onEdit }: Omit<Props, "onClose"> & { scale: Scale }): VNode {
  /** What was typed, which may be no score. */
  const drafts = useSignal<Readonly<Record<number, string>>>({});
  const places = Array.from({ length: scale.scores }, (_, place) => place);
  const scoreIn = (text: string): number | null => {
    const score = Number(text.replace(",", "."));
    return text.trim() !== "" && allows(scale, score) ? score : null;
  };
  const enter = (place: number, text: string): void => {
    drafts.value = { ...drafts.value, [place]: text };
    onEdit(({ scales }) => ({
      scales: {
        ...scales,
        [scale.key]: places.map((other) => (other === place ? scoreIn(text) : (scales[scale.key]?.[other] ?? null))),
      },
    }));
  };
  const refused = places.filter((place) => drafts.value[place]?.trim() && scoreIn(drafts.value[place]) === null);
  return (
    <>
      <div class="scores">
        {places.map((place) => (
          <TextField
            label={scale.unit ? "Seconds" : `Score ${place + 1}`}
            value={drafts.value[place] ?? String(evaluation.scales[scale.key]?.[place] ?? "")}
            onInput={(text) => enter(place, text)}
          />
        ))}
      </div>
      {refused.length > 0 && (
        <p class="notice failure" role="alert">
          Not kept: score {refused.map((place) => place + 1).join(", ")}. It has to be a {scale.unit ? "" : "whole "}
          number from 0 to {scale.most}.
        </p>
      )}
      <p role="status">Total: {standing(scale, evaluation) || "no scores yet"}</p>
    </>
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
      <p class="hint">Enter the scores in the order of your own copy of the scale.</p>
    </Dialog>
  );
}

/** Choosing the steps of a tremor work-up or the bedside tests, and the controls that lead through them. */

import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { Check, Select, toggled } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { rig } from "./rig.ts";
import { BEDSIDE_STEPS, LENGTHS_S, type Step, STEPS } from "./steps.ts";
import { Workup, workup } from "./workup.ts";

const USUAL_LENGTH_S = 30;

function StepChoice({ steps, chosen }: { steps: readonly Step[]; chosen: Signal<readonly Step[]> }): VNode {
  return (
    <div class="fields">
      {steps.map((step) => (
        <Check
          key={step.name}
          checked={chosen.value.includes(step)}
          onChange={(checked) => (chosen.value = toggled(chosen.value, step, checked))}
        >
          {step.title}
        </Check>
      ))}
    </div>
  );
}

/** The chosen ones of `offered`, in its order. */
function startProtocol(offered: readonly Step[], chosen: readonly Step[], length_s?: number): void {
  const steps = offered.filter((step) => chosen.includes(step));
  if (steps.length === 0) throw new Error("Choose at least one step.");
  if (!rig.taking.value) throw new Error("Start recording first.");
  workup.value = new Workup(steps, length_s);
}

export function BedsideDialog({ onClose }: { onClose: () => void }): VNode {
  const chosen = useSignal(BEDSIDE_STEPS);
  const start = (): void => startProtocol(BEDSIDE_STEPS, chosen.value);
  return (
    <FormDialog title="Heart-rate tests" action="Start the tests" onSubmit={start} onClose={onClose}>
      <p>
        Record an ECG. Each test waits until you begin it, and is marked in the recording. Tones pace it, so turn the
        sound on.
      </p>
      <StepChoice steps={BEDSIDE_STEPS} chosen={chosen} />
      <p class="hint">
        Let the heart rate settle between the tests. Straining and standing up can make a patient faint.
      </p>
    </FormDialog>
  );
}

export function WorkupDialog({ onClose }: { onClose: () => void }): VNode {
  const chosen = useSignal(STEPS);
  const length_s = useSignal(USUAL_LENGTH_S);
  const start = (): void => startProtocol(STEPS, chosen.value, length_s.value);
  return (
    <FormDialog title="Tremor protocol" action="Start the protocol" onSubmit={start} onClose={onClose}>
      <p>
        Each step waits until you begin it, and is marked in the recording. A tone starts and ends it, so turn the sound
        on.
      </p>
      <StepChoice steps={STEPS} chosen={chosen} />
      <Select
        label="Each step lasts"
        value={length_s.value}
        options={LENGTHS_S.map((length) => [length, `${length} s`])}
        onChange={(length) => (length_s.value = length)}
      />
      <p class="hint">
        Loads, tapping, distraction and quick movements are compared with the plain posture, so keep that step.
      </p>
    </FormDialog>
  );
}

export function WorkupControls({ running }: { running: Workup }): VNode {
  const isTimed = running.words.value !== undefined;
  // One button serves both states, so that the keyboard's focus stays on it.
  return (
    <>
      <button class={isTimed ? "" : "primary"} onClick={() => (isTimed ? running.next() : running.begin())}>
        {isTimed ? "End the step" : "Begin the step"}
      </button>
      <button disabled={isTimed} onClick={() => running.next()}>
        Skip the step
      </button>
      {running.steps.length > 1 && <button onClick={() => running.end()}>End the protocol</button>}
      {running.breath.value !== undefined && <meter class="breath" aria-label="Breath" value={running.breath.value} />}
    </>
  );
}

/** Where the work-up stands, and what to do. */
export function guidance({ step, steps, place, words }: Workup): string {
  if (!step) return "";
  const heading = steps.length > 1 ? `Step ${place.value + 1} of ${steps.length}, ${step.title}. ` : "";
  return heading + (words.value ?? `${step.preparation}. Then: ${step.instruction}.`);
}

/** Setting up the eye targets, and the dark window on which they move. */

import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { Check, TextField, toggled } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { EyeTargets, eyeTargets, reachOf } from "./eyeTargets.ts";
import { EYE_TASKS, LEAST_REACH } from "./eyeTasks.ts";
import { rig } from "./rig.ts";
import { type NumberField, typedNumber } from "./typed.ts";

/** A browser does not know the size of its pixels, so a bar of this many is measured. */
const BAR = 400;

/** They stay for the next examination. */
const LENGTH: NumberField = ["Length of the bar, in cm", signal(""), 2, 200];
const DISTANCE: NumberField = ["From the eyes to the screen, in cm", signal(""), 20, 500];
const DELAY: NumberField = ["Measured delay, in ms", signal("0"), -500, 500];

export function EyeTargetsDialog({ onClose }: { onClose: () => void }): VNode {
  const chosen = useSignal(EYE_TASKS);
  const start = (): void => {
    const tasks = EYE_TASKS.filter((task) => chosen.value.includes(task));
    if (tasks.length === 0) throw new Error("Choose at least one task.");
    if (!rig.taking.value) throw new Error("Start recording first.");
    const perCm = BAR / typedNumber(LENGTH);
    const screen = { distance: perCm * typedNumber(DISTANCE), delay_s: typedNumber(DELAY) / 1000 };
    const { x, y } = reachOf(screen);
    if (x < LEAST_REACH.x || y < LEAST_REACH.y)
      throw new Error(
        `This window reaches ${x}° to either side and ${y}° up and down, and the targets need ${LEAST_REACH.x}° and ${LEAST_REACH.y}°. Enlarge it, or move the screen closer.`,
      );
    eyeTargets.value = new EyeTargets(tasks, screen);
  };
  return (
    <FormDialog title="Eye targets" action="Show the targets" onSubmit={start} onClose={onClose}>
      <p>
        A dot moves over this window, and its positions are stored with the recording. Make the window as large as it
        goes, seat the patient before its middle, and measure this bar with a ruler.
      </p>
      <div class="ruler" style={{ width: `${BAR}px` }} />
      <div class="fields">
        {[LENGTH, DISTANCE, DELAY].map(([label, text]) => (
          <TextField label={label} value={text.value} onInput={(typed) => (text.value = typed)} />
        ))}
      </div>
      <div class="fields">
        {EYE_TASKS.map((task) => (
          <Check
            key={task.name}
            checked={chosen.value.includes(task)}
            onChange={(checked) => (chosen.value = toggled(chosen.value, task, checked))}
          >
            {task.title}
          </Check>
        ))}
      </div>
      <p class="hint">
        The EOG needs the calibration. Without a measured delay, latencies can be off by some tens of milliseconds.
      </p>
    </FormDialog>
  );
}

export function EyeStage({ running }: { running: EyeTargets }): VNode {
  const stage = useRef<HTMLDialogElement>(null);
  const dot = useRef<HTMLDivElement>(null);
  const isShowing = running.isShowing.value;
  useLayoutEffect(() => stage.current?.showModal(), []);
  // Without its window the target is not seen, and must not be marked as if it were.
  useEffect(() => () => running.end(), [running]);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Escape" || !isShowing) return;
    event.preventDefault();
    running.next();
  };
  useEffect(() => (isShowing ? stage.current : stage.current?.querySelector("button"))?.focus(), [isShowing]);
  return (
    <dialog
      ref={stage}
      class={isShowing ? "eye-stage showing" : "eye-stage"}
      aria-label="Eye targets"
      tabindex={-1}
      onKeyDown={onKeyDown}
      onClose={() => running.end()}
    >
      <div ref={dot} class="dot" />
      {!isShowing && (
        <section>
          <h2>
            Task {running.place.value + 1} of {running.tasks.length}: {running.task?.title}
          </h2>
          <p>{running.task?.instruction}</p>
          <p class="buttons">
            <button class="primary" onClick={() => dot.current && running.begin(dot.current)}>
              Begin the task
            </button>
            <button onClick={() => running.next()}>Skip the task</button>
            <button onClick={() => running.end()}>End the targets</button>
          </p>
          <small>Escape ends a task early.</small>
        </section>
      )}
    </dialog>
  );
}

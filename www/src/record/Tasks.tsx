/** What is done during a recording: markers, timed conditions, the oddball task and the eye targets. */

import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { report } from "../state/notices.ts";
import { Check, Select, TextField } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { onClock_s } from "./clock.ts";
import { EyeStage, EyeTargetsDialog } from "./EyeStage.tsx";
import { eyeTargets } from "./eyeTargets.ts";
import { OddballTask } from "./oddball.ts";
import { rig } from "./rig.ts";
import { LENGTHS_S, STEPS } from "./steps.ts";
import { typedNumber } from "./typed.ts";
import { Workup, workup } from "./workup.ts";
import { BedsideDialog, guidance, WorkupControls, WorkupDialog } from "./WorkupGuide.tsx";

/** It goes on while another screen is in view. */
const task = signal<OddballTask | undefined>(undefined);

function OddballDialog({ onClose }: { onClose: () => void }): VNode {
  const fields = [
    ["Targets to answer", useSignal("50"), 1, 1000],
    ["Share of targets, in %", useSignal("15"), 1, 45],
    ["Shortest interval, in s", useSignal("1.5"), 0.5, 10],
    ["Longest interval, in s", useSignal("2.5"), 0.5, 10],
    ["Measured delay, in ms", useSignal("0"), -500, 500],
  ] as const;
  const triggered = useSignal(false);
  const start = (): void => {
    const [targets = 0, percent = 0, shortest_s = 0, longest_s = 0, delay_ms = 0] = fields.map(typedNumber);
    if (longest_s < shortest_s) throw new Error("The longest interval is shorter than the shortest.");
    task.value = new OddballTask({ targets, percent, shortest_s, longest_s, delay_ms, triggered: triggered.value });
    void task.value
      .run()
      .catch(report)
      .finally(() => (task.value = undefined));
  };
  return (
    <FormDialog title="Oddball task" action="Start the task" onSubmit={start} onClose={onClose}>
      <p>
        High tones are frequent, and low ones rare. The person presses the space bar at each low one. Set the loudness
        first.
      </p>
      <div class="fields">
        {fields.map(([label, text]) => (
          <TextField label={label} value={text.value} onInput={(typed) => (text.value = typed)} />
        ))}
      </div>
      <Check checked={triggered.value} onChange={(checked) => (triggered.value = checked)}>
        Take each tone’s time from the recorder’s trigger input
      </Check>
      <p class="hint">
        Without a trigger or a measured delay, latencies can be off by some tens of milliseconds, and by over 100 with
        Bluetooth.
      </p>
    </FormDialog>
  );
}

/** One condition by itself. */
function Timer({ isIdle }: { isIdle: boolean }): VNode {
  const condition = useSignal("rest");
  const length_s = useSignal(60);
  const start = (): void => {
    const steps = STEPS.filter(({ name }) => name === condition.value);
    workup.value = new Workup(steps, length_s.value);
    workup.value.begin();
  };
  return (
    <>
      <Select
        label="Condition"
        value={condition.value}
        options={STEPS.map(({ name, title }) => [name, title])}
        onChange={(name) => (condition.value = name)}
      />
      <Select
        label="For"
        value={length_s.value}
        options={LENGTHS_S.map((length) => [length, `${length} s`])}
        onChange={(length) => (length_s.value = length)}
      />
      <button disabled={!isIdle} onClick={start}>
        Time it
      </button>
    </>
  );
}

export function Tasks(): VNode {
  const asking = useSignal<"oddball" | "workup" | "bedside" | "eyes" | undefined>(undefined);
  const running = workup.value;
  const isIdle = rig.taking.value !== undefined && !running && !task.value && !eyeTargets.value;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyped =
        (event.target as Element).closest("input:is([type=text], [type=date]), select, dialog") ??
        (event.repeat || event.ctrlKey || event.metaKey || event.altKey);
      if (/^[1-9]$/.test(event.key) && !isTyped) rig.mark(`Marker ${event.key}`, onClock_s(event.timeStamp));
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return (
    <>
      {(running?.steps.length ?? 1) === 1 && <Timer isIdle={isIdle} />}
      {running ? (
        <WorkupControls running={running} />
      ) : (
        <button disabled={!isIdle} onClick={() => (asking.value = "workup")}>
          Tremor protocol…
        </button>
      )}
      {task.value ? (
        <button onClick={() => task.value?.stop()}>End the task</button>
      ) : (
        <button disabled={!isIdle} onClick={() => (asking.value = "oddball")}>
          Oddball task…
        </button>
      )}
      {!running && !task.value && (
        <>
          <button disabled={!isIdle} onClick={() => (asking.value = "bedside")}>
            Heart-rate tests…
          </button>
          <button disabled={!isIdle} onClick={() => (asking.value = "eyes")}>
            Eye targets…
          </button>
        </>
      )}
      <b class="guide" role="status">
        {running && guidance(running)}
        {task.value &&
          `${task.value.isPaused.value ? "Paused while the page is hidden or no samples come. " : ""}${task.value.answered.value} of ${task.value.options.targets} targets answered`}
        {!running && !task.value && <small>The keys 1 to 9 set markers.</small>}
      </b>
      {asking.value === "oddball" && <OddballDialog onClose={() => (asking.value = undefined)} />}
      {asking.value === "bedside" && <BedsideDialog onClose={() => (asking.value = undefined)} />}
      {asking.value === "eyes" && <EyeTargetsDialog onClose={() => (asking.value = undefined)} />}
      {eyeTargets.value && <EyeStage running={eyeTargets.value} />}
      {asking.value === "workup" && <WorkupDialog onClose={() => (asking.value = undefined)} />}
    </>
  );
}

/** What is done during a recording: markers, timed tremor conditions, and the oddball task. */

import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Select, TextField } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { onClock_s } from "./clock.ts";
import { OddballTask } from "./oddball.ts";
import { now_s, pause } from "./protocol.ts";
import { rig } from "./rig.ts";

const READY_S = 3;
const INSTRUCTIONS: Readonly<Record<string, string>> = {
  rest: "Let the hands lie supported and relaxed",
  posture: "Hold the arms out",
  "posture-500g": "Hold the arms out, with 500 g",
  "posture-1000g": "Hold the arms out, with 1,000 g",
  kinetic: "Move slowly to and fro",
  intention: "Move the finger from the nose to a target",
};

/** These go on while another screen is in view. */
const guide = signal<string | undefined>(undefined);
const task = signal<OddballTask | undefined>(undefined);

/** The span is marked when it is over, and as far as it got. */
async function timeCondition(condition: string, seconds: number): Promise<void> {
  const [start_s, taking] = [now_s() + READY_S, rig.taking.value];
  const stop = rig.taking.subscribe(
    (now) => now !== taking && now_s() > start_s && rig.mark(`Condition/${condition}`, start_s, now_s() - start_s),
  );
  for (; rig.taking.value === taking && now_s() < start_s + seconds; await pause(0.1)) {
    const words = INSTRUCTIONS[condition] ?? condition;
    guide.value =
      now_s() < start_s
        ? `${words}, in ${Math.ceil(start_s - now_s())} s`
        : `${words}: ${Math.ceil(start_s + seconds - now_s())} s left`;
  }
  stop();
  if (rig.taking.value === taking) rig.mark(`Condition/${condition}`, start_s, seconds);
  guide.value = undefined;
}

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
    const [targets = 0, percent = 0, shortest_s = 0, longest_s = 0, delay_ms = 0] = fields.map(
      ([label, text, least, most]) => {
        const value = Number(text.value.replace(",", "."));
        if (value >= least && value <= most) return value;
        throw new Error(`"${label}" has to be a number from ${least} to ${most}.`);
      },
    );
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

export function Tasks(): VNode {
  const conditions =
    workspace.catalogue.value.analyses.flatMap(({ fields }) => fields).find(({ key }) => key === "condition_spans_s")
      ?.choices ?? [];
  const [condition, seconds, asking] = [useSignal("rest"), useSignal(60), useSignal(false)];
  const isIdle = rig.taking.value !== undefined && !guide.value && !task.value;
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
      <Select
        label="Condition"
        value={condition.value}
        options={conditions.map((name) => [name, name])}
        onChange={(name) => (condition.value = name)}
      />
      <Select
        label="For"
        value={seconds.value}
        options={[10, 20, 30, 60, 120, 300, 900].map((length) => [length, `${length} s`])}
        onChange={(length) => (seconds.value = length)}
      />
      <button disabled={!isIdle} onClick={() => void timeCondition(condition.value, seconds.value)}>
        Time it
      </button>
      {task.value ? (
        <button onClick={() => task.value?.stop()}>End the task</button>
      ) : (
        <button disabled={!isIdle} onClick={() => (asking.value = true)}>
          Oddball task…
        </button>
      )}
      <b class="guide" role="status">
        {guide.value}
        {task.value &&
          `${task.value.isPaused.value ? "Paused while the page is hidden or no samples come. " : ""}${task.value.answered.value} of ${task.value.options.targets} targets answered`}
        {!guide.value && !task.value && <small>The keys 1 to 9 set markers.</small>}
      </b>
      {asking.value && <OddballDialog onClose={() => (asking.value = false)} />}
    </>
  );
}

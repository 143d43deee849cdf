import type { VNode } from "preact";
import type { Kind } from "rolandic";
import { invert, inverted } from "../preparation/overrule.ts";
import { report } from "../state/notices.ts";
import { Check, Select, toggled } from "../ui/controls.tsx";
import { digits, unitSymbol } from "../ui/format.ts";
import type { TraceView } from "./view.ts";

export const KINDS: Readonly<Record<Kind, string>> = {
  eeg: "EEG",
  eog: "EOG",
  emg: "EMG",
  ecg: "ECG",
  peripheral: "Peripheral",
  motion: "Motion",
  trigger: "Trigger",
  other: "Other",
};

export function ChannelsTab({ view }: { view: TraceView }): VNode {
  const { doc, hidden } = view;
  const { channels } = doc.summary;
  const setKind = (name: string, kind: string): void => {
    const kinds = doc.opened.value.settings.kinds as Record<string, string> | undefined;
    doc.reopen({ kinds: { ...kinds, [name]: kind } }).catch(report);
  };
  return (
    <>
      <div class="entry">
        <span>Show</span>
        <button onClick={() => (hidden.value = [])}>All</button>
        <button onClick={() => (hidden.value = channels.flatMap(({ kind }, index) => (kind === "eeg" ? [] : [index])))}>
          EEG
        </button>
        <button onClick={() => (hidden.value = channels.map((_, index) => index))}>None</button>
      </div>
      <ul class="channels">
        {channels.map(({ name, kind, rate_hz, unit }, index) => (
          <li key={name} title={`${name}: ${digits(rate_hz, 6)} Hz, ${unitSymbol(unit) || "no unit"}`}>
            <Check
              checked={!hidden.value.includes(index)}
              onChange={(shown) => (hidden.value = toggled(hidden.value, index, !shown))}
            >
              {name}
            </Check>
            <Select<string>
              label={`Kind of ${name}`}
              bare
              value={kind}
              options={Object.entries(KINDS)}
              onChange={(chosen) => setKind(name, chosen)}
            />
            <button
              class="quiet"
              aria-label={`${name} is bad`}
              aria-pressed={view.bad.value.includes(index)}
              onClick={() => doc.marks.toggleChannel(name)}
            >
              Bad
            </button>
            <button
              class="quiet"
              title="Invert its polarity"
              aria-label={`${name} is inverted`}
              aria-pressed={inverted(doc).includes(name)}
              onClick={() => invert(doc, [name], !inverted(doc).includes(name))}
            >
              ±
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}

/** The control for one setting, built from its description. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { SettingValue } from "rolandic";
import type { Field } from "rolandic/internal";
import { Check, Select, Slider, toggled } from "./controls.tsx";

/** What there is to choose from, in the recordings at hand. */
export interface Choices {
  events: readonly (readonly [label: string, count: number])[];
  /** Further labels by which events can be chosen, such as the values of a BIDS table. */
  eventAliases?: readonly string[];
  channels: readonly string[];
  runs: readonly string[];
  columns: readonly string[];
}

interface Props {
  field: Field;
  value: unknown;
  choices: Choices;
  /** Undefined goes back to the preset's value, or to the guess. */
  onChange: (value: SettingValue | undefined) => void;
}

const MOST_LABELS = 200;
/** A number that the core found, such as a cut-off, is shown with no more digits than anyone would type. */
const MOST_DIGITS = 7;

/** A value as the command line would take it. */
export function asText(value: unknown, separator = ", "): string {
  if (value instanceof File) return value.name;
  if (Array.isArray(value)) return value.map((item) => asText(item, ":")).join(separator);
  if (typeof value === "object" && value !== null) return asText(Object.entries(value));
  if (typeof value === "number" && !Number.isInteger(value)) return String(Number(value.toPrecision(MOST_DIGITS)));
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

function asList(value: unknown): string[] {
  const items = Array.isArray(value)
    ? value.map((item) => asText(item))
    : asText(value)
        .split(",")
        .map((item) => item.trim());
  return items.filter((item) => item !== "");
}

/** Keeps what is being typed while results come and go, and hands it over on Enter or on leaving. */
function Entry({
  label,
  text,
  hint,
  onEnter,
}: {
  label: string;
  text: string;
  hint?: string;
  onEnter: (text: string) => void;
}): VNode {
  const draft = useSignal<string | undefined>(undefined);
  return (
    <input
      type="text"
      aria-label={label}
      placeholder={hint}
      spellcheck={false}
      value={draft.value ?? text}
      onInput={(event) => (draft.value = event.currentTarget.value)}
      onChange={(event) => {
        onEnter(event.currentTarget.value.trim());
        draft.value = undefined;
      }}
    />
  );
}

/** One number, where a decimal comma can mean nothing else. */
function numeral(text: string): string {
  return text.replace(",", ".");
}

function Typed({ field, value, onChange }: Props): VNode {
  const [start = "", end = ""] = asText(value) === "off" ? [] : asList(value);
  const hint = field.optional ? "off" : undefined;
  const blank = field.optional ? "off" : undefined;
  const half = useSignal<[string, string] | undefined>(undefined);
  const [from, to] = half.value ?? [start, end];
  const both = (ends: [string, string], entered: string): void => {
    // An interval that was off needs both its ends before it means anything.
    half.value = entered !== "" && ends.includes("") ? ends : undefined;
    if (!half.value) onChange(entered === "" ? blank : ends.map(numeral));
  };
  return (
    <div class="field" title={field.help}>
      <span>{field.label}</span>
      <div class="entry">
        {field.control === "interval" ? (
          <>
            <Entry label={`${field.label}, from`} text={from} hint={hint} onEnter={(text) => both([text, to], text)} />
            to
            <Entry label={`${field.label}, to`} text={to} hint={hint} onEnter={(text) => both([from, text], text)} />
          </>
        ) : field.control === "number" || field.control === "slider" ? (
          <Entry
            label={field.label}
            text={start}
            hint={hint}
            onEnter={(text) => onChange(text === "" ? blank : numeral(text))}
          />
        ) : (
          <Entry label={field.label} text={asText(value)} onEnter={(text) => onChange(text || undefined)} />
        )}
        {field.unit && <span class="unit">{field.unit}</span>}
      </div>
      {field.control === "slider" && field.range && (
        <Slider
          label={`${field.label}, slider`}
          range={field.range}
          step={0.01}
          value={Number(start)}
          onChange={onChange}
        />
      )}
    </div>
  );
}

function Several({ field, value, choices, onChange }: Props): VNode {
  const chosen = asList(value);
  const events = choices.events.slice(0, MOST_LABELS).map(([label, count]) => [label, `${label} (${count})`] as const);
  const plain = (names: readonly string[]): (readonly [string, string])[] => names.map((name) => [name, name]);
  const aliases = plain(choices.eventAliases?.slice(0, MOST_LABELS) ?? []);
  const options = field.control === "events" ? [...events, ...aliases] : plain(choices.channels);
  return (
    <div class="field" title={field.help}>
      <span>{field.label}</span>
      <details class="picker">
        <summary aria-label={`${field.label}: ${chosen.join(", ") || "not set"}`}>
          {chosen.join(", ") || "Not set"}
        </summary>
        <div role="group" aria-label={field.label}>
          {options.map(([name, text]) => (
            <Check checked={chosen.includes(name)} onChange={(checked) => onChange(toggled(chosen, name, checked))}>
              {text}
            </Check>
          ))}
          {options.length === 0 && <p class="hint">The recording has none.</p>}
        </div>
      </details>
    </div>
  );
}

const SPELLINGS = "ROC EMG EEG ECG MNI Mann-Whitney Kruskal-Wallis ms ns s".split(" ");

function capitalised(choice: string): readonly [string, string] {
  return [
    choice,
    SPELLINGS.find((word) => word.toLowerCase() === choice) ?? choice.charAt(0).toUpperCase() + choice.slice(1),
  ];
}

function EachRun({ field, value, choices: { runs }, onChange }: Props): VNode {
  const chosen = asList(value);
  const of = (run: number): string => chosen[run] ?? chosen[0] ?? "";
  return (
    <>
      {runs.map((name, run) => (
        <Select
          label={runs.length > 1 ? `${field.label}, ${name}` : field.label}
          value={of(run)}
          options={[["", "Not stated"], ...[...new Set([...field.choices, ...chosen])].map(capitalised)]}
          onChange={(choice) =>
            onChange(choice === "" ? undefined : runs.map((_, other) => (other === run ? choice : of(other) || choice)))
          }
        />
      ))}
    </>
  );
}

function FileChoice({ field, value, onChange }: Props): VNode {
  const name = asText(value);
  return (
    <div class="field" title={field.help}>
      <span>{field.label}</span>
      <div class="entry">
        <label class="button">
          <span>{name || "Choose a file…"}</span>
          <input
            type="file"
            class="hidden"
            aria-label={field.label}
            onChange={(event) => onChange(event.currentTarget.files?.[0])}
          />
        </label>
        {name && (
          <button type="button" class="quiet" onClick={() => onChange(undefined)}>
            Remove
          </button>
        )}
      </div>
    </div>
  );
}

/** Whether the setting is edited among the others, and not only in a figure or a table. */
export function hasControl(field: Field, choices: Choices): boolean {
  if (field.control === "events") return choices.events.length > 0;
  // One that offers nothing is edited in a table of the result.
  if (field.control === "each_run") return field.choices.length > 0;
  return field.control !== "hidden";
}

function Control(props: Props): VNode {
  const { field, value, choices, onChange } = props;
  switch (field.control) {
    case "switch":
      return (
        <Check checked={value === "on"} onChange={(checked) => onChange(checked ? "on" : "off")}>
          {field.label}
        </Check>
      );
    case "choice":
      return (
        <Select
          label={field.label}
          value={asText(value)}
          options={field.choices.map(capitalised)}
          onChange={onChange}
        />
      );
    case "channel":
    case "column":
      return (
        <Select
          label={field.label}
          value={asText(value)}
          options={[["", "Not set"], ...choices[`${field.control}s`].map((name) => [name, name] as const)]}
          onChange={onChange}
        />
      );
    case "events":
    case "channels":
      return <Several {...props} />;
    case "each_run":
      return <EachRun {...props} />;
    case "file":
      return <FileChoice {...props} />;
    default:
      return <Typed {...props} />;
  }
}

export function SettingField(props: Props): VNode | null {
  if (!hasControl(props.field, props.choices)) return null;
  return (
    <div data-setting={props.field.key}>
      <Control {...props} />
    </div>
  );
}

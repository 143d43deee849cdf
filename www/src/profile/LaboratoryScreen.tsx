/** What a laboratory sets once. Each change is remembered at once. */

import type { ComponentChildren, VNode } from "preact";
import type { Description, Protocol } from "rolandic/internal";
import { hidePatients } from "../patient/patient.ts";
import { opening } from "../state/opening.ts";
import { preferences } from "../state/preferences.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Select, TextField } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { counted } from "../ui/format.ts";
import { limitsIn, loadProfile, logoIn, saveProfile } from "./files.ts";
import { changeProfile, type Profile, profile } from "./profile.ts";

const FILTERS = [
  ["high_pass_hz", "High-pass", [0.1, 0.3, 0.5, 1, 1.6, 3, 5]],
  ["low_pass_hz", "Low-pass", [15, 30, 35, 50, 70, 100]],
  ["notch_hz", "Notch", [50, 60]],
] as const;

interface FileButtonProps {
  /** For screen readers, where several buttons have the same words. */
  label: string;
  onFile: (file: File) => Promise<void>;
  children: ComponentChildren;
}

function FileButton({ label, onFile, children }: FileButtonProps): VNode {
  const chosen = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    input.value = "";
    if (file) void opening(() => onFile(file));
  };
  return (
    <label class="button">
      {children}
      <input type="file" class="hidden" aria-label={label} onChange={(event) => chosen(event.currentTarget)} />
    </label>
  );
}

function RemoveButton({ what, change }: { what: string; change: () => Partial<Profile> }): VNode {
  const remove = (): void => {
    if (confirm(`Remove ${what} from the profile?`)) changeProfile(change());
  };
  return (
    <button aria-label={`Remove ${what}`} onClick={remove}>
      Remove
    </button>
  );
}

function Letterhead(): VNode {
  const { letterhead, examiners } = profile.value;
  const change = (part: Partial<Profile["letterhead"]>): void =>
    changeProfile({ letterhead: { ...profile.value.letterhead, ...part } });
  return (
    <section class="sheet form">
      <h2>On every report</h2>
      <TextField label="Name of the laboratory" value={letterhead.name} onInput={(name) => change({ name })} />
      <TextField label="Address" type="lines" value={letterhead.address} onInput={(address) => change({ address })} />
      <div class="buttons">
        {letterhead.logo && <img src={letterhead.logo} alt="The logo" />}
        <FileButton label="Logo" onFile={async (file) => change({ logo: await logoIn(file) })}>
          Choose a logo…
        </FileButton>
        {letterhead.logo && (
          <RemoveButton what="the logo" change={() => ({ letterhead: { ...letterhead, logo: "" } })} />
        )}
      </div>
      <TextField
        label="Examiners, one on each line"
        type="lines"
        value={examiners.join("\n")}
        onInput={(text) => changeProfile({ examiners: text === "" ? [] : text.split("\n") })}
      />
    </section>
  );
}

function LimitsRow({ analysis: { kind, title } }: { analysis: Description }): VNode {
  const table = profile.value.limits.find(({ analysis }) => analysis === kind);
  const others = (): Profile["limits"] => profile.value.limits.filter(({ analysis }) => analysis !== kind);
  const choose = async (file: File): Promise<void> => {
    const text = await limitsIn(file);
    changeProfile({ limits: [...others(), { analysis: kind, name: file.name, text }] });
  };
  return (
    <li>
      <b>{title}</b>
      <span>
        {table && (
          <button class="link" title="Save this table" onClick={() => download(table.name, table.text, "text/csv")}>
            {table.name}
          </button>
        )}
      </span>
      {table && <RemoveButton what={`the limits for ${title}`} change={() => ({ limits: others() })} />}
      <FileButton label={`Limits for ${title}`} onFile={choose}>
        Choose…
      </FileButton>
    </li>
  );
}

function ProtocolRow({ protocol }: { protocol: Protocol }): VNode {
  const analysis = workspace.catalogue.value.analyses.find(({ kind }) => kind === protocol.analysis);
  const preset = analysis?.presets.find(({ name }) => name === protocol.settings.preset);
  const changed = analysis?.fields.filter(({ key }) => key in protocol.settings).map(({ label }) => label) ?? [];
  const others = (): Partial<Profile> => ({ protocols: profile.value.protocols.filter((one) => one !== protocol) });
  return (
    <li>
      <b>{analysis?.title ?? protocol.analysis}</b>
      <span>
        {protocol.name} <small>{[preset?.label, ...changed].filter(Boolean).join(", ")}</small>
      </span>
      <RemoveButton what={`the protocol ${protocol.name}`} change={others} />
    </li>
  );
}

function Traces(): VNode {
  const { view, montages } = profile.value;
  return (
    <section class="sheet form">
      <h2>Traces of an EEG</h2>
      <div class="fields">
        {FILTERS.map(([key, label, usual]) => {
          const steps = [...new Set([...usual, view[key] ?? usual[0]])].sort((a, b) => a - b);
          return (
            <Select<number | null | undefined>
              label={label}
              value={view[key]}
              options={[[undefined, "Automatic"], [null, "Off"], ...steps.map((hz) => [hz, `${hz} Hz`] as const)]}
              onChange={(hz) => changeProfile({ view: { ...view, [key]: hz } })}
            />
          );
        })}
      </div>
      <p class="hint">An EEG opens with these filters. Montages are made on the traces.</p>
      <ul class="kept">
        {montages.map((montage) => (
          <li>
            <span>
              {montage.name} <small>{counted(montage.derivations.filter(Boolean).length, "derivation")}</small>
            </span>
            <RemoveButton
              what={`the montage ${montage.name}`}
              change={() => ({ montages: montages.filter((other) => other !== montage) })}
            />
          </li>
        ))}
      </ul>
    </section>
  );
}

export function LaboratoryScreen(): VNode {
  const analyses = workspace.catalogue.value.analyses.filter(({ takes }) => takes === "runs");
  return (
    <main class="laboratory">
      <header>
        <div>
          <h1>Laboratory</h1>
          <p class="hint">
            This browser remembers the profile. Its file takes it to another machine, or to the program.
          </p>
        </div>
        <button onClick={saveProfile}>Save the profile</button>
        <FileButton label="Load a profile" onFile={loadProfile}>
          Load a profile…
        </FileButton>
      </header>
      <Letterhead />
      <section class="sheet form">
        <h2>Normal limits</h2>
        <p class="hint">
          Each analysis compares its measures with <a href="#manual/laboratory/normal-limits">your own table</a>. None
          comes with Rolandic.
        </p>
        <ul class="kept">
          {analyses.map((analysis) => (
            <LimitsRow analysis={analysis} />
          ))}
        </ul>
      </section>
      <Traces />
      <section class="sheet form">
        <h2>Protocols</h2>
        <p class="hint">To make one, set up an analysis and press “Keep as a protocol…” beside it.</p>
        <ul class="kept">
          {profile.value.protocols.map((protocol) => (
            <ProtocolRow protocol={protocol} />
          ))}
        </ul>
      </section>
      <Check checked={preferences.value.hides_patients === true} onChange={hidePatients}>
        Hide patients in this browser, for teaching
      </Check>
    </main>
  );
}

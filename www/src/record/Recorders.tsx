/** Choosing a recorder, and the state of those that are connected. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Fault, Kind } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { Select } from "../ui/controls.tsx";
import { Warnings } from "../ui/Warnings.tsx";
import { counted, digits } from "../ui/format.ts";
import { SettingField } from "../ui/SettingField.tsx";
import { KINDS } from "../viewer/ChannelsTab.tsx";
import { askFor, granted, type Granted, hasSerial, hasUsb, listPorts } from "./ports.ts";
import type { ConnectionState, Wanted } from "./protocol.ts";
import { rig } from "./rig.ts";

const FAULTS: readonly (readonly [Fault | "unplug" | "", string])[] = [
  ["", "Cause a fault…"],
  ["loss", "Lose ten packets"],
  ["corruption", "Corrupt some bytes"],
  ["silence", "Fall silent for 3 s"],
  ["unplug", "Pull the cable for 3 s"],
  ["wrong_baud", "Send at a wrong baud rate"],
];

export function Chooser({ onDone }: { onDone?: () => void }): VNode | null {
  const [models, simulations] = workspace.catalogue.value.recorders;
  const [kind, port, edits] = [
    useSignal("cyton"),
    useSignal<Granted["port"] | null | undefined>(undefined),
    useSignal<Record<string, unknown>>({}),
  ];
  useEffect(() => void listPorts(), []);
  const model = models.find((one) => one.kind === kind.value);
  const chosen =
    port.value === null ? undefined : (granted.value.find((one) => one.port === port.value) ?? granted.value[0]);
  const simulation = chosen ? undefined : simulations.find((one) => one.kind === kind.value);
  const settings = { ...Object.fromEntries(simulation?.settings ?? []), ...edits.value };
  const ask = (via: "serial" | "usb"): void => void askFor(via).then((found) => (port.value = found?.port), report);
  const connect = (): void => {
    rig.connect({ kind: kind.value, settings, place: chosen?.place ?? { via: "simulator", nth: 0 } });
    onDone?.();
  };
  if (!model) return null;
  return (
    <>
      <Select
        label="Recorder"
        value={kind.value}
        options={models.map((one) => [one.kind, one.title])}
        onChange={(next) => ([kind.value, edits.value] = [next, {}])}
      />
      <p class="hint">{model.suits}</p>
      {model.unsupported && <p class="hint">Not supported: {model.unsupported}</p>}
      <Select
        label="Port"
        value={chosen?.port ?? null}
        options={[...granted.value.map((one) => [one.port, one.title] as const), [null, "Simulator"]]}
        onChange={(next) => (port.value = next)}
      />
      {simulation && <p class="hint">Simulated: {simulation.truth}</p>}
      <div class="pair">
        {hasSerial && <button onClick={() => ask("serial")}>Serial port…</button>}
        {hasUsb && <button onClick={() => ask("usb")}>USB device…</button>}
      </div>
      {!hasSerial && !hasUsb && (
        <p class="hint">
          This browser has neither WebSerial nor WebUSB, so it can use only the simulators. Chrome and Edge have both,
          and Firefox on a desktop has WebSerial from version 151.
        </p>
      )}
      {model.fields.map((field) => (
        <SettingField
          key={`${model.kind} ${field.key}`}
          field={field}
          value={settings[field.key] ?? field.default}
          choices={{ events: [], channels: [], runs: [], columns: [] }}
          onChange={(value) => (edits.value = { ...edits.value, [field.key]: value ?? field.default })}
        />
      ))}
      <button class="primary" onClick={connect}>
        Connect
      </button>
    </>
  );
}

/** The latest test's values stay in view beside the channels' names. */
function Impedances({ state }: { state: ConnectionState }): VNode {
  const { number, stream, is_testing, quality } = state;
  const impedances = state.impedances ?? [];
  return (
    <>
      {impedances.length > 0 && (
        <ul class="impedances" aria-label="Impedances">
          {impedances.map(({ is_good, words }, index) => (
            <li key={index} class={is_good ? undefined : "poor"}>
              <span>{stream?.channels[index]?.name ?? `Input ${index + 1}`}</span> {words}
            </li>
          ))}
        </ul>
      )}
      {is_testing ? (
        <p class="hint" role="status">
          Measuring the impedances, one electrode at a time. Nothing is recorded meanwhile.
        </p>
      ) : (
        <button
          disabled={rig.taking.value !== undefined || quality.length === 0}
          onClick={() => rig.send({ type: "impedances", number })}
        >
          Measure the impedances
        </button>
      )}
    </>
  );
}

export function Connected({ wanted: { number, kind, place } }: { wanted: Wanted }): VNode {
  const state = rig.connections.value.find((one) => one.number === number);
  const title = workspace.catalogue.value.recorders[0].find((model) => model.kind === kind)?.title ?? kind;
  const { stream, quality = [], fault, silent_s = 0 } = state ?? {};
  const trouble = fault ?? (silent_s > 1 ? "No samples are coming." : undefined);
  const rename = (channel: number, change: { name: string } | { kind: Kind }): void =>
    rig.send({ type: "rename", number, channel, change });
  return (
    <section class="form recorder" aria-label={title}>
      <h2>
        {title} {place.via === "simulator" && <em class="badge">Simulated</em>}
      </h2>
      {trouble && (
        <p class="notice failure" role="alert">
          {trouble} {stream && !state?.isOver && "What was recorded is kept, and it goes on when samples return."}
        </p>
      )}
      {!trouble && !stream && !state?.is_testing && (
        <p class="hint" role="status">
          {state?.is_measuring_rate ? "Measuring the sampling rate…" : "Connecting…"}
        </p>
      )}
      {stream && state && (
        <p class="hint">
          {digits(stream.rate_hz, 6)} Hz · {counted(state.gaps, "gap")}, {counted(state.lost, "sample")} counted as lost
        </p>
      )}
      <Warnings warnings={state?.warnings ?? []} />
      <ul class="inputs">
        {stream?.channels.map(({ name, kind }, index) => (
          <li key={`${index} ${name}`}>
            <input
              type="text"
              aria-label={`Name of ${name}`}
              defaultValue={name}
              onChange={(event) => rename(index, { name: event.currentTarget.value })}
            />
            <Select
              label={`Kind of ${name}`}
              bare
              value={kind}
              options={Object.entries(KINDS) as [Kind, string][]}
              onChange={(next) => rename(index, { kind: next })}
            />
            <small class={quality[index]?.is_good === false ? "poor" : undefined}>{quality[index]?.words}</small>
          </li>
        ))}
      </ul>
      {state?.impedances && <Impedances state={state} />}
      {place.via === "simulator" && stream && (
        <Select<Fault | "unplug" | "">
          label="Cause a fault"
          bare
          value=""
          options={FAULTS}
          onChange={(chosen) => chosen && rig.send({ type: "fault", number, fault: chosen })}
        />
      )}
      <button disabled={rig.taking.value !== undefined} onClick={() => rig.disconnect(number)}>
        Disconnect
      </button>
    </section>
  );
}

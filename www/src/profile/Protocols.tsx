/** Choosing and naming the laboratory's protocols, beside an analysis's settings. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Settings } from "rolandic";
import type { Protocol } from "rolandic/internal";
import type { Session } from "../analysis/session.ts";
import { Select, TextField } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { changeProfile, profile } from "./profile.ts";

/** The user's settings in two parts: what holds for the next patient too, and the rest. */
function parted({ edits, description }: Session): { general: Settings; own: Settings } {
  const ownKeys = description.fields
    .filter(({ scope, control }) => scope === "decision" || control === "file")
    .map(({ key }) => key);
  const entries = Object.entries(edits.value).filter(([, value]) => value !== undefined);
  return {
    general: Object.fromEntries(entries.filter(([key]) => !ownKeys.includes(key))),
    own: Object.fromEntries(entries.filter(([key]) => ownKeys.includes(key))),
  };
}

function areEqual(one: Settings, other: Settings): boolean {
  const keys = Object.keys({ ...one, ...other });
  return keys.every((key) => JSON.stringify(one[key]) === JSON.stringify(other[key]));
}

function protocolsOf({ description }: Session): Protocol[] {
  return profile.value.protocols.filter(({ analysis }) => analysis === description.kind);
}

function NameDialog({ session, onClose }: { session: Session; onClose: () => void }): VNode {
  const typed = useSignal("");
  const name = typed.value.trim();
  const namesake = protocolsOf(session).find((other) => other.name.toLowerCase() === name.toLowerCase());
  const keep = (): void => {
    if (name === "") throw new Error("Give the protocol a name.");
    const protocol = { name, analysis: session.description.kind, settings: parted(session).general };
    changeProfile({ protocols: [...profile.value.protocols.filter((other) => other !== namesake), protocol] });
  };
  return (
    <FormDialog title="Keep as a protocol" action={namesake ? "Replace it" : "Keep"} onSubmit={keep} onClose={onClose}>
      <TextField
        label="Name of the protocol"
        value={typed.value}
        known={protocolsOf(session).map((other) => other.name)}
        onInput={(text) => (typed.value = text)}
      />
      <p class="hint">
        It holds the preset and the settings that you changed, and nothing that you decided about this patient, such as
        sides, peaks and marks.
      </p>
    </FormDialog>
  );
}

function inUse(session: Session): Protocol | undefined {
  return protocolsOf(session).find(({ settings }) => areEqual(settings, parted(session).general));
}

export function ProtocolChoice({ session }: { session: Session }): VNode | null {
  const protocols = protocolsOf(session);
  if (protocols.length === 0) return null;
  return (
    <Select<Protocol | undefined>
      label="Protocol"
      value={inUse(session)}
      options={[[undefined, "None"], ...protocols.map((protocol) => [protocol, protocol.name] as const)]}
      onChange={(protocol) => (session.edits.value = { ...parted(session).own, ...protocol?.settings })}
    />
  );
}

export function KeepProtocol({ session }: { session: Session }): VNode {
  const isNaming = useSignal(false);
  return (
    <>
      <button disabled={inUse(session) !== undefined} onClick={() => (isNaming.value = true)}>
        Keep as a protocol…
      </button>
      {isNaming.value && <NameDialog session={session} onClose={() => (isNaming.value = false)} />}
    </>
  );
}

import type { ComponentChildren, VNode } from "preact";
import { PatientBanner } from "../patient/PatientBanner.tsx";
import { rig } from "../record/rig.ts";
import { openFiles } from "../state/opening.ts";
import { dark, prefer } from "../state/preferences.ts";
import { GENERAL, workspace } from "../state/workspace.ts";
import { FilesButton, Icon, IconButton } from "../ui/controls.tsx";
import { RecordingBar } from "./RecordingBar.tsx";
import { Tab } from "./Tab.tsx";

export function OpenButton({ primary, children }: { primary?: boolean; children: ComponentChildren }): VNode {
  return (
    <FilesButton primary={primary} onFiles={(files) => void openFiles(files.map((file) => ({ file, folder: "" })))}>
      {children}
    </FilesButton>
  );
}

export function Header(): VNode {
  const doc = workspace.current.value;
  const screen = workspace.screen.value;
  return (
    <header class="top">
      <button class="brand" title="Start screen and samples" onClick={() => (workspace.screen.value = "start")}>
        <Icon name="logo" />
        Rolandic
      </button>
      {/* Above a study or a new recording, the open one's patient would mislead. */}
      {doc && !GENERAL.includes(screen) && <PatientBanner key={doc.id} doc={doc} />}
      <div class="general">
        {workspace.opening.value !== undefined && (
          <progress aria-label="Opening" value={workspace.opening.value || undefined} />
        )}
        <Tab screen="record">{rig.taking.value ? <span class="timer running">Recording</span> : "Record"}</Tab>
        <Tab screen="study">Study</Tab>
        <Tab screen="laboratory">Laboratory</Tab>
        <a class="button tab" href="#learn" aria-current={screen === "learn" ? "page" : undefined}>
          Learn
        </a>
        {screen !== "start" && <OpenButton>Open…</OpenButton>}
        <IconButton
          icon="theme"
          label={dark.value ? "Light theme" : "Dark theme"}
          onClick={() => prefer({ theme: dark.value ? "light" : "dark" })}
        />
      </div>
      {doc && <RecordingBar key={doc.id} doc={doc} />}
    </header>
  );
}

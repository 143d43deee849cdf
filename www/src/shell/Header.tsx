import type { ComponentChildren, VNode } from "preact";
import type { Description } from "rolandic/internal";
import { rig } from "../record/rig.ts";
import type { Doc } from "../state/doc.ts";
import { openFiles } from "../state/opening.ts";
import { dark, prefer } from "../state/preferences.ts";
import { close, workspace } from "../state/workspace.ts";
import { FilesButton, Icon, IconButton, Select } from "../ui/controls.tsx";

export function OpenButton({ primary, children }: { primary?: boolean; children: ComponentChildren }): VNode {
  return (
    <FilesButton primary={primary} onFiles={(files) => void openFiles(files.map((file) => ({ file, folder: "" })))}>
      {children}
    </FilesButton>
  );
}

function Tab({
  screen,
  obstacle,
  children,
}: {
  screen: string;
  obstacle?: string | null;
  children: ComponentChildren;
}): VNode {
  return (
    <button
      class={obstacle === null ? "tab offered" : "tab"}
      title={obstacle ?? undefined}
      aria-current={workspace.screen.value === screen ? "page" : undefined}
      onClick={() => (workspace.screen.value = screen)}
    >
      {children}
    </button>
  );
}

/** An analysis of a table is not shown for signals, nor one of signals for a table that holds none. */
function applies({ kind, takes }: Description, doc: Doc): boolean {
  if (workspace.screen.value === kind) return true;
  const isOffered = doc.offers.value.some((offer) => offer.kind === kind && !offer.obstacle);
  if (takes === "patients") return isOffered && (doc.summary.preview !== null || workspace.docs.value.length > 1);
  return takes === "table"
    ? doc.summary.columns.length > 0 && doc.summary.preview !== null
    : !doc.summary.question || doc.summary.columns.length === 0;
}

export function Header(): VNode {
  const doc = workspace.current.value;
  const docs = workspace.docs.value.map((doc) => [doc, doc.summary.name] as const);
  return (
    <header class="top">
      <button class="brand" title="Start screen and samples" onClick={() => (workspace.screen.value = "start")}>
        <Icon name="logo" />
        Rolandic
      </button>
      {doc && (
        <nav aria-label="Screens">
          <Tab screen="traces">Traces</Tab>
          {workspace.catalogue.value.analyses
            .filter((analysis) => applies(analysis, doc))
            .map(({ kind, title }) => (
              <Tab screen={kind} obstacle={doc.offers.value.find((offer) => offer.kind === kind)?.obstacle}>
                {title}
              </Tab>
            ))}
        </nav>
      )}
      <span class="spacer" />
      {workspace.opening.value !== undefined && (
        <progress aria-label="Opening" value={workspace.opening.value || undefined} />
      )}
      {doc && (
        <>
          <Select
            label="Recording"
            bare
            value={doc}
            options={docs}
            onChange={(chosen) => (workspace.current.value = chosen)}
          />
          <IconButton icon="close" label="Close this recording" onClick={() => close(doc)} />
        </>
      )}
      <Tab screen="record">{rig.taking.value ? <span class="timer running">Recording</span> : "Record"}</Tab>
      <Tab screen="study">Study</Tab>
      <a class="button tab" href="#learn" aria-current={workspace.screen.value === "learn" ? "page" : undefined}>
        Learn
      </a>
      {workspace.screen.value !== "start" && <OpenButton>Open…</OpenButton>}
      <IconButton
        icon="theme"
        label={dark.value ? "Light theme" : "Dark theme"}
        onClick={() => prefer({ theme: dark.value ? "light" : "dark" })}
      />
    </header>
  );
}

/** The tabs beside the traces. Its edge can be dragged, which is also how a video is made larger. */

import type { VNode } from "preact";
import { PreparationSheet } from "../preparation/PreparationSheet.tsx";
import { clamp } from "../ui/format.ts";
import { arrangement, PANEL_WIDTH } from "./arrangement.ts";
import { ChannelsTab } from "./ChannelsTab.tsx";
import { DetailTab } from "./DetailTab.tsx";
import { EventsTab } from "./EventsTab.tsx";
import { FileTab } from "./FileTab.tsx";
import { MarksTab } from "./MarksTab.tsx";
import { VideoTab } from "./VideoTab.tsx";
import type { TraceView } from "./view.ts";

const TABS = {
  Events: EventsTab,
  Detail: DetailTab,
  Channels: ChannelsTab,
  Marks: MarksTab,
  File: FileTab,
  Video: VideoTab,
};
export type TabName = keyof typeof TABS;

/** The traces keep this share of the window. */
const LEAST_FOR_TRACES = 0.35;
const KEY_STEP_PIXELS = 40;

function Edge(): VNode {
  const { panelWidth } = arrangement;
  const most = Math.round((1 - LEAST_FOR_TRACES) * innerWidth);
  const resize = (width: number): void => void (panelWidth.value = clamp(width, PANEL_WIDTH.least, most));
  const onKeyDown = (event: KeyboardEvent): void => {
    const direction = { ArrowLeft: 1, ArrowRight: -1 }[event.key];
    if (!direction) return;
    event.stopPropagation();
    resize(panelWidth.value + direction * KEY_STEP_PIXELS);
  };
  return (
    <div
      class="edge"
      role="separator"
      tabindex={0}
      aria-label="Width of the side panel"
      aria-orientation="vertical"
      aria-valuemin={PANEL_WIDTH.least}
      aria-valuemax={most}
      aria-valuenow={panelWidth.value}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={(event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && resize(innerWidth - event.clientX)
      }
      onKeyDown={onKeyDown}
    />
  );
}

/** Until the user chooses a tab, it is the one that has most to tell. */
function tabOf(view: TraceView, warnings: number): TabName {
  if (view.tab.value) return view.tab.value;
  if (view.doc.video.value) return "Video";
  if (view.hasSelection.value) return "Detail";
  return warnings > 0 ? "File" : "Events";
}

export function SidePanel({ view }: { view: TraceView }): VNode {
  const { info, summary, marks, preparation } = view.doc;
  const warnings = (info.value ?? summary).warnings.length;
  const shown = tabOf(view, warnings);
  const counts: Record<string, number> = { Marks: marks.count.value, File: warnings };
  const Tab = TABS[shown];
  return (
    <div class="beside" style={{ "--panel-width": `${arrangement.panelWidth.value}px` }}>
      <Edge />
      <aside class="panel side" aria-label="About the recording">
        <div class="tabs">
          {(Object.keys(TABS) as TabName[]).map((name) => (
            <button class="tab" aria-current={name === shown} onClick={() => (view.tab.value = name)}>
              {name} {counts[name] ? <span class="badge">{counts[name]}</span> : null}
            </button>
          ))}
        </div>
        {preparation.value && <PreparationSheet preparation={preparation.value} docs={[view.doc]} unfolded />}
        <Tab view={view} />
      </aside>
    </div>
  );
}

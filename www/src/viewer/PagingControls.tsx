/** The buttons that turn the pages, by hand or automatically, and the field that goes to a time. */

import type { VNode } from "preact";
import { IconButton, Select } from "../ui/controls.tsx";
import { PAGES_PER_S } from "./paging.ts";
import { Switch } from "./Switch.tsx";
import type { TraceView } from "./view.ts";

function GoTo({ view }: { view: TraceView }): VNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    const input = event.currentTarget as HTMLInputElement;
    if (event.key !== "Enter" && event.key !== "Escape") return;
    const problem = event.key === "Enter" ? view.paging.goToTyped(input.value) : undefined;
    input.setCustomValidity(problem ?? "");
    if (!input.reportValidity()) return;
    input.value = "";
    document.querySelector<HTMLElement>(".paper")?.focus();
  };
  return (
    <label class="go-to">
      <input
        type="text"
        aria-label="Go to a time"
        title="Go to a time (G)"
        placeholder={`Go to ${view.timeText(view.start_s.value, 1)}`}
        autocomplete="off"
        onInput={(event) => event.currentTarget.setCustomValidity("")}
        onKeyDown={onKeyDown}
      />
    </label>
  );
}

function paceWords(pagesPerS: number): string {
  if (pagesPerS < 1) return `${1 / pagesPerS} s each`;
  return pagesPerS === 1 ? "1 page/s" : `${pagesPerS} pages/s`;
}

export function PagingControls({ view }: { view: TraceView }): VNode {
  const { isPlaying, pagesPerS } = view.paging;
  return (
    <>
      <IconButton icon="left" label="Previous page" disabled={view.start_s.value <= 0} onClick={() => view.turn(-1)} />
      <IconButton icon="right" label="Next page" disabled={view.isAtEnd} onClick={() => view.turn(1)} />
      <Switch icon={isPlaying.value ? "pause" : "play"} label="Page automatically" shortcut="P" state={isPlaying} />
      <Select
        label="Pace of automatic paging"
        bare
        value={pagesPerS.value}
        options={PAGES_PER_S.map((pace) => [pace, paceWords(pace)])}
        onChange={(pace) => (pagesPerS.value = pace)}
      />
      <GoTo view={view} />
    </>
  );
}

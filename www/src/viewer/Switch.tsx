import type { Signal } from "@preact/signals";
import type { VNode } from "preact";

const ICONS = {
  play: "M7 5l12 7-12 7z",
  pause: "M8 5v14M16 5v14",
  panel: "M3 5h18v14H3zM15 5v14",
  fill: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
};

interface Props {
  icon: keyof typeof ICONS;
  label: string;
  shortcut: string;
  state: Signal<boolean>;
}

/** A button that stays pressed. */
export function Switch({ icon, label, shortcut, state }: Props): VNode {
  return (
    <button
      class="quiet square"
      aria-label={label}
      title={`${label} (${shortcut})`}
      aria-pressed={state.value}
      onClick={() => (state.value = !state.value)}
    >
      <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
        <path d={ICONS[icon]} />
      </svg>
    </button>
  );
}

/** How tall the traces are drawn. EEG shares one sensitivity; every other signal has a scale of its own. */

import { batch, signal } from "@preact/signals";
import type { ChannelInfo, TraceLine } from "rolandic/internal";
import { clamp, roundStep } from "../ui/format.ts";

export const SENSITIVITIES: readonly number[] = [
  0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500, 1000, 5000, 20_000, 100_000,
];

interface Seen {
  label: string;
  channel: ChannelInfo;
  line: TraceLine;
}

export function sharesScale({ kind, unit }: ChannelInfo): boolean {
  return unit === "uV" && ["eeg", "eog", "peripheral"].includes(kind);
}

export class Scales {
  /** In µV/mm; undefined until the first page has been seen. */
  readonly sensitivity = signal<number | undefined>(undefined);
  /** In the trace's unit for each mm, by label. */
  readonly #own = signal<ReadonlyMap<string, number>>(new Map());
  /** How many times taller the user wants single traces, by label. */
  readonly #gains = signal<ReadonlyMap<string, number>>(new Map());

  perMm(label: string, channel: ChannelInfo): number {
    return ((sharesScale(channel) ? this.sensitivity.value : this.#own.value.get(label)) ?? 10) / this.gainOf(label);
  }

  gainOf(label: string): number {
    return this.#gains.value.get(label) ?? 1;
  }

  setGain(label: string, gain: number): void {
    this.#gains.value = new Map(this.#gains.value).set(label, gain);
  }

  /** Whether the sensitivity does not tell this trace's scale. */
  hasOwn(label: string, channel: ChannelInfo): boolean {
    return !sharesScale(channel) || this.gainOf(label) !== 1;
  }

  /** Makes all traces taller or shorter by one step. */
  step(direction: number): void {
    const at = SENSITIVITIES.findLastIndex((step) => step <= (this.sensitivity.value ?? 10));
    batch(() => {
      this.sensitivity.value = SENSITIVITIES[clamp(at - direction, 0, SENSITIVITIES.length - 1)];
      this.#own.value = new Map(
        [...this.#own.value].map(([label, scale]) => [label, roundStep(scale * (direction > 0 ? 0.39 : 1.01))]),
      );
    });
  }

  /** A flat trace tells nothing, and waits for a page on which it moves. */
  fit(seen: readonly Seen[], row_mm: number, again: boolean): void {
    const moving = seen.filter(({ line }) => line.reach > 0);
    const spreads = moving.filter(({ channel }) => sharesScale(channel)).map(({ line }) => line.spread || line.reach);
    const typical = spreads.sort((a, b) => a - b)[spreads.length >> 1];
    if (typical !== undefined && (again || this.sensitivity.value === undefined)) {
      this.sensitivity.value = SENSITIVITIES.find((step) => step >= typical / (0.5 * row_mm)) ?? SENSITIVITIES.at(-1);
    }
    const fresh = moving.filter(
      ({ label, channel }) => !sharesScale(channel) && (again || !this.#own.value.has(label)),
    );
    const fitted = fresh.map(({ label, line }) => [label, roundStep(line.reach / (0.7 * row_mm))] as const);
    if (fitted.length > 0) this.#own.value = new Map([...this.#own.value, ...fitted]);
  }
}

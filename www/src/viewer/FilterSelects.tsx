import type { VNode } from "preact";
import type { Filters } from "rolandic/internal";
import { Select } from "../ui/controls.tsx";

type Edge = Exclude<keyof Filters, "preset">;

const FILTERS: readonly (readonly [Edge, string, readonly number[]])[] = [
  ["high_pass_hz", "High-pass", [0.05, 0.1, 0.3, 0.5, 1, 1.6, 3, 5, 10, 20, 30, 50]],
  ["low_pass_hz", "Low-pass", [15, 30, 35, 50, 70, 100, 300, 500, 1000, 3000]],
  ["notch_hz", "Notch", [50, 60]],
];

/** `steps` in order, with a `value` that a laboratory's profile may have brought from elsewhere. */
export function including(steps: readonly number[], value: number | null): number[] {
  return [...new Set([...steps, value ?? []].flat())].sort((a, b) => a - b);
}

interface Props {
  filters: Filters;
  onChange: (change: Partial<Record<Edge, number | null>>) => void;
}

export function FilterSelects({ filters, onChange }: Props): VNode {
  return (
    <>
      {FILTERS.map(([key, label, steps]) => (
        <Select<number | null>
          label={label}
          value={filters[key]}
          options={[[null, "Off"], ...including(steps, filters[key]).map((step) => [step, `${step} Hz`] as const)]}
          onChange={(step) => onChange({ [key]: step })}
        />
      ))}
    </>
  );
}

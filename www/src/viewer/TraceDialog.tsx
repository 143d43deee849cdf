/** What one trace has of its own: its gain, its filters, and whether its electrodes are bad. */

import type { VNode } from "preact";
import type { Trace } from "rolandic/internal";
import { Check, Dialog, Select } from "../ui/controls.tsx";
import { FilterSelects } from "./FilterSelects.tsx";
import { electrodesOf } from "./layout.ts";
import type { TraceView } from "./view.ts";

const GAINS = [0.1, 0.25, 0.5, 1, 2, 4, 10];

export function TraceDialog({ view, trace }: { view: TraceView; trace: Trace }): VNode {
  const { marks, summary } = view.doc;
  const { label } = trace;
  const own = view.ownFilters.value.get(label);
  const filters = own ?? { ...view.filters.value, preset: null };
  const close = (): void => void (view.adjusted.value = undefined);
  const reset = (): void => {
    view.scales.setGain(label, 1);
    view.setOwnFilters(label, undefined);
  };
  return (
    <Dialog title={`Trace ${label}`} onClose={close}>
      <div class="adjustments">
        <Select
          label="Gain"
          value={view.scales.gainOf(label)}
          options={GAINS.map((gain) => [gain, `× ${gain}`])}
          onChange={(gain) => view.scales.setGain(label, gain)}
        />
        <FilterSelects filters={filters} onChange={(change) => view.setOwnFilters(label, { ...filters, ...change })} />
      </div>
      <p class="hint">
        These hold for this trace alone. Its scale then stands beside its label, and a star for its filters.
      </p>
      {electrodesOf(trace)
        .flatMap((index) => summary.channels[index] ?? [])
        .map(({ name }) => (
          <Check checked={marks.now.value.bad_channels.includes(name)} onChange={() => marks.toggleChannel(name)}>
            Mark {name} as bad
          </Check>
        ))}
      <footer>
        <button disabled={!own && view.scales.gainOf(label) === 1} onClick={reset}>
          As the other traces
        </button>
        <button class="primary" onClick={close}>
          Done
        </button>
      </footer>
    </Dialog>
  );
}

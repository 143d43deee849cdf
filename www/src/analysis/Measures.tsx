import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { MeasureGroup } from "rolandic/internal";
import { Check } from "../ui/controls.tsx";

/** A measure with more rows than this, such as one for each channel, is folded. */
const UNFOLDED_ROWS = 6;
const TITLES = ["Measure", "Of", "Value", "Unit", "Interval or label"];

function Group({ group: { name, label, rows }, isNamed }: { group: MeasureGroup; isNamed: boolean }): VNode {
  const unfolded = useSignal(false);
  const folds = rows.length > UNFOLDED_ROWS;
  return (
    <tbody>
      {folds && (
        <tr>
          <th scope="row">{label}</th>
          <td colspan={4}>
            <button class="link" aria-expanded={unfolded.value} onClick={() => (unfolded.value = !unfolded.value)}>
              {unfolded.value ? "Hide" : "Show"} {rows.length} rows
            </button>
          </td>
          {isNamed && <td class="name">{name}</td>}
        </tr>
      )}
      {(!folds || unfolded.value) &&
        rows.map(({ of, value, unit, interval }, index) => (
          <tr data-measure={name}>
            <th scope="row">
              <span class={index > 0 || folds ? "hidden" : undefined}>{label}</span>
            </th>
            <td>{of}</td>
            <td class="number">{value}</td>
            <td>{unit}</td>
            <td>{interval}</td>
            {isNamed && <td class="name">{index === 0 && !folds && name}</td>}
          </tr>
        ))}
    </tbody>
  );
}

export function Measures({ groups }: { groups: readonly MeasureGroup[] }): VNode {
  const isNamed = useSignal(false);
  return (
    <section class="sheet">
      <header class="buttons">
        <h2>Measures</h2>
        <Check checked={isNamed.value} onChange={(checked) => (isNamed.value = checked)}>
          Show their names in exports
        </Check>
      </header>
      <table>
        <thead>
          <tr>
            {[...TITLES, ...(isNamed.value ? ["Name in exports"] : [])].map((title) => (
              <th scope="col" class={title === "Value" ? "number" : undefined}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        {groups.map((group) => (
          <Group key={group.name} group={group} isNamed={isNamed.value} />
        ))}
      </table>
    </section>
  );
}

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { type Case, casesFile } from "rolandic/internal";
import { Select } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";

/** Saves the measures of a study or a batch as one table. */
export function Exports({ name, cases }: { name: string; cases: () => Case[] }): VNode {
  const wide = useSignal(true);
  const save = async (ending: string): Promise<void> => {
    const bytes = await casesFile(cases(), wide.value, ending === "xlsx");
    download(
      `${name}-${wide.value ? "wide" : "long"}.${ending}`,
      ending === "csv" ? new TextDecoder().decode(bytes) : new Blob([bytes]),
      "text/csv",
    );
  };
  const layouts = [
    [true, "Wide: a row an examination"],
    [false, "Long: a row a measure"],
  ] as const;
  return (
    <>
      <Select label="Table" value={wide.value} options={layouts} onChange={(chosen) => (wide.value = chosen)} />
      <div class="pair">
        <button type="button" onClick={() => void save("csv")}>
          Save CSV
        </button>
        <button type="button" onClick={() => void save("xlsx")}>
          Save xlsx
        </button>
      </div>
    </>
  );
}

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { messageOf } from "../state/notices.ts";
import { prefer, preferences } from "../state/preferences.ts";
import { Dialog } from "../ui/controls.tsx";
import type { TraceView } from "./view.ts";

/** Writes a montage, starting from the one in view. */
export function MontageEditor({ view, onClose }: { view: TraceView; onClose: () => void }): VNode {
  const { montages } = preferences.value;
  const edited = montages.find(
    ({ derivations }) => JSON.stringify({ own: derivations }) === JSON.stringify(view.choice.value),
  );
  const inView = view.traces.value.flatMap(({ label, group }, index, all) =>
    index > 0 && all[index - 1]?.group !== group ? ["", label] : [label],
  );
  const name = useSignal(edited?.name ?? "");
  const text = useSignal((edited?.derivations ?? inView).join("\n"));
  const failure = useSignal("");

  const save = async (): Promise<void> => {
    const montage = {
      name: name.value.trim(),
      derivations: text.value
        .trim()
        .split("\n")
        .map((line) => line.trim()),
    };
    if (montages.some((other) => other !== edited && other.name === montage.name))
      throw new Error("Another montage has this name. Choose a new one.");
    await view.choose({ own: montage.derivations });
    prefer({ montages: [...montages.filter((other) => other.name !== montage.name), montage] });
    onClose();
  };
  const remove = (): void => {
    prefer({ montages: montages.filter((other) => other !== edited) });
    void view.choose("recorded");
    onClose();
  };
  return (
    <Dialog title="Your own montage" onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          save().catch((problem) => (failure.value = messageOf(problem)));
        }}
      >
        <label class="field">
          <span>Name</span>
          <input
            type="text"
            required
            value={name.value}
            onInput={(event) => (name.value = event.currentTarget.value)}
          />
        </label>
        <label class="field">
          <span>Derivations</span>
          <textarea
            rows={14}
            required
            spellcheck={false}
            value={text.value}
            onInput={(event) => (text.value = event.currentTarget.value)}
          />
        </label>
        <p class="hint">
          One on each line: C3-P3, C3-Avg, or a channel alone. An empty line parts two groups. This browser keeps the
          montage.
        </p>
        {failure.value && (
          <p class="notice failure" role="alert">
            {failure.value}
          </p>
        )}
        <footer>
          {edited && (
            <button type="button" onClick={remove}>
              Delete
            </button>
          )}
          <button class="primary">Save and show</button>
        </footer>
      </form>
    </Dialog>
  );
}

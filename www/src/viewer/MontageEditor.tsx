import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { changeProfile, profile } from "../profile/profile.ts";
import { messageOf } from "../state/notices.ts";
import { Dialog } from "../ui/controls.tsx";
import type { TraceView } from "./view.ts";

/** Writes a montage, starting from the one in view. */
export function MontageEditor({ view, onClose }: { view: TraceView; onClose: () => void }): VNode {
  const { montages } = profile.value;
  const edited = montages.find(
    ({ derivations }) => JSON.stringify({ own: derivations }) === JSON.stringify(view.choice.value),
  );
  const inView = view.traces.value.flatMap(({ label, group, channel, reference }, index, all) => {
    // A mean of neighbours or of both ears cannot be written, so the electrode stands alone.
    const isMean = typeof reference === "object" && "mean" in reference;
    const line = (isMean && view.doc.summary.channels[channel]?.name) || label;
    return index > 0 && all[index - 1]?.group !== group ? ["", line] : [line];
  });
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
    changeProfile({ montages: [...montages.filter((other) => other.name !== montage.name), montage] });
    view.remember({ montage: montage.name });
    onClose();
  };
  const remove = (): void => {
    changeProfile({ montages: montages.filter((other) => other !== edited) });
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

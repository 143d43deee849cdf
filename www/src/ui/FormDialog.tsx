import { useSignal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { messageOf } from "../state/notices.ts";
import { Dialog } from "./controls.tsx";
import { Message } from "./Message.tsx";

interface Props {
  title: string;
  /** The words on the button that submits. */
  action: string;
  onSubmit: () => unknown;
  onClose: () => void;
  children: ComponentChildren;
}

/** Closes when its work is done. If that fails, it says why and keeps what was typed. */
export function FormDialog({ title, action, onSubmit, onClose, children }: Props): VNode {
  const [busy, failure] = [useSignal(false), useSignal("")];
  const submit = async (): Promise<void> => {
    [busy.value, failure.value] = [true, ""];
    try {
      await onSubmit();
      onClose();
    } catch (problem) {
      failure.value = messageOf(problem);
    }
    busy.value = false;
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void submit();
        }}
      >
        {children}
        {failure.value && (
          <p class="notice failure" role="alert">
            <span>
              <Message text={failure.value} />
            </span>
          </p>
        )}
        <footer>
          <button class="primary" disabled={busy.value}>
            {action}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}

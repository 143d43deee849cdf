/** The report as it will be printed, kept up to date while it is put together. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { messageOf } from "../state/notices.ts";
import { type Contents, reportOf } from "./visit.ts";

/** The preview waits for a pause in the typing. */
const PAUSE_MS = 250;

interface Preview {
  view: VNode;
  html: string;
  /** Whether what is in view has every change. */
  isFresh: boolean;
  print: () => void;
}

/** Makes the report anew whenever `key` changes. */
export function usePreview(contents: Contents, key: string): Preview {
  const made = useSignal({ html: "", failure: "", key: "" });
  const loaded = useSignal<unknown>(undefined);
  const inFrame = useRef<Window | null>(null);
  const scrolled = useRef(0);

  useEffect(() => {
    let isLatest = true;
    const make = async (): Promise<void> => {
      const next = { html: "", failure: "", key };
      try {
        next.html = await reportOf(contents);
      } catch (problem) {
        next.failure = messageOf(problem);
      }
      if (!isLatest || (next.key === made.value.key && next.html === made.value.html)) return;
      scrolled.current = inFrame.current?.scrollY ?? 0;
      made.value = next;
    };
    const timer = setTimeout(() => void make(), made.value.key ? PAUSE_MS : 0);
    return () => {
      isLatest = false;
      clearTimeout(timer);
    };
  }, [key]);

  const shown = made.value;
  const isFresh = shown.key === key && loaded.value === shown;
  const onLoad = ({ currentTarget }: { currentTarget: HTMLIFrameElement }): void => {
    inFrame.current = currentTarget.contentWindow;
    inFrame.current?.scrollTo(0, scrolled.current);
    loaded.value = shown;
  };
  let view = <progress aria-label="Making the report" />;
  if (shown.failure) {
    view = (
      <p class="notice failure" role="alert">
        {shown.failure}
      </p>
    );
  } else if (shown.html) {
    // Each report gets a new frame. Loading it into the old one would add a step for the browser's Back.
    view = (
      <iframe
        key={shown}
        title="Preview of the report"
        aria-busy={!isFresh}
        sandbox="allow-same-origin allow-modals"
        srcdoc={shown.html}
        onLoad={onLoad}
      />
    );
  }
  return { view, html: shown.html, isFresh, print: () => inFrame.current?.print() };
}

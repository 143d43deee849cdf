/** The small controls that every screen shares. */

import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

const ICONS = {
  logo: "M2 13h4l3-9 5 17 3-8h5",
  close: "M6 6l12 12M18 6L6 18",
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 010 10h-3",
  redo: "M15 5l5 5-5 5M20 10H10a5 5 0 000 10h3",
  theme: "M12 3a9 9 0 109 9 7 7 0 01-9-9z",
  warning: "M12 4L2.5 20h19zM12 10v5M12 17.4v.2",
  open: "M12 16V4M7 9l5-5 5 5M4 15v5h16v-5",
  plus: "M12 6v12M6 12h12",
  minus: "M6 12h12",
  expand: "M14 5h5v5M10 19H5v-5M19 5l-5.5 5.5M5 19l5.5-5.5",
  help: "M9 9a3 3 0 115 2.3c-1.3 1-2 1.5-2 3.2M12 18v.2",
};

export function Icon({ name }: { name: keyof typeof ICONS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  icon: keyof typeof ICONS;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ icon, label, disabled, onClick }: IconButtonProps): VNode {
  return (
    <button type="button" class="quiet square" aria-label={label} title={label} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

interface SelectProps<T> {
  label: string;
  /** Keeps the label for screen readers only. */
  bare?: boolean;
  value: T;
  options: readonly (readonly [T, string])[];
  onChange: (value: T) => void;
}

export function Select<T>({ label, bare, value, options, onChange }: SelectProps<T>): VNode {
  const choose = (index: number): void => options.slice(index, index + 1).forEach(([chosen]) => onChange(chosen));
  return (
    <label class="field">
      {!bare && <span>{label}</span>}
      <select
        aria-label={label}
        value={options.findIndex(([option]) => option === value)}
        onChange={(event) => choose(event.currentTarget.selectedIndex)}
      >
        {options.map(([, text], index) => (
          <option value={index}>{text}</option>
        ))}
      </select>
    </label>
  );
}

interface CheckProps {
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Check({ checked, disabled, onChange, children }: CheckProps): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <span>{children}</span>
    </label>
  );
}

interface SliderProps {
  label: string;
  range: readonly [number, number];
  step: number;
  value: number;
  onChange: (value: number) => void;
}

export function Slider({ label, range: [min, max], step, value, onChange }: SliderProps): VNode {
  return (
    <input
      type="range"
      aria-label={label}
      {...{ min, max, step, value }}
      onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
    />
  );
}

export function Dialog({
  title,
  fillsWindow,
  onClose,
  children,
}: {
  title: string;
  fillsWindow?: boolean;
  onClose: () => void;
  children: ComponentChildren;
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>("input, textarea")?.focus();
    const element = dialog.current;
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} class={fillsWindow ? "filling" : undefined} aria-label={title} onCancel={onClose}>
      <header>
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

/** `list` with `item` in it or out of it. */
export function toggled<T>(list: readonly T[], item: T, present: boolean): T[] {
  return [...list.filter((other) => other !== item), ...(present ? [item] : [])];
}

interface TextProps {
  label: string;
  value: string;
  type?: "text" | "date" | "password" | "lines";
  /** Values that are offered while typing. */
  known?: readonly string[];
  onInput: (text: string) => void;
}

/** Hands over every keystroke, so that nothing typed waits to be saved. */
export function TextField({ label, value, type = "text", known, onInput }: TextProps): VNode {
  const list = useId();
  const shared = {
    value,
    "aria-label": label,
    onInput: (event: { currentTarget: { value: string } }) => onInput(event.currentTarget.value),
  };
  return (
    <label class={type === "lines" ? "field wide" : "field"}>
      <span>{label}</span>
      {type === "lines" ? (
        <textarea rows={2} spellcheck={false} {...shared} />
      ) : (
        <input
          {...({ type } as { type: "date" })}
          autocomplete="off"
          spellcheck={false}
          list={known && list}
          {...shared}
        />
      )}
      {known && (
        <datalist id={list}>
          {[...new Set(known)]
            .filter(Boolean)
            .slice(0, 100)
            .map((text) => (
              <option value={text} />
            ))}
        </datalist>
      )}
    </label>
  );
}

interface FilesButtonProps {
  primary?: boolean;
  onFiles: (files: File[]) => void;
  children: ComponentChildren;
}

export function FilesButton({ primary, onFiles, children }: FilesButtonProps): VNode {
  const chosen = (input: HTMLInputElement): void => {
    onFiles([...(input.files ?? [])]);
    input.value = "";
  };
  return (
    <label class={primary ? "button primary" : "button"}>
      {children}
      <input type="file" class="hidden" multiple onChange={(event) => chosen(event.currentTarget)} />
    </label>
  );
}

/** On a narrow screen the side panel follows all the results. This leads down to it. */
export function ToPanel({ children }: { children: ComponentChildren }): VNode {
  const go = (from: Element): void => from.closest(".analysis")?.querySelector(".settings")?.scrollIntoView();
  return (
    <button type="button" class="to-panel" onClick={(event) => go(event.currentTarget)}>
      {children} ↓
    </button>
  );
}

/** What the browser remembers between visits. Nothing here is about a patient. */

import { computed, effect, signal } from "@preact/signals";
import type { OwnMontage, Profile } from "rolandic/internal";
import { notify } from "./notices.ts";

/** Format 1. Later versions may add keys, and must go on reading these. */
interface Preferences {
  version: number;
  theme?: "light" | "dark";
  montages: OwnMontage[];
  /** The rest of the laboratory's profile, which is checked as it is read. */
  laboratory?: Omit<Profile, "montages">;
  hides_patients?: boolean;
}

const KEY = "rolandic.preferences";

function isMontage(value: unknown): value is OwnMontage {
  const { name, derivations } = Object(value) as Partial<OwnMontage>;
  return (
    typeof name === "string" && Array.isArray(derivations) && derivations.every((item) => typeof item === "string")
  );
}

function load(): Preferences {
  try {
    const stored = Object(JSON.parse(localStorage.getItem(KEY) ?? "{}")) as Partial<Preferences>;
    return { version: 1, ...stored, montages: Array.isArray(stored.montages) ? stored.montages.filter(isMontage) : [] };
  } catch {
    return { version: 1, montages: [] };
  }
}

export const preferences = signal<Preferences>(load());

addEventListener("storage", (event) => {
  if (event.key === KEY) preferences.value = load();
});

export function prefer(change: Partial<Preferences>): void {
  preferences.value = { ...preferences.value, ...change };
  try {
    localStorage.setItem(KEY, JSON.stringify(preferences.value));
  } catch {
    notify("The browser refuses to store preferences, so this one lasts only until the page is closed.");
  }
}

export function forgetPreferences(): void {
  localStorage.removeItem(KEY);
  preferences.value = load();
}

const system = matchMedia("(prefers-color-scheme: dark)");
const systemIsDark = signal(system.matches);
system.addEventListener("change", () => (systemIsDark.value = system.matches));

export const dark = computed(() => (preferences.value.theme ? preferences.value.theme === "dark" : systemIsDark.value));

effect(() => {
  document.documentElement.dataset.theme = dark.value ? "dark" : "light";
});

/** The laboratory's profile. The browser remembers it among the preferences. */

import { computed } from "@preact/signals";
import { type Profile, soundParts } from "rolandic/internal";
import { prefer, preferences } from "../state/preferences.ts";

export type { OwnMontage, Profile, ViewDefaults } from "rolandic/internal";

/** As text, so that another preference, such as the theme, changes nothing that depends on the profile. */
const stored = computed(() =>
  JSON.stringify({ ...preferences.value.laboratory, montages: preferences.value.montages }),
);

export const profile = computed<Profile>(() => soundParts(JSON.parse(stored.value)).profile);

/** The montages stay where the first release keeps them. */
export function changeProfile(change: Partial<Profile>): void {
  const { montages, ...laboratory } = { ...profile.value, ...change };
  prefer({ montages, laboratory });
}

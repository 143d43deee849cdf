/** The profile's own file, and the files that go into it. */

import { EMPTY_PROFILE, profileText, readProfile } from "rolandic/internal";
import { notify } from "../state/notices.ts";
import { download } from "../ui/download.ts";
import { changeProfile, profile } from "./profile.ts";

/** A browser keeps about 5 MB for a page, and these leave room in that. */
const LARGEST_PROFILE_BYTES = 2_000_000;
const LARGEST_TABLE_BYTES = 200_000;
/** The logo prints at most 45 by 16 mm, which these give at 300 dots an inch. */
const LOGO_PIXELS = { width: 540, height: 190 };

export function saveProfile(): void {
  download("laboratory.profile.json", profileText(profile.value), "application/json");
}

export async function isProfile(file: File): Promise<boolean> {
  return (await file.slice(0, 200).text()).includes('"rolandic_profile"');
}

/** The present profile is replaced only by a whole one, and only if the user agrees. */
export async function loadProfile(file: File): Promise<void> {
  if (file.size > LARGEST_PROFILE_BYTES) throw new Error(`${file.name} is too large to be a laboratory's profile.`);
  const loaded = readProfile(file.name, await file.text());
  const losesNothing = [EMPTY_PROFILE, loaded].map(profileText).includes(profileText(profile.value));
  const question = `Replace this browser's letterhead, examiners, protocols, limits, montages and filters with those in ${file.name}?`;
  if (!losesNothing && !confirm(question)) return;
  changeProfile(loaded);
  notify(`The laboratory's profile is now that of ${file.name}.`);
}

/** As a data address. It is drawn anew, so that it is small and holds nothing but its pixels. */
export async function logoIn(file: File): Promise<string> {
  const image = await createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} is no picture that the browser reads. Choose a PNG or a JPEG.`);
  });
  const scale = Math.min(1, LOGO_PIXELS.width / image.width, LOGO_PIXELS.height / image.height);
  const canvas = document.createElement("canvas");
  canvas.width = Math.ceil(scale * image.width);
  canvas.height = Math.ceil(scale * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}

function decoded(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** The text of a table of limits. Its lines are checked by the analysis that uses it. */
export async function limitsIn(file: File): Promise<string> {
  if (file.size > LARGEST_TABLE_BYTES) throw new Error(`${file.name} is too large to be a table of limits.`);
  const text = decoded(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error(`${file.name} is not text. Save the table as CSV, and choose that.`);
  const lacking = ["measure", "low", "high"].filter((title) => !new RegExp(`\\b${title}\\b`, "i").test(text));
  if (lacking.length > 0)
    throw new Error(`${file.name} is no table of limits, since it has no column ${lacking.join(" or ")}.`);
  return text;
}

/** Locking with a passphrase: PBKDF2 with SHA-256 gives a key for AES-256-GCM. */

/** What is stored in the clear. */
export interface Lock {
  salt: string;
  iterations: number;
  /** Nothing, sealed. It tells a wrong passphrase from damaged data. */
  check: string;
}

export interface Key {
  lock: Lock;
  secret: CryptoKey;
}

const ITERATIONS = 600_000;
const CHUNK_BYTES = 16 << 20;
const IV_BYTES = 12;
const TAG_BYTES = 16;

function encoded(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

function decoded(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

async function derive(passphrase: string, { salt, iterations }: Omit<Lock, "check">): Promise<CryptoKey> {
  if (!crypto.subtle) throw new Error("A passphrase needs a page that is opened from disk or over HTTPS.");
  const words = new TextEncoder().encode(passphrase.normalize("NFC"));
  const material = await crypto.subtle.importKey("raw", words, "PBKDF2", false, ["deriveKey"]);
  const method = { name: "PBKDF2", hash: "SHA-256", salt: decoded(salt), iterations };
  return crypto.subtle.deriveKey(method, material, { name: "AES-GCM", length: 256 }, false, ["encrypt", "decrypt"]);
}

/** Each chunk is bound to its label, its place and whether it is the last, so none can be moved or dropped unseen. */
async function inChunks(
  data: Blob,
  size: number,
  label: string,
  turn: (chunk: ArrayBuffer, additionalData: Uint8Array<ArrayBuffer>) => Promise<BlobPart[]>,
): Promise<Blob> {
  const [count, parts] = [Math.max(1, Math.ceil(data.size / size)), [] as Blob[]];
  for (let index = 0; index < count; index++) {
    const place = new TextEncoder().encode(`${label}:${index}:${index === count - 1 ? "last" : "more"}`);
    parts.push(new Blob(await turn(await data.slice(index * size, (index + 1) * size).arrayBuffer(), place)));
  }
  return new Blob(parts);
}

/** Without a key, data stay as they are. */
export async function seal(key: Pick<Key, "secret"> | undefined, data: Blob, label: string): Promise<Blob> {
  if (!key) return data;
  return inChunks(data, CHUNK_BYTES, label, async (chunk, additionalData) => {
    const iv = crypto.getRandomValues(new Uint8Array(IV_BYTES));
    return [iv, await crypto.subtle.encrypt({ name: "AES-GCM", iv, additionalData }, key.secret, chunk)];
  });
}

export async function unseal(key: Key | undefined, data: Blob, label: string): Promise<Blob> {
  if (!key) return data;
  return inChunks(data, IV_BYTES + CHUNK_BYTES + TAG_BYTES, label, async (chunk, additionalData) => {
    const method = { name: "AES-GCM", iv: chunk.slice(0, IV_BYTES), additionalData };
    return [await crypto.subtle.decrypt(method, key.secret, chunk.slice(IV_BYTES))];
  });
}

export async function newKey(passphrase: string): Promise<Key> {
  const start = { salt: encoded(crypto.getRandomValues(new Uint8Array(16))), iterations: ITERATIONS };
  const secret = await derive(passphrase, start);
  const check = await (await seal({ secret }, new Blob(), "check")).arrayBuffer();
  return { lock: { ...start, check: encoded(new Uint8Array(check)) }, secret };
}

export function isLock(value: unknown): value is Lock {
  const { salt, iterations = 0, check } = Object(value) as Partial<Lock>;
  const isBase64 = (text: unknown): boolean =>
    typeof text === "string" && /^([\w+/]{4})*[\w+/]{2}[\w+/=]{2}$/.test(text);
  return isBase64(salt) && isBase64(check) && Number.isInteger(iterations) && iterations > 0 && iterations <= 2e7;
}

export async function unlock(lock: Lock, passphrase: string): Promise<Key> {
  const key = { lock, secret: await derive(passphrase, lock) };
  const wrong = new Error("That is not the study's passphrase. Try again; nothing was changed.");
  await unseal(key, new Blob([decoded(lock.check)]), "check").catch(() => Promise.reject(wrong));
  return key;
}

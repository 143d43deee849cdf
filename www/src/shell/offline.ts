/** Working without a network: as an installed app when hosted, and as a copy on disk. */

import { signal } from "@preact/signals";
import { download } from "../ui/download.ts";

/** Starts the new version, if one is waiting. */
export const update = signal<(() => void) | undefined>(undefined);

async function install(): Promise<void> {
  const registration = await navigator.serviceWorker.register("service-worker.js");
  document.head.append(
    Object.assign(document.createElement("link"), { rel: "manifest", href: "manifest.webmanifest" }),
  );
  const offer = (): void => {
    const { waiting } = registration;
    if (!waiting || !navigator.serviceWorker.controller) return;
    // Only the window that asked is reloaded, and it asks first about what is not saved.
    update.value = () => {
      if (waiting.state !== "installed") return location.reload();
      navigator.serviceWorker.addEventListener("controllerchange", () => location.reload(), { once: true });
      waiting.postMessage("start");
    };
  };
  const watch = (): void => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
}

// A page that is hosted alone, or under another name, works without these.
if (/^https?:/.test(location.protocol) && /\/(index\.html)?$/.test(location.pathname) && "serviceWorker" in navigator)
  install().catch(() => undefined);

/** The page as it was loaded, with nothing of what is open in it. */
export function saveCopy(): void {
  const copy = document.documentElement.cloneNode(true) as HTMLElement;
  copy.querySelector("#app")?.replaceChildren();
  copy.querySelector("link[rel=manifest]")?.remove();
  // eslint-disable-next-line no-restricted-syntax -- This reads the page's own markup, and writes none.
  download("rolandic.html", `<!doctype html>\n${copy.outerHTML}`, "text/html");
}

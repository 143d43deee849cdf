/**
 * Keeps a hosted page for use without a network. The build puts the page's hash in place of VERSION, so a new page
 * is a new worker. That one waits until the user asks for it, or has closed every window.
 */

const worker = /** @type {any} */ (self);
const FILES = ["./", "manifest.webmanifest", "icon.svg"];
const PREFIX = `rolandic ${worker.registration.scope} `;
const CACHE = `${PREFIX}VERSION`;

async function keep() {
  await (await caches.open(CACHE)).addAll(FILES.map((file) => new Request(file, { cache: "reload" })));
}

async function dropOlder() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all([...older.map((name) => caches.delete(name)), worker.clients.claim()]);
}

/**
 * @param {Request} request
 * @returns {Promise<Response>}
 */
async function answer(request) {
  const address = request.url.replace(/(index\.html)?([?#].*)?$/, "");
  return (await caches.match(address, { cacheName: CACHE })) ?? fetch(request);
}

worker.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(keep()));
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(dropOlder()));
worker.addEventListener("fetch", (/** @type {any} */ event) => event.respondWith(answer(event.request)));
worker.addEventListener("message", () => worker.skipWaiting());

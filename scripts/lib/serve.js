/** Serves `dist` on loopback. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".webmanifest": "application/manifest+json",
  ".svg": "image/svg+xml",
};

/**
 * @param {string} folder
 * @param {number} port 0 takes any free one.
 * @param {string} [base] The path under which the files lie.
 * @returns {Promise<{ address: string, close: () => void }>}
 */
export function serve(folder, port, base = "/") {
  const server = createServer((request, response) => {
    const path = request.url?.split("?")[0] ?? "";
    const name =
      existsSync(folder) &&
      readdirSync(folder).find((own) => base + own === (path === base ? `${base}index.html` : path));
    response.writeHead(name ? 200 : 404, {
      "content-type": TYPES[extname(name || "")] ?? "text/plain",
      "cache-control": "no-store",
    });
    response.end(name ? readFileSync(join(folder, name)) : "Not found");
  });
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
      resolve({ address: `http://127.0.0.1:${port}${base}`, close: () => server.close().closeAllConnections() });
    });
  });
}

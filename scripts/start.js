/** `npm start`: builds the page and serves it on loopback, at PORT or else 8080 or a free port. */

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { pagePath } from "./lib/page.js";

await import("./build.js");

const HOST = "127.0.0.1";
const server = createServer((request, response) => {
  const found = ["/", "/index.html"].includes(request.url?.split("?")[0] ?? "");
  response.writeHead(found ? 200 : 404, { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" });
  response.end(found ? readFileSync(pagePath) : "Not found");
});
server.once("error", (problem) => {
  if (process.env.PORT) throw problem;
  server.listen(0, HOST);
});
server.on("listening", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Rolandic is at http://${HOST}:${port}/ (Ctrl+C stops it).`);
});
server.listen(Number(process.env.PORT ?? 8080), HOST);

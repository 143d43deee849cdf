/** `npm start`: builds the page and serves it on loopback, at PORT or else 8080 or a free port. */

import { dirname } from "node:path";
import { pagePath } from "./lib/page.js";
import { buildAll } from "./lib/product.js";
import { serve } from "./lib/serve.js";

await buildAll();

const { address } = await serve(dirname(pagePath), Number(process.env.PORT ?? 8080)).catch((problem) => {
  if (process.env.PORT) throw problem;
  return serve(dirname(pagePath), 0);
});
console.log(`Rolandic is at ${address} (Ctrl+C stops it).`);

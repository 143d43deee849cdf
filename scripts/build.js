/** `npm run build`. */

import { buildAll } from "./lib/product.js";

await buildAll();

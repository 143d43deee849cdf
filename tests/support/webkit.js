/** WebKitGTK, through its own WebDriver on a display that nobody sees. Playwright drives only its own build of WebKit. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { until } from "./browser.js";
import { scratch } from "./program.js";

/** @returns {Promise<number>} */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/**
 * Starts the browser, which ends with the test `t`.
 * @param {import("node:test").TestContext} t
 */
export async function startWebKit(t) {
  const screen = ["-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"];
  const display = spawn("Xvfb", screen, { stdio: ["ignore", "pipe", "ignore"] });
  const env = {
    ...process.env,
    DISPLAY: `:${String((await once(display.stdout, "data"))[0]).trim()}`,
    GDK_BACKEND: "x11",
    HOME: mkdtempSync(join(scratch, "webkit-")),
    // There is no graphics card, and imitating one is slow.
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
  };
  const port = await freePort();
  const driver = spawn("WebKitWebDriver", [`--port=${port}`], { env, stdio: "ignore" });
  const ask = async (method, path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}, ${value.message}`);
    return value;
  };
  let session;
  t.after(async () => {
    if (session) await ask("DELETE", session).catch(() => undefined);
    driver.kill();
    display.kill();
  });
  await until(() => ask("GET", "/status").catch(() => undefined));
  session = `/session/${(await ask("POST", "/session", { capabilities: {} })).sessionId}`;
  const order = (path, body) => ask("POST", session + path, body);
  await order("/window/rect", { width: 1400, height: 1000 });
  return {
    goto: (url) => order("/url", { url }),
    /** Runs `work` in the page. */
    evaluate: (work, ...args) => order("/execute/sync", { script: `return (${work})(...arguments)`, args }),
    /** Picks a file in the input that `selector` finds, as the user would in the chooser. */
    async pick(selector, path) {
      const [element] = Object.values(await order("/element", { using: "css selector", value: selector }));
      await order(`/element/${element}/value`, { text: path });
    },
  };
}

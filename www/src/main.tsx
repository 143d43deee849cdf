import { render } from "preact";
import { watchForBlindness } from "./examination/blind.ts";
import { anyUnsaved, watchForWork } from "./examination/unsaved.ts";
import { rig } from "./record/rig.ts";
import { App } from "./shell/App.tsx";
import { followHistory } from "./shell/history.ts";
import { notify, report } from "./state/notices.ts";
import { study } from "./study/current.ts";
import "./style/base.css";
import "./style/shell.css";
import "./style/viewer.css";
import "./style/analysis.css";
import "./style/study.css";
import "./style/record.css";
import "./style/learn.css";
import "./style/chart.css";

addEventListener("unhandledrejection", (event) => report(event.reason));
addEventListener("beforeunload", (event) => {
  if (rig.taking.value || study.value?.unsaved.value || anyUnsaved.value) event.preventDefault();
});
watchForWork();
watchForBlindness();
followHistory();

// These are the youngest features that the page needs, besides SIMD, whose lack the package itself reports.
const isRecent =
  "OffscreenCanvas" in globalThis &&
  CSS.supports("selector(:has(a))") &&
  CSS.supports("color", "color-mix(in srgb, red, blue)");
if (!isRecent)
  notify(
    "This browser is too old for Rolandic, and parts may fail. It needs Chrome or Edge 111, Firefox 121 or Safari 16.4.",
    true,
  );

render(<App />, document.getElementById("app") ?? document.body);

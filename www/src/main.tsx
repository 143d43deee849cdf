import { render } from "preact";
import { rig } from "./record/rig.ts";
import { App } from "./shell/App.tsx";
import { report } from "./state/notices.ts";
import { workspace } from "./state/workspace.ts";
import { study } from "./study/current.ts";
import "./style/base.css";
import "./style/shell.css";
import "./style/viewer.css";
import "./style/analysis.css";
import "./style/study.css";
import "./style/record.css";
import "./style/learn.css";

addEventListener("unhandledrejection", (event) => report(event.reason));
addEventListener("beforeunload", (event) => {
  if (rig.taking.value || study.value?.unsaved.value || workspace.docs.value.some((doc) => doc.marks.unsaved.value))
    event.preventDefault();
});

render(<App />, document.getElementById("app") ?? document.body);

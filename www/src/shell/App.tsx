import type { VNode } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { AnalysisScreen } from "../analysis/AnalysisScreen.tsx";
import { sessionOf } from "../analysis/session.ts";
import { Learn } from "../learn/Learn.tsx";
import { LaboratoryScreen } from "../profile/LaboratoryScreen.tsx";
import { RecordScreen } from "../record/RecordScreen.tsx";
import { rig } from "../record/rig.ts";
import { Start } from "../start/Start.tsx";
import { dismiss, messageOf, notices } from "../state/notices.ts";
import { GENERAL, workspace } from "../state/workspace.ts";
import { locked, study } from "../study/current.ts";
import { Studies, UnlockDialog } from "../study/Keeping.tsx";
import { StudyScreen } from "../study/StudyScreen.tsx";
import { Icon, IconButton } from "../ui/controls.tsx";
import { Message } from "../ui/Message.tsx";
import { TableQuestion } from "../viewer/TableQuestion.tsx";
import { viewOf } from "../viewer/view.ts";
import { Viewer } from "../viewer/Viewer.tsx";
import { DropVeil } from "./DropVeil.tsx";
import { Header } from "./Header.tsx";
import { update } from "./offline.ts";

function Screen(): VNode {
  const [failure, retry] = useErrorBoundary() as [unknown, () => void];
  const [doc, screen] = [workspace.current.value, workspace.screen.value];
  const analysis = workspace.catalogue.value.analyses.find(({ kind }) => kind === screen);
  if (failure) {
    return (
      <div class="notice failure" role="alert">
        <span>This screen failed ({messageOf(failure)}). Your recordings and marks are still open.</span>
        <button onClick={retry}>Try again</button>
      </div>
    );
  }
  if (screen === "learn") return <Learn />;
  if (screen === "laboratory") return <LaboratoryScreen />;
  if (screen === "record") return <RecordScreen />;
  if (screen === "study") return study.value ? <StudyScreen key={study.value} study={study.value} /> : <Studies />;
  if (!doc || screen === "start") return <Start />;
  if (!analysis && doc.summary.question) return <TableQuestion doc={doc} />;
  const shown = analysis ? sessionOf(doc, analysis) : viewOf(doc);
  return "description" in shown ? <AnalysisScreen key={shown} session={shown} /> : <Viewer key={shown} view={shown} />;
}

export function App(): VNode {
  const screen = workspace.screen.value;
  const origin =
    screen === "record" ? rig.origin.value : GENERAL.includes(screen) ? undefined : workspace.current.value?.origin;
  return (
    <>
      <Header />
      {notices.value.map((notice) => (
        <div class={notice.failure ? "notice failure" : "notice"} role={notice.failure ? "alert" : "status"}>
          <Icon name="warning" />
          <span>
            <Message text={notice.message} />
          </span>
          <IconButton icon="close" label="Dismiss" onClick={() => dismiss(notice)} />
        </div>
      ))}
      {workspace.aside.value.length > 0 && (
        <p class="notice" role="status">
          Work that is not saved is put aside in this tab. It comes back when the study is unblinded or closed.
        </p>
      )}
      {update.value && (
        <div class="notice" role="status">
          <span>
            A new version of Rolandic is ready. It starts when you choose, or once all its windows are closed.
          </span>
          <button onClick={update.value}>Update and reload</button>
          <IconButton icon="close" label="Later" onClick={() => (update.value = undefined)} />
        </div>
      )}
      <Screen />
      {origin && (
        <footer class="origin">
          <b>{origin.simulated ? "Simulated data." : "Sample."}</b> {origin.credit}
        </footer>
      )}
      {locked.value && <UnlockDialog open={locked.value} />}
      <DropVeil />
    </>
  );
}

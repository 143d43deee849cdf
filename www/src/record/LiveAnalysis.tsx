/** An analysis of the growing recording, on the same screen and by the same code as for a file. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Description } from "rolandic/internal";
import { AnalysisScreen } from "../analysis/AnalysisScreen.tsx";
import { type Session, sessionOf } from "../analysis/session.ts";
import { Doc } from "../state/doc.ts";
import { hasCode, report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { now_s, pause } from "./protocol.ts";
import { rig } from "./rig.ts";
import { joined } from "./takes.ts";

/** The analyses that can follow a recording, each as its kind and its label. */
export function liveAnalyses(): (readonly [string, string])[] {
  const { analyses } = workspace.catalogue.value;
  return [["", "None"], ...analyses.flatMap(({ kind, live }) => (live ? [[kind, live.label] as const] : []))];
}

function liveSettings({ fields }: Description): Record<string, string> {
  return Object.fromEntries(fields.flatMap(({ key, live }) => (live === null ? [] : [[key, live]])));
}

export function LiveAnalysis({ description }: { description: Description }): VNode {
  const session = useSignal<Session | undefined>(undefined);
  useEffect(() => {
    let isShown = true;
    const renew = async (): Promise<void> => {
      const [tail, id] = [rig.tail.value, rig.taking.value?.label.id];
      if (!tail || document.hidden) return;
      const file = id && description.live?.takes_all ? new File([await joined(id)], tail.name) : tail;
      const doc = await Doc.growing(session.value?.doc, file, rig.origin.value);
      if (doc === session.value?.doc) return;
      sessionOf(doc, description).edit(session.value?.edits.value ?? liveSettings(description));
      session.value = sessionOf(doc, description);
    };
    const keepUp = async (): Promise<void> => {
      while (isShown) {
        const began_s = now_s();
        await renew().catch(
          (problem) => ["no_channels", "empty_file"].some((code) => hasCode(problem, code)) || report(problem),
        );
        while (isShown && session.value?.progress.value !== undefined) await pause(0.1);
        // As the recording grows, the analysis takes at most a third of the time.
        await pause(Math.max(1, 2 * (now_s() - began_s)));
      }
    };
    void keepUp();
    return () => {
      isShown = false;
      session.value?.stop();
    };
  }, []);
  return session.value ? (
    <AnalysisScreen key={session.value} session={session.value} live />
  ) : (
    <p class="hint">Waiting for samples…</p>
  );
}

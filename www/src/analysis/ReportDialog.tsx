import type { VNode } from "preact";
import { VisitDialog } from "../report/VisitDialog.tsx";
import type { Display } from "./display.ts";
import type { Session } from "./session.ts";

/** The report of the visit, beginning with the analysis in view. */
export function ReportDialog(props: { session: Session; display: Display; onClose: () => void }): VNode {
  const { session, display, onClose } = props;
  return <VisitDialog doc={session.doc} shown={{ session, display }} onClose={onClose} />;
}

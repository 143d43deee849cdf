/** Warnings, the gravest first. All but the first few fold away. */

import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import { Icon } from "./controls.tsx";
import { counted } from "./format.ts";
import { canReach, ControlLink, Message } from "./Message.tsx";
import { type Caution, ranked, REMEDIES, type Warning } from "./ranking.ts";
import { fieldsOf, SpeakerContext } from "./vocabulary.ts";
import { partsOf } from "./wording.ts";

const UNFOLDED_WARNINGS = 3;
/** Of one code: enough for right and left, and for each kind of alert. */
const UNFOLDED_MESSAGES = 3;

/** Leads to the control that answers the warning, unless its messages name one themselves. */
function Remedy({ code, messages }: Caution): VNode | null {
  const speaker = useContext(SpeakerContext);
  const fields = fieldsOf(speaker.kind);
  const namesOne = messages.some((message) => partsOf(message, fields).length > 1);
  const field = fields.find((own) => REMEDIES[code]?.includes(own.key) && canReach(own, speaker));
  if (namesOne || !field) return null;
  return (
    <>
      {" "}
      See <ControlLink field={field} />.
    </>
  );
}

function Item(caution: Caution): VNode {
  const { code, gravity, messages } = caution;
  const shown = messages.slice(0, UNFOLDED_MESSAGES);
  const folded = messages.slice(UNFOLDED_MESSAGES);
  return (
    <li key={code} class={gravity} data-code={code}>
      <Icon name="warning" />
      <div>
        {shown.map((message, index) => (
          <div>
            <Message text={message} />
            {index === shown.length - 1 && <Remedy {...caution} />}
          </div>
        ))}
        {folded.length > 0 && (
          <details>
            <summary>{folded.length} more of this kind</summary>
            {folded.map((message) => (
              <div>
                <Message text={message} />
              </div>
            ))}
          </details>
        )}
      </div>
    </li>
  );
}

export function Warnings({ warnings }: { warnings: readonly Warning[] }): VNode | null {
  if (warnings.length === 0) return null;
  const cautions = ranked(warnings);
  const folded = cautions.slice(UNFOLDED_WARNINGS);
  const grave = folded.filter(({ gravity }) => gravity === "grave").length;
  return (
    <div class="warnings">
      <ul aria-label="Warnings">{cautions.slice(0, UNFOLDED_WARNINGS).map(Item)}</ul>
      {folded.length > 0 && (
        <details>
          <summary>
            {counted(folded.length, "more warning")}
            {grave > 0 && `, ${grave} of weight for the result`}
          </summary>
          <ul aria-label="More warnings">{folded.map(Item)}</ul>
        </details>
      )}
    </div>
  );
}

/** How the viewer's screen is shared out. It stays as it is from one recording to the next. */

import { signal } from "@preact/signals";

export const PANEL_WIDTH = { least: 300, usual: 310 };

export const arrangement = {
  showsPanel: signal(true),
  panelWidth: signal(PANEL_WIDTH.usual),
  /** Whether the traces take the whole window. */
  fills: signal(false),
};

/** A name that every system takes, and that cannot lead elsewhere. */
export function fileName(name: string): string {
  return name.replace(/[^\p{L}\p{N}.'()+_-]+/gu, "-").replace(/^[.-]+/, "");
}

/** Hands a file to the browser to save. */
export function download(name: string, content: Blob | string, type = "text/plain"): void {
  // Excel reads CSV as UTF-8 only after a byte-order mark.
  const blob =
    typeof content === "string" ? new Blob([type === "text/csv" ? "\ufeff" : "", content], { type }) : content;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = fileName(name);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function stem(name: string): string {
  return name.replace(/\.[^.]*$/, "");
}

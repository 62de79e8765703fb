const SAVING_MS = 60_000;

/** For an answer that may be a refusal: a plain link would save that as the file, and never show its reason. */
export function saveFile(content: Blob, name: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MS);
}

/** What a downloaded model is called. Only plain letters and digits of its name reach a header or a path. */
export function modelFileName(
  { id, model }: { id: string; model: string },
  format: string,
): string {
  const plain = (text: string) =>
    text
      .normalize("NFKD")
      .replace(/\p{Mark}/gu, "")
      .match(/\w+/g)
      ?.join("-")
      .slice(0, 60);
  return `${plain(model) ?? "model"}-${plain(id)}.${format}`;
}

/** What a classifier's probability is called beside a prediction of this name. */
export function probabilityName(name: string): string {
  return name === "prediction" ? "probability" : `${name}_probability`;
}

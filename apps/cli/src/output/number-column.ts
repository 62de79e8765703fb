import { shortNumber, type TableColumn } from "./table.js";

/** For numbers of unlike sizes, each with six digits of its own. */
export function numberColumn(
  title: string,
  values: (number | null | undefined)[],
): TableColumn {
  return {
    title,
    right: true,
    cells: values.map((value) =>
      typeof value === "number" ? shortNumber(value) : "-",
    ),
  };
}

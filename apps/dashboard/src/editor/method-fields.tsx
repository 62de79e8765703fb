import {
  DEFAULT_FACTOR,
  DEFAULT_FOLDS,
  DEFAULT_ROUND_SIZE,
  DEFAULT_TRIALS,
  DEFAULT_VALIDATION_FRACTION,
  search,
  validation,
  type DatasetView,
} from "@gridfold/spec";
import { Card } from "../ui/page.js";
import type { Edit } from "./config-text.js";
import type { Draft } from "./draft.js";
import { CONFIG_KEYS, ConfigField, keysOf, spell } from "./fields.js";

interface Setting {
  key: string;
  label: string;
  /** The methods that use it, if not all do. */
  methods?: string[];
  blank?: string | number;
}

const SETTINGS: Record<"validation" | "search", Setting[]> = {
  validation: [
    {
      key: "folds",
      label: "Folds",
      methods: ["kfold", "stratified", "group", "time"],
      blank: DEFAULT_FOLDS,
    },
    {
      key: "repeats",
      label: "Repeats",
      methods: ["kfold", "stratified", "holdout", "group"],
      blank: 1,
    },
    {
      key: "column",
      label: "Column",
      methods: ["column", "group", "time"],
      blank: "Automatic",
    },
    { key: "gap", label: "Gap", methods: ["time"], blank: "None" },
    {
      key: "validationFraction",
      label: "Validation share",
      methods: ["holdout"],
      blank: DEFAULT_VALIDATION_FRACTION,
    },
    { key: "testFraction", label: "Test share" },
    {
      key: "keepCopiesTogether",
      label: "Keep copies together",
      methods: ["kfold", "stratified", "holdout", "group"],
      blank: "Off",
    },
  ],
  search: [
    {
      key: "trials",
      label: "Trials for each model",
      methods: ["random", "halving", "tpe"],
      blank: DEFAULT_TRIALS,
    },
    {
      key: "resource",
      label: "Start with fewer",
      methods: ["halving"],
      blank: "Automatic",
    },
    {
      key: "factor",
      label: "Keep one in",
      methods: ["halving"],
      blank: DEFAULT_FACTOR,
    },
    {
      key: "roundSize",
      label: "Round size",
      methods: ["tpe"],
      blank: DEFAULT_ROUND_SIZE,
    },
    { key: "maxSeconds", label: "Time limit in seconds", blank: "None" },
  ],
};

const SEARCH_NOTES = new Map([
  ["grid", "Tries every point of every grid."],
  ["random", "Tries points drawn at random from the lists and ranges."],
  [
    "halving",
    "Scores many candidates on cheap fits, and gives only the best a full one.",
  ],
  ["tpe", "Learns from the scores so far where to look next."],
]);

const SCHEMAS = { validation: keysOf(validation), search: keysOf(search) };

/** A method, and the settings that it uses. Choosing another drops those that it would refuse. */
function Method({
  draft,
  section,
  label,
  columns,
}: {
  draft: Draft;
  section: keyof typeof SETTINGS;
  label: string;
  columns?: string[];
}) {
  const schemas = SCHEMAS[section];
  // `models: auto` chooses by the data what a list has defaults for.
  const schemaOf = (key: string) =>
    draft.isAuto ? { ...schemas[key], default: undefined } : schemas[key];
  const method = spell(
    draft.at([section, "method"]) ?? schemaOf("method")?.default,
  );
  const uses = (chosen: string, { methods }: Setting) =>
    methods?.includes(chosen) ?? true;
  const drop = (chosen: string) =>
    SETTINGS[section]
      .filter((each) => !uses(chosen, each))
      .map(({ key }): Edit => [[section, key], undefined]);
  return (
    <>
      <ConfigField
        draft={draft}
        path={[section, "method"]}
        label={label}
        schema={schemaOf("method")}
        blank="Automatic"
        along={drop}
      />
      {SETTINGS[section]
        .filter(
          (each) =>
            uses(method, each) || draft.at([section, each.key]) !== undefined,
        )
        .map(({ key, blank, ...setting }) => (
          <ConfigField
            key={key}
            draft={draft}
            path={[section, key]}
            label={setting.label}
            schema={schemaOf(key)}
            blank={
              draft.isAuto || (key === "trials" && method === "halving")
                ? "Automatic"
                : blank?.toString()
            }
            options={key === "column" ? columns : undefined}
          />
        ))}
    </>
  );
}

export function ValidationFields({
  draft,
  dataset,
}: {
  draft: Draft;
  dataset: DatasetView | undefined;
}) {
  return (
    <Card title="Validation" note={SCHEMAS.validation.method?.description}>
      <div className="fields">
        <Method
          draft={draft}
          section="validation"
          label="Validation method"
          columns={dataset?.columns.map(({ name }) => name)}
        />
        <ConfigField
          draft={draft}
          path={["seed"]}
          label="Seed"
          schema={CONFIG_KEYS.seed}
        />
        <ConfigField
          draft={draft}
          path={["refitOnAllRows"]}
          label="Refit on all rows"
          schema={CONFIG_KEYS.refitOnAllRows}
          blank="Off"
        />
      </div>
    </Card>
  );
}

export function SearchFields({ draft }: { draft: Draft }) {
  return (
    <Card
      title="Search"
      note={SEARCH_NOTES.get(spell(draft.at(["search", "method"]) ?? "grid"))}
    >
      <div className="fields">
        <Method draft={draft} section="search" label="Search method" />
      </div>
    </Card>
  );
}

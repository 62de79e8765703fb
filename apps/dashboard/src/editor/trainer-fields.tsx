import {
  formatValues,
  readValues,
  trainerParamName,
  type ReadyTrainer,
} from "@gridfold/spec";
import { Plus, X } from "lucide-react";
import { useId, useState } from "react";
import { Link } from "wouter";
import { useReadyTrainers } from "../api/use-trainers.js";
import { capitalized } from "../format/text.js";
import { isRecord } from "../is-record.js";
import { Input } from "../ui/controls.js";
import { Notice } from "../ui/states.js";
import type { Path } from "./config-text.js";
import type { Draft } from "./draft.js";
import { ConfigField, spell } from "./fields.js";
import { valuesOf, type Param } from "./param-values.js";
import { RangeOr } from "./range-fields.js";

const UNREADABLE =
  "Close its brackets and quotes. Write a list as `[64, 32]`, and put quotes around a text with punctuation.";

interface ValuesProps extends Param {
  isNew: boolean;
  onEdit: () => void;
  onRemove: () => void;
}

function ValuesField({ isNew, onEdit, onRemove, ...param }: ValuesProps) {
  const { draft, name } = param;
  const { fixedPath, gridPath, choices, error, values, setValues } =
    valuesOf(param);
  const isUnreadable = typeof choices === "string";
  function read(text: string): void {
    onEdit();
    const list = readValues(text);
    if (list) setValues(list);
    // As a fixed value, half a list would pass for a text. In the grid it is refused.
    else draft.edit([fixedPath, undefined], [gridPath, text]);
  }
  const remove = (
    <button
      type="button"
      className="button quiet small remove-param"
      aria-label={`Remove the parameter ${name}`}
      title="Remove"
      onClick={() => {
        setValues([]);
        onRemove();
      }}
    >
      <X />
    </button>
  );
  return (
    <RangeOr
      {...param}
      isNumeric={values.every((value) => typeof value === "number")}
      asksWhole
      tools={remove}
    >
      <Input
        label={name}
        placeholder="default"
        autoFocus={isNew}
        error={isUnreadable && !readValues(choices) ? UNREADABLE : error}
        value={isUnreadable ? choices : formatValues(values)}
        onChange={read}
      />
    </RangeOr>
  );
}

interface NewParamProps {
  known: string[];
  shown: string[];
  onAdd: (name: string) => void;
}

function NewParam({ known, shown, onAdd }: NewParamProps) {
  const [typed, setTyped] = useState("");
  const list = useId();
  const name = typed.trim();
  const fault = shown.includes(name)
    ? "it has a field already."
    : trainerParamName.safeParse(name).error?.issues[0]?.message;
  return (
    <form
      className="new-param"
      onSubmit={(event) => {
        event.preventDefault();
        onAdd(name);
        setTyped("");
      }}
    >
      <Input
        label="New parameter"
        placeholder="its name"
        list={list}
        error={name && fault ? capitalized(fault) : undefined}
        value={typed}
        onChange={setTyped}
      />
      <datalist id={list}>
        {known
          .filter((each) => !shown.includes(each))
          .map((each) => (
            <option key={each} value={each} />
          ))}
      </datalist>
      <button
        className="button"
        aria-label="Add the parameter"
        disabled={fault !== undefined}
      >
        <Plus /> Add
      </button>
    </form>
  );
}

/**
 * The stated parameters, and those whose fields were added or edited here. Those stay in their order
 * while typing moves one between `params` and `grid`, or out of both.
 */
function useParamNames(draft: Draft, entry: Path) {
  const [kept, setKept] = useState<string[]>([]);
  const stated = ["params", "grid"]
    .map((part) => draft.at([...entry, part]))
    .flatMap((given) => (isRecord(given) ? Object.keys(given) : []));
  const names = [...new Set([...kept, ...stated])];
  return {
    names,
    keep: (name: string) => setKept([...new Set([...names, name])]),
    drop: (name: string) => setKept(names.filter((each) => each !== name)),
  };
}

function titleOf({ name, library }: ReadyTrainer): string {
  return library ? `${name} (${library})` : name;
}

export function TrainerFields({ draft, entry }: { draft: Draft; entry: Path }) {
  const trainers = useReadyTrainers();
  const chosen = spell(draft.at([...entry, "trainer"]));
  const { names, keep, drop } = useParamNames(draft, entry);
  const [added, setAdded] = useState<string>();
  const known = trainers?.find(({ name }) => name === chosen)?.params ?? [];
  const namePath = [...entry, "name"];
  const isNamed = ![chosen, draft.at([...entry, "type"])].includes(
    draft.at(namePath),
  );
  return (
    <>
      <ConfigField
        draft={draft}
        path={[...entry, "trainer"]}
        label="Trainer"
        options={(trainers ?? []).map((each) => ({
          value: each.name,
          title: titleOf(each),
        }))}
        along={(next) => (isNamed ? [] : [[namePath, next]])}
      />
      {trainers?.length === 0 && (
        <Notice tone="info" title="No worker has a trainer ready">
          List your estimators or commands in a trainers file, and start a
          worker with{" "}
          <code>GRIDFOLD_TRAINERS=trainers.yaml gridfold worker</code>.{" "}
          <Link href="/workers">Workers</Link> shows any that cannot start.
        </Notice>
      )}
      {names.map((name) => (
        <ValuesField
          key={name}
          {...{ draft, entry, name }}
          isNew={name === added}
          onEdit={() => {
            keep(name);
            setAdded(undefined);
          }}
          onRemove={() => drop(name)}
        />
      ))}
      <NewParam
        known={known}
        shown={names}
        onAdd={(name) => {
          keep(name);
          setAdded(name);
        }}
      />
    </>
  );
}

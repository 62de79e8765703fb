import { EXPERIMENT_STATUSES } from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { FlaskConical, Plus, SearchX, Sparkles } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { addressOf, chosen, useAddress } from "../address.js";
import { experimentList } from "../api/queries.js";
import { Input, Select, toggled } from "../ui/controls.js";
import { PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { capitalized } from "../format/text.js";
import { Pager, Table, useCursor } from "../ui/table.js";
import { useSettled } from "../ui/use-settled.js";
import { HEAD, Row } from "./experiment-row.js";

const PAGE_SIZE = 30;

function NoneYet() {
  return (
    <Empty
      icon={FlaskConical}
      title="No experiments yet"
      action={
        <Link className="button primary large" href="/fit">
          Fit your first model
        </Link>
      }
    >
      Drop a file, pick the column to predict, and Gridfold finds a model for
      it. What you start with <code>gridfold fit</code> or{" "}
      <code>gridfold run</code> shows here too.
    </Empty>
  );
}

function NoMatch() {
  const [, change] = useAddress();
  return (
    <Empty
      icon={SearchX}
      title="No experiment matches"
      action={
        <button
          className="button"
          onClick={() => change({ search: null, status: null, after: null })}
        >
          Clear the filters
        </button>
      }
    />
  );
}

function Toolbar({
  search,
  status,
  picked,
}: {
  search: string;
  status: string | undefined;
  picked: string[];
}) {
  const [, change] = useAddress();
  return (
    <div className="row toolbar">
      <div className="search-box">
        <Input
          label="Search experiments"
          layout="hidden"
          type="search"
          placeholder="Name, target or dataset"
          value={search}
          onChange={(text) => change({ search: text, after: null })}
        />
      </div>
      <Select
        label="Status"
        layout="hidden"
        blank="Any status"
        value={status ?? ""}
        options={EXPERIMENT_STATUSES.map((value) => ({
          value,
          title: capitalized(value),
        }))}
        onChange={(value) => change({ status: value, after: null })}
      />
      {picked.length > 0 && (
        <Link className="button" href={addressOf("/compare", { id: picked })}>
          Compare {picked.length} selected
        </Link>
      )}
    </div>
  );
}

export function ExperimentsPage() {
  const [address] = useAddress();
  const [picked, setPicked] = useState<string[]>([]);
  const search = address.get("search") ?? "";
  const status = chosen(address.get("status"), EXPERIMENT_STATUSES);
  const filters = {
    search: useSettled(search.trim()),
    status,
    cursor: useCursor(),
  };
  const list = useQuery({
    ...experimentList({ ...filters, limit: PAGE_SIZE }),
    placeholderData: keepPreviousData,
  });
  const isFiltered =
    list.isPlaceholderData || Object.values(filters).some(Boolean);
  return (
    <>
      <PageHead
        title="Experiments"
        actions={
          <>
            <Link className="button primary" href="/fit">
              <Sparkles /> Fit a model
            </Link>
            <Link className="button" href="/experiments/new">
              <Plus /> New experiment
            </Link>
          </>
        }
      />
      <div className="card">
        <Toolbar search={search} status={status} picked={picked} />
        <Loaded query={list} height={280}>
          {(page) => {
            if (page.items.length === 0) {
              return isFiltered ? <NoMatch /> : <NoneYet />;
            }
            return (
              <>
                <Table label="Experiments" head={HEAD}>
                  {page.items.map((experiment) => (
                    <Row
                      key={experiment.id}
                      experiment={experiment}
                      isPicked={picked.includes(experiment.id)}
                      onPick={(isPicked) =>
                        setPicked(toggled(picked, experiment.id, isPicked))
                      }
                    />
                  ))}
                </Table>
                <Pager page={page} size={PAGE_SIZE} />
              </>
            );
          }}
        </Loaded>
      </div>
    </>
  );
}

import { Compass } from "lucide-react";
import { Link } from "wouter";
import { PageHead } from "../ui/page.js";
import { Empty } from "../ui/states.js";

export function Missing({
  what,
  list,
}: {
  what: string;
  list: "experiments" | "datasets";
}) {
  return (
    <>
      <PageHead title="Not found" />
      <div className="card">
        <Empty
          icon={Compass}
          title={`There is no such ${what}`}
          action={
            <Link className="button" href={`/${list}`}>
              See all {list}
            </Link>
          }
        >
          It may have been deleted, or the address may be mistyped.
        </Empty>
      </div>
    </>
  );
}

export function NotFound() {
  return <Missing what="page" list="experiments" />;
}

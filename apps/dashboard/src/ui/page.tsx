import { useEffect, useId, type ReactNode } from "react";
import { Link } from "wouter";

interface PageHeadProps {
  title: string;
  badge?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

let hasShownPage = false;

export function PageHead({ title, badge, actions, children }: PageHeadProps) {
  useEffect(() => {
    document.title = `${title} · Gridfold`;
  }, [title]);
  useEffect(() => {
    // As after a page load, the reader and the keyboard start again from the top.
    if (hasShownPage) {
      document.getElementById("main")?.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
    hasShownPage = true;
  }, []);
  return (
    <div className="page-head">
      <div className="page-title">
        <div className="row">
          <h1>{title}</h1>
          {badge}
        </div>
        {children && <div className="page-facts">{children}</div>}
      </div>
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

interface CardProps {
  title: string;
  note?: ReactNode;
  tools?: ReactNode;
  /** A table runs to the card's edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, note, tools, flush, children }: CardProps) {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <div>
          <h2 id={id}>{title}</h2>
          {note && <p className="note">{note}</p>}
        </div>
        {tools && <div className="row">{tools}</div>}
      </div>
      {flush ? children : <div className="card-body">{children}</div>}
    </section>
  );
}

export interface Tab {
  /** The last part of its address. The first tab has none. */
  path?: string;
  title: string;
  count?: number;
}

export function Tabs({
  base,
  tabs,
  current,
}: {
  base: string;
  tabs: Tab[];
  current?: string;
}) {
  return (
    <nav className="tabs" aria-label="Views">
      {tabs.map(({ path, title, count }) => (
        <Link
          key={title}
          href={path ? `${base}/${path}` : base}
          aria-current={path === current ? "page" : undefined}
        >
          {title}
          {count !== undefined && <span className="count">{count}</span>}
        </Link>
      ))}
    </nav>
  );
}

export function Stat({
  label,
  value,
  children,
}: {
  label: string;
  value: ReactNode;
  children?: ReactNode;
}) {
  return (
    <div className="stat">
      <dt>{label}</dt>
      <dd className="stat-value">{value}</dd>
      {children && <dd className="note">{children}</dd>}
    </div>
  );
}

export function Facts({
  facts,
}: {
  facts: [label: string, value: ReactNode][];
}) {
  return (
    <dl className="facts">
      {facts.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

import type { UseQueryResult } from "@tanstack/react-query";
import {
  CircleAlert,
  Info,
  TriangleAlert,
  type LucideIcon,
} from "lucide-react";
import type { ReactNode } from "react";
import { ApiError } from "../api/request.js";
import { Fault } from "./fault.js";

const typeset = (content: ReactNode) =>
  typeof content === "string" ? <Fault message={content} /> : content;

export function Skeleton({ height = 200 }: { height?: number }) {
  return (
    <div
      className="skeleton"
      role="status"
      aria-label="Loading"
      style={{ height }}
    />
  );
}

interface EmptyProps {
  icon?: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps) {
  return (
    <div className="empty">
      {Icon && (
        <span className="empty-icon">
          <Icon />
        </span>
      )}
      <p className="empty-title">{title}</p>
      {children && <div className="empty-text">{typeset(children)}</div>}
      {action && <div className="row">{action}</div>}
    </div>
  );
}

const TONE_ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

interface NoticeProps {
  tone: keyof typeof TONE_ICONS;
  title?: string;
  action?: ReactNode;
  children: ReactNode;
}

export function Notice({ tone, title, action, children }: NoticeProps) {
  const Icon = TONE_ICONS[tone];
  return (
    <div
      className={`notice ${tone}`}
      role={tone === "error" ? "alert" : undefined}
    >
      <Icon />
      <div className="notice-text">
        {title && <strong>{title}. </strong>}
        {typeset(children)}
      </div>
      {action}
    </div>
  );
}

export function Notices({
  tone,
  messages,
}: {
  tone: NoticeProps["tone"];
  messages: string[];
}) {
  return [...new Set(messages)].map((message) => (
    <Notice key={message} tone={tone}>
      {message}
    </Notice>
  ));
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  height?: number;
  /** The title over the reason, if there is no answer. */
  failure?: string;
  children: (data: Data) => ReactNode;
}

/** Shows an answer, or that it is on its way, or why there is none. An old answer outlasts an outage. */
export function Loaded<Data>({
  query,
  height,
  failure,
  children,
}: LoadedProps<Data>) {
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return <Skeleton height={height} />;
  const isRefusal =
    query.error instanceof ApiError &&
    query.error.status >= 400 &&
    query.error.status < 500;
  return (
    <div role="alert">
      <Empty
        icon={CircleAlert}
        title={
          failure ??
          (isRefusal ? "This cannot be shown" : "This could not be loaded")
        }
        action={
          !isRefusal && (
            <button className="button" onClick={() => void query.refetch()}>
              Try again
            </button>
          )
        }
      >
        {query.error.message}
      </Empty>
    </div>
  );
}

import type { ServerView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Contrast, LogOut } from "lucide-react";
import { Link, useLocation } from "wouter";
import { useConnection } from "../api/live.js";
import { read } from "../api/queries.js";
import logo from "./logo.svg";
import { switchTheme } from "./theme.js";

const SECTIONS = [
  "Fit",
  "Experiments",
  "Compare",
  "Forecast",
  "Datasets",
  "Workers",
];

const CONNECTION_WORDS = {
  connecting: "Connecting",
  live: "Live",
  lost: "Reconnecting",
};

export function TopBar() {
  const [location] = useLocation();
  const current = location.split("/")[1] || "experiments";
  const connection = useConnection();
  const server = useQuery(read<ServerView>(["server"], ""));
  return (
    <header className="top-bar">
      <div className="top-bar-row">
        <Link href="/" className="brand">
          <img src={logo} alt="" width={18} height={18} />
          Gridfold
        </Link>
        <nav aria-label="Sections">
          {SECTIONS.map((title) => (
            <Link
              key={title}
              href={`/${title.toLowerCase()}`}
              aria-current={
                title.toLowerCase() === current ? "page" : undefined
              }
            >
              {title}
            </Link>
          ))}
        </nav>
        <div className="top-bar-tools">
          <span
            role="status"
            aria-label="Connection"
            className={`connection ${connection}`}
          >
            {CONNECTION_WORDS[connection]}
          </span>
          <a className="button quiet" href="/docs">
            API
          </a>
          <button
            className="button quiet icon"
            aria-label="Switch between light and dark"
            title="Light or dark"
            onClick={switchTheme}
          >
            <Contrast />
          </button>
          {server.data?.hasToken && (
            <form method="post" action="/sign-out">
              <button
                className="button quiet icon"
                aria-label="Sign out"
                title="Sign out"
              >
                <LogOut />
              </button>
            </form>
          )}
        </div>
      </div>
      {connection === "lost" && (
        <p className="offline">
          The server is not answering. This page will catch up when it is back.
        </p>
      )}
    </header>
  );
}

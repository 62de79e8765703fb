import { unescape } from "node:querystring";
import { Refusal } from "@gridfold/spec";

const EXAMPLE = "http://127.0.0.1:5000";
const LOCAL_STORE =
  /^(file|sqlite|postgresql|mysql|mssql)(\+\w+)?:|^[./~]|^mlruns/i;

export interface Address {
  /** With no credentials, so it may be printed, and no slash at its end. */
  url: string;
  headers: Record<string, string>;
  /** What must not be printed, even if the server says it back. */
  secrets: string[];
}

/** No message repeats the text, which may hold a password. */
function parseUrl(text: string | undefined, source: string): URL {
  if (!text) {
    throw new Refusal(
      `Name the MLflow server, as in --mlflow ${EXAMPLE}, or set MLFLOW_TRACKING_URI.`,
    );
  }
  if (/^databricks/i.test(text)) {
    throw new Refusal(
      `${source} names a Databricks profile, which only MLflow's Python client can read. Give a tracking server's address, such as ${EXAMPLE}.`,
    );
  }
  if (LOCAL_STORE.test(text)) {
    throw new Refusal(
      `${source} names a folder or a database, and Gridfold needs a tracking server. ` +
        `Start one on it with \`mlflow server --backend-store-uri URI\`, and give its address, such as ${EXAMPLE}.`,
    );
  }
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new Refusal(`${source} must be an address such as ${EXAMPLE}.`);
  }
  // An unescaped / ? or # ends the host early, and the password would pass for a port and a path.
  if (/^https?:\/\/[^/?#]*[/?#].*@/is.test(text)) {
    throw new Refusal(
      `${source} seems to hold a password with a /, ? or # in it. Put the password in MLFLOW_TRACKING_PASSWORD.`,
    );
  }
  return new URL(text);
}

/** As in MLflow's client, a name and password come before a token. */
function credentialsOf(url: URL, env: NodeJS.ProcessEnv): [string, string[]] {
  const user = unescape(url.username) || env.MLFLOW_TRACKING_USERNAME;
  const password = unescape(url.password) || env.MLFLOW_TRACKING_PASSWORD;
  if (user && (password || url.username)) {
    const pair = Buffer.from(`${user}:${password ?? ""}`).toString("base64");
    return [`Basic ${pair}`, [pair, password || user]];
  }
  const token = headerText(env, "MLFLOW_TRACKING_TOKEN");
  if (token) return [`Bearer ${token}`, [token]];
  if (!user && !password) return ["", []];
  throw new Refusal(
    "Set both MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or neither.",
  );
}

function headerText(env: NodeJS.ProcessEnv, name: string): string {
  const text = env[name]?.trim() ?? "";
  if (/^[ -~]*$/.test(text)) return text;
  throw new Refusal(`${name} holds a character that HTTP cannot send.`);
}

/** Where to send, and as whom: from `--mlflow`, and the variables that MLflow's own client reads. */
export function readAddress(
  flag: string | true,
  env: NodeJS.ProcessEnv,
): Address {
  const url =
    flag === true
      ? parseUrl(env.MLFLOW_TRACKING_URI?.trim(), "MLFLOW_TRACKING_URI")
      : parseUrl(flag.trim(), "--mlflow");
  const [authorization, secrets] = credentialsOf(url, env);
  const workspace = headerText(env, "MLFLOW_WORKSPACE");
  return {
    url: `${url.origin}${url.pathname.replace(/\/+$/, "")}`,
    headers: {
      ...(authorization && { Authorization: authorization }),
      ...(workspace && { "X-MLFLOW-WORKSPACE": workspace }),
    },
    secrets,
  };
}

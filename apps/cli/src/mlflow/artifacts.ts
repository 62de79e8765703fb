import { MlflowFailure, type MlflowConnection } from "./connection.js";
import type { StoredRun } from "./stored-run.js";
import type { FileSource } from "./wanted-run.js";

const ROUTE = "/api/2.0/mlflow-artifacts/artifacts";
const TOO_LARGE = 413;

/** Where the tracking server takes a run's files, if it does. It is never an address on another host. */
export function proxyUrl(
  server: string,
  artifactUri: string,
): string | undefined {
  if (!URL.canParse(artifactUri)) return undefined;
  const { protocol, host, origin, pathname } = new URL(artifactUri);
  const own = new URL(server);
  const path = pathname.replace(/\/+$/, "");
  if (protocol === "mlflow-artifacts:" && [own.host, ""].includes(host)) {
    return `${server}${ROUTE}/${path.replace(/^\/+/, "")}`;
  }
  const isOwn = origin === own.origin && path.includes(`${ROUTE}/`);
  return isOwn ? `${origin}${path}` : undefined;
}

/** Uploads through the server's artifact proxy. A failure is kept for the end, so that the scores still arrive. */
export class Artifacts {
  /** Why some files were not sent. */
  failure: string | undefined;
  private isDown = false;

  constructor(private readonly connection: MlflowConnection) {}

  /** Whether all arrived. A file takes the place of one with its path, so this may be repeated. */
  async upload(run: StoredRun, sources: FileSource[]): Promise<boolean> {
    const { connection } = this;
    const root = proxyUrl(connection.url, run.artifactUri);
    if (root === undefined) {
      const place = run.artifactUri.replace(/\/\/.*@/, "//");
      this.failure ??=
        `MLflow keeps the files of these runs at ${connection.quotable(place)}, and Gridfold can only send files through the tracking server. ` +
        "Start that with --serve-artifacts and no --default-artifact-root, and export to a new MLflow experiment with --mlflow-experiment.";
      return false;
    }
    if (this.isDown) return false;
    try {
      for (const source of sources) {
        for await (const [path, content] of source.read()) {
          await this.put(`${root}/${path}`, content);
        }
      }
      return true;
    } catch (error) {
      if (!(error instanceof MlflowFailure)) throw error;
      this.failure ??= `The server's artifact store did not take them. ${error.message}`;
      // Every other run would wait through the same retries.
      this.isDown ||= error.facts.status !== TOO_LARGE;
      return false;
    }
  }

  private async put(url: string, content: Uint8Array | string): Promise<void> {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    await this.connection.retrying(() =>
      this.connection.request("PUT", url, "application/octet-stream", bytes),
    );
  }
}

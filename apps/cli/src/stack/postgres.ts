import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { chown, open, readFile, rename, rm, writeFile } from "node:fs/promises";
import { connect, createServer, type AddressInfo } from "node:net";
import path from "node:path";
import { repeat } from "@gridfold/scheduler/process";
import { messageOf, Refusal } from "@gridfold/spec";
import { preparePostgresHome, type PostgresHome } from "./postgres-home.js";

const USER = "gridfold";
const WATCH_MS = 2000;

export interface EmbeddedPostgres {
  url: string;
  /** Where its data really is. */
  folder: string;
  stop(): Promise<void>;
}

/** Output goes to a file, because the server outlives `pg_ctl` and would hold a pipe open. */
async function runProgram(
  { bin, folder, account }: PostgresHome,
  name: string,
  args: string[],
  meanwhile?: () => void,
): Promise<void> {
  const logPath = path.join(folder, "postgres.log");
  const log = await open(logPath, "a");
  const { size } = await log.stat();
  const child = spawn(path.join(bin, name), args, {
    ...account,
    cwd: folder,
    env: {
      PATH: process.env.PATH,
      SystemRoot: process.env.SystemRoot,
      LC_ALL: "C",
    },
    stdio: ["ignore", log.fd, log.fd],
    detached: true,
    windowsHide: true,
  });
  meanwhile?.();
  const exited: unknown[] = await once(child, "exit").finally(() =>
    log.close(),
  );
  if (exited[0] === 0) return;
  const said = (await readFile(logPath))
    .subarray(size)
    .toString()
    .trim()
    .split("\n")
    .slice(-8);
  throw new Refusal(
    `The embedded Postgres failed in ${name}. ${logPath} ends:\n${said.join("\n")}`,
  );
}

/** A cluster gets its name only when it is whole, so a start that is killed leaves no half of one. */
async function createCluster(
  home: PostgresHome,
  meanwhile?: () => void,
): Promise<void> {
  const passwordFile = path.join(home.folder, "password");
  await writeFile(passwordFile, randomBytes(24).toString("hex"), {
    mode: 0o600,
  });
  if (home.account) {
    await chown(passwordFile, home.account.uid, home.account.gid);
  }
  await rm(path.join(home.folder, "draft"), { recursive: true, force: true });
  await runProgram(
    home,
    "initdb",
    [
      "--pgdata=draft",
      `--username=${USER}`,
      "--pwfile=password",
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--locale=C",
    ],
    meanwhile,
  );
  await rename(path.join(home.folder, "draft"), path.join(home.folder, "data"));
}

async function findFreePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function answers(connectionString: string): Promise<boolean> {
  const { default: pg } = await import("pg");
  const client = new pg.Client({
    connectionString,
    connectionTimeoutMillis: 3000,
  });
  client.on("error", () => undefined);
  return client
    .connect()
    .then(() => client.end())
    .then(
      () => true,
      () => false,
    );
}

/**
 * Starts the data folder's Postgres on loopback, or takes over one that a killed stack left. `meanwhile`
 * is called whenever there is a program to wait for.
 */
export async function startPostgres(
  dataDir: string,
  meanwhile?: () => void,
): Promise<EmbeddedPostgres> {
  const home = await preparePostgresHome(dataDir);
  const { folder } = home;
  if (!existsSync(path.join(folder, "data"))) {
    await createCluster(home, meanwhile);
  }
  const password = await readFile(path.join(folder, "password"), "utf8");
  const urlOf = (port: number) =>
    `postgresql://${USER}:${password}@127.0.0.1:${port}/postgres`;
  const control = (...args: string[]) =>
    runProgram(home, "pg_ctl", ["--pgdata=data", "--wait", ...args], meanwhile);

  const lockLines = await readFile(
    path.join(folder, "data", "postmaster.pid"),
    "utf8",
  ).catch(() => "");
  let port = Number(lockLines.split("\n")[3]);
  const start = () => {
    const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=200`;
    return control("--timeout=600", "--options", settings, "start");
  };
  if (!port || !(await answers(urlOf(port)))) {
    port = await findFreePort();
    await start();
  }

  // If it dies, as by the out-of-memory killer, it comes back on the port that its clients know.
  let restarting: Promise<void> | undefined;
  let isStopping = false;
  const stopWatching = repeat(
    WATCH_MS,
    async () => {
      if (!(await isListening(port)) && !isStopping) {
        await (restarting = start());
      }
    },
    (error) => console.error(`gridfold: ${messageOf(error)}`),
  );

  return {
    url: urlOf(port),
    folder,
    async stop() {
      isStopping = true;
      stopWatching();
      await restarting?.catch(() => undefined);
      await control("--mode=fast", "stop");
    },
  };
}

import { request } from "node:http";
import { limits } from "@gridfold/spec";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Api, formOf } from "./support/api.js";
import { button, field, useBrowser } from "./support/browser.js";
import { Deployment } from "./support/deployment.js";

const TOKEN = "a-token-that-must-stay-out-of-logs";
const BEARER = { Authorization: `Bearer ${TOKEN}` };
const PAGES = [
  "/",
  "/experiments/x",
  "/assets/x.js",
  "/docs",
  "/docs/start.js",
  "/docs/swagger-ui.css",
  "/openapi.json",
  "/config.schema.json",
  "/metrics",
  "/admin/queues",
  "/admin/queues/api/queues",
  "/admin/queues/static/x.js",
  "/unknown",
];

const deployment = new Deployment();
let open;
let guarded;
let second;

beforeAll(async () => {
  await deployment.prepare("postgres");
  const settings = { GRIDFOLD_TOKEN: TOKEN, GRIDFOLD_LOG_LEVEL: "debug" };
  [open, guarded, second] = await Promise.all(
    [{}, settings, settings].map((env) => deployment.startApi(env)),
  );
});
afterAll(() => deployment.close());

/** Not `fetch`, which would tidy the path and refuse to set Host. Answers as soon as the headers come. */
function send({ url }, path, { body = "", ...options } = {}) {
  return new Promise((resolve, reject) => {
    request(url, { path, agent: false, ...options }, (response) => {
      resolve({ status: response.statusCode, headers: response.headers });
      response.destroy();
    })
      .on("error", reject)
      .end(body);
  });
}

const statusOf = async (...args) => (await send(...args)).status;

function signIn(api, token, next = "/", options = {}) {
  return send(api, `/sign-in?next=${encodeURIComponent(next)}`, {
    method: "POST",
    headers: { "Content-Type": "application/x-www-form-urlencoded" },
    body: `token=${token}`,
    ...options,
  });
}

/** Every operation of the OpenAPI document, which is made of the list that serves them, and every page. */
async function listRoutes() {
  const { paths } = await (await fetch(`${open.url}/openapi.json`)).json();
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method, path.replace("{id}", "x")]),
  );
  expect(operations.length).toBeGreaterThan(25);
  return [
    ...operations,
    ...PAGES.map((path) => ["get", path]),
    ["put", "/admin/queues/api/queues/tasks/x/retry"],
  ];
}

describe("without a token", () => {
  test("every route refuses a foreign Host or Origin", async () => {
    for (const [method, path] of await listRoutes()) {
      for (const headers of [
        { Origin: "http://elsewhere.test" },
        { Origin: "null" },
        { Host: "elsewhere.test" },
      ]) {
        expect(
          await statusOf(open, path, { method, headers }),
          `${method} ${path}`,
        ).toBe(403);
      }
    }
    expect(
      await statusOf(open, "/api/v1/datasets", {
        headers: { Origin: open.url },
      }),
    ).toBe(200);
  });

  test("only loopback is listened on", async () => {
    const env = { ...deployment.env, GRIDFOLD_HOST: "0.0.0.0" };
    const { code, stderr } = await deployment.gridfold(
      ["api", "--port", "0"],
      env,
    ).ended;
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining("Set GRIDFOLD_TOKEN"),
    ]);
  });
});

describe("with a token", () => {
  test("every route but the two of health needs it, as a bearer token or a sign-in", async () => {
    // The cookie is from one API process, and is shown to another.
    const [cookie] = (await signIn(second, TOKEN)).headers[
      "set-cookie"
    ][0].split(";");
    const forged = cookie.replace(/=\d+/, `=${Date.now() + 1e10}`);
    for (const [method, path] of await listRoutes()) {
      const status = (headers) => statusOf(guarded, path, { method, headers });
      const usual = await statusOf(open, path, { method });
      expect(
        [
          await status({}),
          await status({ Cookie: forged }),
          await status(BEARER),
          await status({ Cookie: cookie }),
        ],
        `${method} ${path}`,
      ).toEqual([401, 401, usual, usual]);
      expect(
        await status({ Cookie: cookie, Origin: "http://elsewhere.test" }),
      ).toBe(403);
    }
    expect([
      await statusOf(guarded, "/healthz"),
      await statusOf(guarded, "/readyz"),
    ]).toEqual([200, 200]);
    expect(
      await statusOf(guarded, "/metrics", {
        headers: { Authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` },
      }),
    ).toBe(200);
  });

  test("a program is offered Basic, and a browser is not", async () => {
    const challengeFor = async (agent) =>
      (
        await fetch(`${guarded.url}/metrics`, {
          headers: { "User-Agent": agent },
        })
      ).headers.get("WWW-Authenticate");
    expect(await challengeFor("Wget/1.21")).toMatch(/^Bearer .*, Basic /);
    expect(await challengeFor("Mozilla/5.0")).not.toContain("Basic");
  });

  test("a browser gets a form, whose cookie is closed to scripts and to other sites", async () => {
    const page = await fetch(`${guarded.url}/workers?x="><script>`, {
      headers: { Accept: "text/html" },
    });
    expect([page.status, await page.text()]).toEqual([
      401,
      expect.stringMatching(/action="\/sign-in\?next=%2Fworkers[\w%]*"/),
    ]);
    const { status, headers } = await signIn(guarded, TOKEN, "/workers?x=1");
    expect([status, headers.location]).toEqual([303, "/workers?x=1"]);
    expect(headers["set-cookie"][0]).toMatch(/HttpOnly; SameSite=Lax/);
    expect(headers["set-cookie"][0]).not.toContain(TOKEN);
    for (const elsewhere of [
      "//elsewhere.test",
      "/\\elsewhere.test",
      "/\t/elsewhere.test",
      "http://elsewhere.test",
    ]) {
      expect((await signIn(guarded, TOKEN, elsewhere)).headers.location).toBe(
        "/",
      );
    }
    expect(
      (await send(guarded, "/sign-out", { method: "POST" })).headers[
        "set-cookie"
      ][0],
    ).toContain("1970");
  });

  test("guessing is cut off, and a client with a stale token shuts out nobody else", async () => {
    const [cookie] = (await signIn(second, TOKEN)).headers[
      "set-cookie"
    ][0].split(";");
    const offer = (token) =>
      statusOf(second, "/metrics", {
        headers: { Authorization: `Bearer ${token}` },
      });
    const stale = [];
    for (let tries = 0; tries <= limits.failedAttempts; tries++) {
      stale.push(await offer("stale"));
    }
    expect([...stale, await offer(TOKEN)]).toEqual([
      ...Array(limits.failedAttempts).fill(401),
      429,
      200,
    ]);

    for (let guess = 0; guess < limits.failedAttempts; guess++) {
      await signIn(second, `guess-${guess}`);
    }
    const { status, headers } = await signIn(second, TOKEN);
    expect([
      status,
      Number(headers["retry-after"]) > 0,
      await offer(TOKEN),
    ]).toEqual([429, true, 429]);
    expect(
      await statusOf(second, "/metrics", { headers: { Cookie: cookie } }),
    ).toBe(200);
  });

  test("no secret is logged or answered", async () => {
    await send(guarded, "/api/v1/datasets", {
      headers: { Authorization: `Bearer ${TOKEN}x` },
    });
    await guarded.server.printed(/wrong token/);
    const database = new URL(deployment.env.DATABASE_URL);
    const answers = await Promise.all(
      [
        "/metrics",
        "/api/v1",
        "/admin/queues/api/queues",
        "/admin/queues/api/redis/stats",
      ].map(async (path) =>
        (await fetch(guarded.url + path, { headers: BEARER })).text(),
      ),
    );
    const wrong = Object.assign(new URL(database), {
      password: `${database.password}x`,
    });
    const refused = await deployment.gridfold(["worker"], {
      DATABASE_URL: wrong.href,
    }).ended;
    expect(refused.stderr).toContain("password authentication failed");
    const said = [
      ...answers,
      refused.stderr,
      guarded.server.stdout,
      guarded.server.stderr,
      second.server.stderr,
    ].join();
    expect([said.includes(TOKEN), said.includes(database.password)]).toEqual([
      false,
      false,
    ]);
  });
});

describe("in a browser", () => {
  const browser = useBrowser();

  test("a sign-in leads to the page that was asked for, and the reference page can call the API", async () => {
    browser.allow(/status of 401/);
    const page = await browser.open(guarded, "/docs");
    for (const token of ["wrong", TOKEN]) {
      await field(page, "Token").fill(token);
      await button(page, "Sign in").click();
      if (token !== TOKEN) {
        await page.getByRole("alert").getByText("not the token").waitFor();
      }
    }
    await page.getByText("List the live workers").click();
    await button(page, "Try it out").click();
    await button(page, "Execute").click();
    expect(await page.locator(".live-responses-table").innerText()).toContain(
      '"backlog"',
    );
    expect(await page.evaluate(() => document.cookie)).toBe("");
  });
});

test("answers to other machines are compressed, but not their events", async () => {
  const headers = {
    ...BEARER,
    Host: "gridfold.test",
    "Accept-Encoding": "gzip",
  };
  const encodingOf = async (path) =>
    (await send(guarded, path, { headers })).headers["content-encoding"];
  expect([
    await encodingOf("/openapi.json"),
    await encodingOf("/api/v1/events"),
  ]).toEqual(["gzip", undefined]);
});

test("every answer has the security headers", async () => {
  for (const [api, path] of [
    [open, "/"],
    [open, "/api/v1/none"],
    [open, "/admin/queues"],
    [guarded, "/"],
  ]) {
    expect((await send(api, path)).headers).toMatchObject({
      "content-security-policy": expect.stringMatching(
        /default-src 'self'.*frame-ancestors 'none'/,
      ),
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "referrer-policy": "same-origin",
    });
  }
});

test("no request can name a path on the server", async () => {
  for (const path of [
    "/assets/../../package.json",
    "/..%2fpackage.json",
    "/docs/../../package.json",
    "/docs/%2e%2e/index.js",
  ]) {
    expect(await statusOf(open, path), path).toBe(404);
  }
  const api = new Api(open.url);
  const file = import.meta.filename;
  const config = { name: "n", target: "y", models: [{ type: "tree" }] };
  const details = [];
  for (const dataset of [file, { files: [file] }]) {
    details.push(
      (await api.send("POST", "/experiments", { ...config, dataset })).body
        .detail,
    );
  }
  details.push(
    (
      await api.send(
        "POST",
        "/datasets",
        formOf("x,y\n1,2\n", { stations: file }),
      )
    ).body.detail,
  );
  expect(details).toEqual(
    ["no dataset", "Only `gridfold run` reads files", "unknown key"].map(
      (text) => expect.stringContaining(text),
    ),
  );

  const form = new FormData();
  form.append("file", new Blob(["x,y\n1,2\n"]), "../../outside.csv");
  expect((await api.post("/datasets", form)).name).toBe("outside");
});

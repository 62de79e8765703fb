import axe from "axe-core";
import { afterAll, afterEach, beforeEach, expect } from "vitest";
import { chromiumPath, launchChromium } from "../../bench/src/chromium.js";
import { need } from "./needs.js";

export const DESKTOP = { viewport: { width: 1280, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 } };

/**
 * Gives a file's tests a Chromium. A test fails if one of its pages throws, logs an error or a
 * warning, breaks the Content-Security-Policy, or asks anything of another server.
 */
export function useBrowser() {
  let browser;
  let contexts = [];
  let complaints = [];
  let expected = [];

  beforeEach((context) =>
    need(context, chromiumPath, "needs chromium on PATH"),
  );
  afterEach(async () => {
    const unexpected = complaints.filter(
      (text) => !expected.some((pattern) => pattern.test(text)),
    );
    await Promise.all(contexts.map((context) => context.close()));
    [contexts, complaints, expected] = [[], [], []];
    expect(unexpected).toEqual([]);
  });
  afterAll(() => browser?.close());

  return {
    /** For a test that provokes a failed request, which Chromium logs by itself. */
    allow: (pattern) => expected.push(pattern),

    open: async (api, address, options = DESKTOP) => {
      browser ??= await launchChromium();
      const context = await browser.newContext({
        baseURL: api.url,
        reducedMotion: "reduce",
        ...options,
      });
      contexts.push(context);
      context.setDefaultTimeout(60_000);
      await context.addInitScript(() =>
        addEventListener("securitypolicyviolation", (event) =>
          console.error(`CSP: ${event.violatedDirective} ${event.blockedURI}`),
        ),
      );
      const page = await context.newPage();
      const heard = complaints;
      page.on("pageerror", (error) => heard.push(error.stack));
      page.on("console", (message) => {
        if (["error", "warning"].includes(message.type())) {
          heard.push(`${message.text()} ${message.location().url}`);
        }
      });
      page.on("request", (request) => {
        const url = request.url();
        if (url.startsWith("http") && !url.startsWith(api.url)) {
          heard.push(`asked for ${url}`);
        }
      });
      await page.goto(address);
      return page;
    },
  };
}

/** Waits until the page has drawn all that it is loading. */
export async function loaded(page) {
  await page.waitForFunction(
    () =>
      document.querySelector("h1") &&
      !document.querySelector(".skeleton, .stale, .chart:empty"),
  );
}

/** Axe's serious and critical findings, each with the elements at fault. */
export async function seriousFindings(page) {
  await page.evaluate(`window.axe || (() => { ${axe.source} })(); null`);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ resultTypes: ["violations"] }),
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(
      ({ id, nodes }) =>
        `${id}: ${nodes
          .slice(0, 3)
          .map(
            ({ html, failureSummary }) =>
              `${html.slice(0, 200)} ${failureSummary}`,
          )
          .join("\n")}`,
    );
}

export const region = (page, name) => page.getByRole("region", { name });
export const button = (scope, name) =>
  scope.getByRole("button", { name, exact: true });
export const link = (scope, name) =>
  scope.getByRole("link", { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });

/** A table's body as objects, keyed by its column heads. */
export function rowsOf(page, name) {
  return page.getByRole("table", { name, exact: true }).evaluate((table) => {
    const textOf = (cell) => cell.innerText.replace(/\s+/g, " ").trim();
    const heads = [...table.tHead.rows[0].cells].map(textOf);
    return [...table.tBodies[0].rows].map((row) =>
      Object.fromEntries(
        [...row.cells].map((cell, index) => [heads[index], textOf(cell)]),
      ),
    );
  });
}

/** As `expect.poll`, with the patience that a busy machine needs. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000 });

export async function downloaded(page, control) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    control.click(),
  ]);
  return Buffer.concat(await (await download.createReadStream()).toArray());
}

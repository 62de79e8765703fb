import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { afterAll, afterEach, beforeEach, expect } from "vitest";
import { chromiumPath, launchChromium } from "../../bench/src/chromium.js";
import { need } from "./needs.js";

export const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 360, height: 740 };

const PATIENCE_MS = 60_000;
const AXE = createRequire(import.meta.url).resolve("axe-core/axe.min.js");

/**
 * Gives a file's tests a Chromium. A test fails if one of its pages throws, logs an error or a
 * warning, breaks the Content-Security-Policy, or asks anything of another server.
 *
 * A new window costs seconds of processor time, so tabs are wiped and used again.
 */
export function useBrowser() {
  const tabs = [];
  let tabsInUse = 0;
  let browser;
  let context;
  let complaints = [];
  let expected = [];

  async function start(url) {
    browser = await launchChromium();
    context = await browser.newContext({
      baseURL: url,
      reducedMotion: "reduce",
    });
    context.setDefaultTimeout(PATIENCE_MS);
    await context.addInitScript(() =>
      addEventListener("securitypolicyviolation", (event) =>
        console.error(`CSP: ${event.violatedDirective} ${event.blockedURI}`),
      ),
    );
    context.on("weberror", (event) => complaints.push(event.error().stack));
    context.on("console", (message) => {
      if (["error", "warning"].includes(message.type())) {
        complaints.push(`${message.text()} ${message.location().url}`);
      }
    });
    context.on("request", (request) => {
      if (request.url().startsWith("http") && !request.url().startsWith(url)) {
        complaints.push(`asked for ${request.url()}`);
      }
    });
  }

  async function wipe(page) {
    if (page.url().startsWith("http")) {
      await page.evaluate(() =>
        [localStorage, sessionStorage].forEach((each) => each.clear()),
      );
    }
    await page.goto("about:blank");
  }

  beforeEach((test) => need(test, chromiumPath, "needs chromium on PATH"));
  afterEach(async () => {
    const unexpected = complaints.filter(
      (text) => !expected.some((pattern) => pattern.test(text)),
    );
    await Promise.all(tabs.slice(0, tabsInUse).map(wipe));
    await context?.clearCookies();
    [tabsInUse, complaints, expected] = [0, [], []];
    expect(unexpected).toEqual([]);
  });
  afterAll(() => browser?.close());

  return {
    /** For a test that provokes a failed request, which Chromium logs by itself. */
    allow: (pattern) => expected.push(pattern),

    /** All the pages of one file come from one address. */
    open: async (
      api,
      address,
      { viewport = DESKTOP, colorScheme = "light" } = {},
    ) => {
      if (!context) await start(api.url);
      const page = (tabs[tabsInUse++] ??= await context.newPage());
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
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
      !document.querySelector(".skeleton, [aria-busy=true], .chart:empty"),
  );
}

/** Axe's serious and critical findings, each with the elements at fault. */
export async function seriousFindings(page) {
  if (await page.evaluate(() => !window.axe)) {
    await page.evaluate(`${readFileSync(AXE, "utf8")}; null`);
  }
  const { violations } = await page.evaluate(() =>
    window.axe
      .run({ resultTypes: ["violations"] })
      .then((results) => ({ violations: results.violations })),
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

/**
 * As `expect.poll`, with the patience that a busy machine needs. Read a page through this: Playwright
 * finds an element and reads it in two steps, and an answer that comes between them may replace it.
 */
export const eventually = (read) =>
  expect.poll(read, { timeout: PATIENCE_MS, interval: 150 });

export async function downloaded(page, control) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    control.click(),
  ]);
  return Buffer.concat(await (await download.createReadStream()).toArray());
}

/** Drops files, each a name and its text, on an element. */
export async function drop(target, files) {
  const dataTransfer = await target.page().evaluateHandle((dropped) => {
    const transfer = new DataTransfer();
    for (const [name, text] of dropped) {
      transfer.items.add(new File([text], name));
    }
    return transfer;
  }, files);
  await target.dispatchEvent("drop", { dataTransfer });
}

/** A number as a page writes it. */
export const numberIn = (text) =>
  Number(text.replace("−", "-").replace("%", ""));

/** Headless Chromium on a platform's web app. Every test also fails on what no page may ever do. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type Locator, type Page, chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from 'vitest';
import type { TestPlatform } from '../support/platform.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
export const executablePath = process.env.CHROMIUM || onPath.find(existsSync);

/** Keep the browser itself off the network. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The limit only keeps a broken test from hanging. */
const PATIENCE_MS = 60_000;

/** Runs in the page. The policy would stop an injected handler, so this looks for the element itself. */
function watchPage() {
  const { fault } = window as any;
  addEventListener('securitypolicyviolation', (event) =>
    fault(`refused: ${event.violatedDirective} ${event.blockedURI}`),
  );
  new MutationObserver((changes) => {
    const added = changes.flatMap((change) => [...change.addedNodes]).filter((node) => node instanceof Element);
    if (added.some((node) => node.matches('[onerror]') || node.querySelector('[onerror]'))) fault('text became markup');
  }).observe(document, { childList: true, subtree: true });
}

export function useBrowser(platform: TestPlatform) {
  let browser: Browser;
  const tab = {
    page: undefined as unknown as Page,
    /** Requests to elsewhere, breaches of the policy, injected elements and uncaught errors. */
    faults: [] as string[],
    async open(path: string) {
      await tab.page.goto(path);
      return tab.page;
    },
  };
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    const baseURL = platform.state.endpoints.web!;
    // A zone and a language that are neither the server's nor the pipeline's.
    const context = await browser.newContext({ baseURL, timezoneId: 'Asia/Kolkata', locale: 'de-DE' });
    context.setDefaultTimeout(PATIENCE_MS);
    tab.faults = [];
    await context.route(
      (url) => url.origin !== baseURL,
      (route) => (tab.faults.push(`left the origin: ${route.request().url()}`), route.abort()),
    );
    await context.exposeFunction('fault', (what: string) => tab.faults.push(what));
    await context.addInitScript(watchPage);
    tab.page = await context.newPage();
    tab.page.on('pageerror', (error) => tab.faults.push(error.message));
  });
  afterEach(async () => {
    await tab.page.context().close();
    expect(tab.faults).toEqual([]);
  });
  return tab;
}

export function soon<T>(check: () => Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: PATIENCE_MS, interval: 200 });
}

/** Waits until the element shows the text. White space counts as one blank. */
export function shows(element: Locator, text: string | RegExp) {
  return soon(async () => expect((await element.innerText()).replace(/\s+/g, ' ')).toMatch(text));
}

/** The texts of a table's cells, row by row. */
export function cellsOf(table: Locator): Promise<string[][]> {
  return table
    .locator('tbody tr')
    .evaluateAll((rows) =>
      rows.map((row) => [...row.children].map((cell: any) => cell.innerText.replace(/\s+/g, ' ').trim())),
    );
}

/** Presses Tab until the element has the focus. */
export async function tabTo(element: Locator) {
  await element.waitFor();
  for (let presses = 0; !(await element.evaluate((node) => node === document.activeElement)); presses++) {
    expect(presses, 'presses of Tab').toBeLessThan(60);
    await element.page().keyboard.press('Tab');
  }
}

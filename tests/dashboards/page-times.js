// Times each dashboard page of a running platform, from navigation until every panel is drawn.
// Usage: CHROMIUM=$(which chromium) node tests/dashboards/page-times.js WEB_URL
import { loadavg } from 'node:os';
import { chromium } from 'playwright-core';

const LOADS = 5;
const [web] = process.argv.slice(2);
const offline = ['quic', 'background-networking', 'component-update', 'sync'].map((part) => `--disable-${part}`);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ['--disable-gpu', '--no-first-run', ...offline],
});
const tab = await browser.newPage({ viewport: { width: 1440, height: 900 } });

/** Runs in the page. */
function drawnAt() {
  const isWaiting = !document.querySelector('.panel') || document.querySelector('.loading, .chart-canvas:empty');
  return !isWaiting && performance.now();
}

const { pipelines } = await (await fetch(`${web}/api/pipelines`)).json();
for (const path of pipelines.flatMap(({ name, pages }) => pages.map((page) => `${name}/${page.name}`))) {
  const times = [];
  while (times.length < LOADS) {
    await tab.goto('about:blank');
    await tab.goto(`${web}/dashboards/${path}`);
    times.push(await (await tab.waitForFunction(drawnAt)).jsonValue());
    if (await tab.locator('.failure').count()) throw new Error(`A panel of ${path} failed.`);
  }
  const median = Math.round(times.sort((a, b) => a - b)[LOADS >> 1]);
  console.log(`${path}: ${median} ms, at a load average of ${loadavg()[0].toFixed(1)}`);
}
await browser.close();

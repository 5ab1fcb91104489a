// Times a card's page in headless Chromium, for the benchmark.
//
// Usage: node tools/time-cards.js CHROMIUM ORIGIN CARD...
// Prints the milliseconds until each page has painted its balance and its journeys, as JSON: half
// of the cards under `address`, from the start of a navigation, and half under `search`, from Enter
// in the search box. No card is opened twice, so the server has not just read it.

/* global addEventListener, performance, PerformanceObserver */
import { chromium } from "playwright-core";

const [executablePath, origin, first, ...cards] = process.argv.slice(2);

// Runs in the page. It waits without polling, which would take time from what is being measured.
function whenShown() {
  return new Promise((resolve, reject) => {
    const since = performance.getEntriesByName("enter").at(-1)?.startTime ?? 0;
    new PerformanceObserver((marks, observer) => {
      const mark = marks.getEntriesByName("card-shown").find((it) => it.startTime > since);
      if (!mark) return;
      observer.disconnect();
      resolve(mark.startTime - since);
    }).observe({ type: "mark", buffered: true });
    globalThis.setTimeout(() => reject(new Error("the card's page did not show")), 30_000);
  });
}

function markEnter() {
  const mark = (event) => {
    if (event.key === "Enter") performance.mark("enter", { startTime: event.timeStamp });
  };
  addEventListener("keydown", mark, { capture: true });
}

async function byAddress(page, card) {
  await page.goto(`${origin}/cards/${encodeURIComponent(card)}`, { waitUntil: "commit" });
  return page.evaluate(whenShown);
}

async function bySearch(page, card) {
  const box = page.locator("input[type=search]");
  await box.fill(card);
  await box.press("Enter");
  return page.evaluate(whenShown);
}

const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.addInitScript(markEnter);
  const times = { first: [await byAddress(page, first)], address: [], search: [] };
  for (const [index, card] of cards.entries()) {
    if (index % 2 === 0) times.address.push(await byAddress(page, card));
    else times.search.push(await bySearch(page, card));
    // A clerk reads the page before going on to the next.
    await page.waitForTimeout(250);
  }
  process.stdout.write(`${JSON.stringify(times)}\n`);
} finally {
  await browser.close();
}

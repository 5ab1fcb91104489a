import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";

import axe from "axe-core";
import type { Browser, Locator, Page } from "playwright-core";

export const WIDE = { width: 1360, height: 860 };
export const NARROW = { width: 375, height: 760 };

export interface Device {
  phone?: boolean;
  locale?: string;
  dark?: boolean;
  /** What it shows to a server over TLS, whose own certificate it then takes on trust. */
  certificate?: { origin: string; certPath: string; keyPath: string };
}

/** Somebody with a browser of their own, whose console must stay free of errors. */
export class Visitor {
  private readonly errors: string[] = [];
  private expected: RegExp[] = [];

  private constructor(
    readonly page: Page,
    readonly origin: string,
  ) {
    page.setDefaultTimeout(30_000);
    page.on("pageerror", (error) => this.errors.push(String(error)));
    page.on("console", (message) => {
      if (message.type() === "error")
        this.errors.push(`${message.text()} ${message.location().url}`);
    });
  }

  static async arrive(
    browser: Browser,
    origin: string,
    { phone = false, locale = "en-GB", dark = false, certificate }: Device,
  ) {
    const context = await browser.newContext({
      viewport: phone ? NARROW : WIDE,
      isMobile: phone,
      hasTouch: phone,
      locale,
      colorScheme: dark ? "dark" : "light",
      ...(certificate && { clientCertificates: [certificate], ignoreHTTPSErrors: true }),
      reducedMotion: "reduce",
      // Far from the tariff's zone, so that a time in the browser's own would show.
      timezoneId: "Pacific/Auckland",
    });
    return new Visitor(await context.newPage(), origin);
  }

  /** Chromium itself logs every request that fails, also where a story means it to. */
  expectFailedRequests(pattern: RegExp): void {
    this.expected.push(pattern);
  }

  async leave(): Promise<string[]> {
    await this.page.context().close();
    const meant = (error: string) =>
      error.startsWith("Failed to load resource") && this.expected.some((each) => each.test(error));
    return this.errors.filter((error) => !meant(error));
  }

  async go(address: string): Promise<void> {
    await this.page.goto(this.origin + address);
    await this.settled();
  }

  /** Goes to an address as the browser's own buttons do, without loading the page again. */
  async jump(address: string): Promise<void> {
    await this.page.evaluate((to) => {
      history.pushState(null, "", to);
      dispatchEvent(new PopStateEvent("popstate"));
    }, address);
    await this.settled();
  }

  async signIn(name: string, address = "/"): Promise<void> {
    await this.page.goto(this.origin + address);
    await this.button(/^(Sign in|Inloggen)$/).click();
    await this.page.locator("input[name=login]").fill(name);
    await this.page.keyboard.press("Enter");
    await this.settled();
  }

  async search(cardId: string): Promise<void> {
    await this.page.getByRole("combobox", { name: "Find a card" }).fill(cardId);
    await this.page.keyboard.press("Enter");
  }

  async settled(): Promise<void> {
    await this.page.locator(".shell, .gate .panel").waitFor();
    await this.page.locator(".skeleton").first().waitFor({ state: "detached" });
  }

  get dialog(): Locator {
    return this.page.getByRole("dialog");
  }

  button(name: string | RegExp, within: Page | Locator = this.page): Locator {
    return within.getByRole("button", { name, exact: true });
  }

  panel(name: string | RegExp): Locator {
    return this.page.getByRole("region", { name, exact: true });
  }

  async sees(text: string | RegExp, within: Locator = this.page.locator("body")): Promise<void> {
    const found = within.filter({ hasText: text }).first().waitFor();
    await found.catch(async () =>
      assert.fail(`Expected ${text} in:\n${(await within.allInnerTexts()).join("\n")}`),
    );
  }

  /** Presses the open dialog's button twice, as people do, and waits for what it says was done. */
  async confirm(label: string | RegExp, done: string | RegExp): Promise<void> {
    await this.button(label, this.dialog).dblclick();
    await this.sees(done, this.page.locator(".toast"));
  }

  async download(button: Locator): Promise<string> {
    const [file] = await Promise.all([this.page.waitForEvent("download"), button.click()]);
    return readFile(await file.path(), "utf8");
  }

  /** Checks the page as it is with axe-core, and that it fits the screen. CONSOLE_SHOTS keeps a picture. */
  async inspect(name: string): Promise<void> {
    await this.settled();
    const { page } = this;
    const width = page.viewportSize()?.width ?? 0;
    if (process.env.CONSOLE_SHOTS) {
      const file = path.join(
        process.env.CONSOLE_SHOTS,
        `${name}-${width === WIDE.width ? "wide" : "narrow"}.png`,
      );
      await page.evaluate("scrollTo(0, 0)");
      await page.screenshot({
        path: file,
        fullPage: (await this.dialog.count()) === 0,
        caret: "initial",
      });
    }
    assert.equal(
      await page.evaluate("document.documentElement.scrollWidth"),
      width,
      `${name} does not fit`,
    );
    if (await page.evaluate("!window.axe")) await page.evaluate(axe.source);
    const { violations } = await page.evaluate<axe.AxeResults>(
      `axe.run({ resultTypes: ["violations"] }).then(({ violations }) => ({ violations }))`,
    );
    const serious = violations.filter(
      ({ impact }) => impact === "serious" || impact === "critical",
    );
    const findings = serious.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    assert.deepEqual(findings, [], `${name}:\n${findings.join("\n")}`);
  }
}

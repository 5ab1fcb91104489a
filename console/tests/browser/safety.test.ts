import assert from "node:assert/strict";

import { story } from "../support/story";

const FIRST_LOAD_BYTES = 200 * 1024;

story("users' text stays text, wherever it is shown", async ({ as, api: connect }) => {
  const api = await connect();
  const cardId = "<b/id=x>a.b?c#%2F</b>";
  const markup = `<img src=x onerror="document.body.id='x'"><script>alert(1)</script>${"w".repeat(120)}`;
  await api.forgetfulCard(cardId);
  await api.tap(cardId, "2024-03-06 10:00 in <i/id=x>stop</i>");
  const fine = {
    cardId,
    kind: "ADJUSTMENT_REASON_FINE",
    operatorId: "ns",
    who: "<u/id=x>",
    why: markup,
  };
  for (const amountCents of [100, 20_000])
    await api.change("DeskService/AdjustAccount", { ...fine, amountCents });

  const root = await as("root", "/", { phone: true });
  const { page } = root;
  const showsAsText = async (text: string) => {
    await root.sees(text);
    assert.equal(await page.locator("#x, img, body script").count(), 0);
    assert.equal(
      await page.evaluate("document.documentElement.scrollWidth"),
      page.viewportSize()?.width,
    );
  };
  await page.getByRole("combobox", { name: "Find a card" }).fill("<b");
  await page.getByRole("option").tap();
  await page.getByRole("heading", { name: cardId }).waitFor();
  for (const tab of ["Ledger", "Claims"]) {
    await page.getByRole("link", { name: tab, exact: true }).tap();
    await page.reload();
    await showsAsText(markup);
  }
  await root.inspect("hostile");
  for (const [queue, text] of [
    ["adjustments", markup],
    ["taps", "<i/id=x>stop</i>"],
  ] as const) {
    await root.go(`/queues/${queue}`);
    await page.keyboard.press("End");
    await showsAsText(text);
  }
});

story(
  "the first load of any view is under 200 KiB, all from the server itself",
  async ({ stranger }) => {
    const visitor = await stranger();
    const files = new Map<string, Promise<number>>();
    const origins = new Set<string>();
    visitor.page.on("requestfinished", (request) => {
      const url = new URL(request.url());
      const signingIn =
        request.resourceType() === "document" || /^\/(\.well-known|token)/.test(url.pathname);
      if (!signingIn) origins.add(url.origin);
      if (url.origin !== visitor.origin || request.method() !== "GET") return;
      const name = request.resourceType() === "document" ? "page" : url.pathname;
      if (!files.has(name))
        files.set(
          name,
          request.sizes().then((sizes) => sizes.responseBodySize),
        );
    });
    // This view takes every file that there is: sign-in, the charts and the font.
    await visitor.signIn("root", "/network");
    await visitor.page.evaluate("document.fonts.ready.then(() => true)");
    const bytes = (await Promise.all(files.values())).reduce((total, size) => total + size, 0);
    console.log(
      `The first load is at most ${Math.ceil(bytes / 1024)} KiB, in ${files.size} files.`,
    );
    assert.ok(bytes > FIRST_LOAD_BYTES / 4 && bytes < FIRST_LOAD_BYTES, `${bytes} bytes`);
    assert.deepEqual([...origins], [visitor.origin]);
  },
);

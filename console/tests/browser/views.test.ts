import { story } from "../support/story";
import type { Visitor } from "../support/visitor";

/** Each view's address, and something that it shows in English and in Dutch. */
const VIEWS: [name: string, address: string, english: string | RegExp, dutch: string | RegExp][] = [
  ["cards", "/cards", "All cards", "Alle kaarten"],
  ["card", "/cards/anna", "No check-out", "Niet uitgecheckt"],
  ["card-transfer", "/cards/daan", "One journey of 2 trips", "Eén reis van 2 ritten"],
  ["card-replaced", "/cards/femke/history", "replaced by femke-2", "vervangen door femke-2"],
  ["card-claims", "/cards/anna/claims", "Adjustments by staff", "Correcties door medewerkers"],
  ["card-products", "/cards/carla/products", "On the card", "Op de kaart"],
  ["card-bills", "/cards/carla/bills", "Invoice 1", "Factuur 1"],
  ["card-bill", "/cards/carla/bills/1", "Issued", "Opgemaakt"],
  ["card-ledger", "/cards/anna/ledger", "Incomplete trip", "Onvolledige rit"],
  ["queue-claims", "/queues/claims", "Decide by", "Uiterlijk beslissen"],
  ["queue-waiting", "/queues/claims?which=waiting", "Waiting for", "Wacht op"],
  ["queue-adjustments", "/queues/adjustments", "Asked by", "Aangevraagd door"],
  ["queue-taps", "/queues/taps", "Run again", "Opnieuw verwerken"],
  ["queue-trips", "/queues/trips", "no fare for this trip", "geen prijs voor deze rit"],
  ["network", "/network", "This server", "Deze server"],
  ["network-week", "/network?span=week", "Longest", "Langste"],
  ["revenue", "/finance/revenue", "By operator", "Per vervoerder"],
  ["settlement", "/finance/settlement", "Has open days", "Bevat open dagen"],
  ["closing", "/finance/closing", "Trial balance", "Proefbalans"],
  ["batches", "/finance/batches", "Direct debits", "Incasso's"],
  ["batch", "/finance/batches/1", "Download the file", "Bestand downloaden"],
  ["versions", "/tariff/versions", "In force", "Geldt nu"],
  ["version", "/tariff/versions/3", "What differs from version 2", "Verschillen met versie 2"],
  [
    "calculator",
    "/tariff/calculator?operator=ns&from=ut&to=asd",
    /Fare€\d+\.\d\d/,
    /Ritprijs€\s\d+,\d\d/,
  ],
  ["draft", "/tariff/draft", "Choose a folder", "Kies een map"],
  ["audit", "/audit?from=2024-03-01&person=ilse", "BlockCard", "Uitkomst"],
  ["rider", "/rider/bram", "37 minutes late", "37 minuten vertraging"],
  ["no-page", "/cards/anna/nothing", "no page at this address", "staat geen pagina"],
];

async function tour(visitor: Visitor, views: typeof VIEWS, dutch: boolean, suffix = "") {
  for (const [name, address, ...texts] of views) {
    // One tour is enough to show that each address can be loaded afresh.
    await (dutch || suffix ? visitor.jump(address) : visitor.go(address));
    await visitor.sees(texts[dutch ? 1 : 0]);
    await visitor.inspect(name + suffix);
  }
}

story("every view opens at its address, on a wide screen in English", async ({ as }) => {
  await tour(await as("root"), VIEWS, false);
});

story("every view opens at its address, on a phone in Dutch", async ({ as }) => {
  await tour(await as("root", "/", { phone: true, locale: "nl-BE" }), VIEWS, true);
});

story("the dark colours can be read too", async ({ as }) => {
  const some = VIEWS.filter(([name]) => ["card", "queue-claims", "revenue"].includes(name));
  await tour(await as("root", "/", { dark: true }), some, false, "-dark");
});

story("a rider with two cards sees a delay drawn on a phone", async ({ as }) => {
  const bram = await as("bram", "/", { phone: true });
  await bram.button(/^Claim €/).tap();
  await bram.sees("To your bank account", bram.dialog);
  await bram.inspect("rider-delay");
  await bram.button("Cancel").tap();
  await bram.button("daan").tap();
  await bram.sees("Repriced");
});

import { CardChange } from "@api/card_service_pb";
import { BillState, PayoutState } from "@api/payment_service_pb";
import { OrderState } from "@api/product_service_pb";
import { DenyReason } from "@api/tap_service_pb";
import { CardKind } from "@api/tariff_pb";

import { labels, texts } from "~/i18n/texts";

export const t = texts({
  cards: ["Cards", "Kaarten"],
  find: ["Find a card", "Zoek een kaart"],
  findHint: [
    "Type a card's number in the search box. The key / takes you there from any page.",
    "Typ het kaartnummer in het zoekvak. Met de toets / kom je daar vanaf elke pagina.",
  ],
  waiting: ["Waiting for staff", "Wacht op een medewerker"],
  allCards: ["All cards", "Alle kaarten"],
  noCards: ["No cards yet", "Nog geen kaarten"],
  noCardsHint: [
    "A card appears here once it is opened or first tapped.",
    "Een kaart verschijnt hier zodra die is geopend of voor het eerst gebruikt.",
  ],
  unknown: ["There is no card with this number", "Er is geen kaart met dit nummer"],
  unknownHint: [
    "Check the number. Spaces do not count, but capitals do.",
    "Controleer het nummer. Spaties tellen niet mee, hoofdletters wel.",
  ],

  didYouMean: ["Did you mean", "Bedoel je"],

  balance: ["Balance", "Saldo"],
  unbilled: ["Not billed yet", "Nog niet gefactureerd"],
  owed: [(amount: string) => `${amount} to bill`, (amount: string) => `${amount} te factureren`],
  kind: ["Kind", "Soort"],
  active: ["Active", "Actief"],
  expired: ["Expired", "Verlopen"],
  closed: ["Closed", "Opgeheven"],
  validThrough: ["Valid through", "Geldig tot en met"],
  category: ["Category", "Categorie"],
  firstCard: ["First card", "Eerste kaart"],
  replacedBy: ["This card was replaced by", "Deze kaart is vervangen door"],
  asRider: ["See what the rider sees", "Bekijk wat de reiziger ziet"],

  journeys: ["Journeys", "Reizen"],
  claims: ["Claims", "Claims"],
  products: ["Products", "Producten"],
  bills: ["Bills", "Rekeningen"],
  ledger: ["Ledger", "Grootboek"],
  history: ["History", "Historie"],

  adjustments: ["Adjustments by staff", "Correcties door medewerkers"],
  noAdjustments: ["No adjustments", "Geen correcties"],
  noProducts: ["No products", "Geen producten"],
  valid: ["Valid", "Geldig"],
  price: ["Price", "Prijs"],
  refunded: ["Refunded", "Terugbetaald"],
  noBills: ["No bills", "Geen rekeningen"],
  noBillsHint: [
    "Only postpaid cards and bank cards are billed.",
    "Alleen kaarten op rekening en betaalpassen krijgen een rekening.",
  ],
  bill: ["Bill", "Rekening"],
  invoiceNumber: [(n: number) => `Invoice ${n}`, (n: number) => `Factuur ${n}`],
  debitNumber: [(n: number) => `Debit ${n}`, (n: number) => `Afschrijving ${n}`],
  issued: ["Issued", "Opgemaakt"],
  overdueFrom: ["Overdue from", "Vervalt op"],
  vat: ["VAT", "Btw"],
  vatLine: [
    (vat: string, rate: string, operator: string) => `${vat} at ${rate}% for ${operator}`,
    (vat: string, rate: string, operator: string) => `${vat} tegen ${rate}% voor ${operator}`,
  ],
  payouts: ["Payouts to the bank", "Uitbetalingen naar de bank"],
  noPayouts: ["No payouts", "Geen uitbetalingen"],
  what: ["What", "Wat"],
  change: ["Change", "Mutatie"],
  trip: [(n: number) => `trip ${n}`, (n: number) => `rit ${n}`],
  noEntries: ["No entries", "Geen boekingen"],
  noEvents: ["Nothing has happened to this card", "Met deze kaart is nog niets gebeurd"],
  bankAccount: ["Bank account", "Bankrekening"],
  mandate: ["Mandate", "Machtiging"],
  excludedFrom: ["Excluded from", "Uitgesloten van"],
});

export const kindName = labels<CardKind>({
  [CardKind.ANONYMOUS]: ["Anonymous", "Anoniem"],
  [CardKind.PERSONAL]: ["Personal", "Persoonlijk"],
  [CardKind.BUSINESS]: ["Business", "Zakelijk"],
  [CardKind.STAFF]: ["Staff", "Personeel"],
  [CardKind.POSTPAID]: ["Postpaid", "Op rekening"],
  [CardKind.BANK]: ["Bank card", "Betaalpas"],
});

export const denialName = labels<DenyReason>({
  [DenyReason.BLOCKED]: ["Blocked", "Geblokkeerd"],
  [DenyReason.REPLACED]: ["Replaced", "Vervangen"],
  [DenyReason.UNPAID]: ["Unpaid bill", "Onbetaalde rekening"],
});

export const orderStateName = labels<OrderState>({
  [OrderState.ORDERED]: ["Not loaded yet", "Nog niet opgehaald"],
  [OrderState.LOADED]: ["On the card", "Op de kaart"],
  [OrderState.CANCELLED]: ["Cancelled", "Geannuleerd"],
  [OrderState.STOPPED]: ["Stopped", "Opgezegd"],
  [OrderState.ENDED]: ["Ended", "Beëindigd"],
  [OrderState.REVOKED]: ["Revoked", "Ingetrokken"],
  [OrderState.LAPSED]: ["Lapsed", "Vervallen"],
});

export const billStateName = labels<BillState>({
  [BillState.DUE]: ["Due", "Open"],
  [BillState.PAID]: ["Paid", "Betaald"],
  [BillState.FAILED]: ["Failed", "Mislukt"],
});

export const payoutStateName = labels<PayoutState>({
  [PayoutState.WAITING]: ["Waiting", "Wacht"],
  [PayoutState.SENT]: ["Sent", "Verstuurd"],
  [PayoutState.CANCELLED]: ["Cancelled", "Geannuleerd"],
});

export const changeName = labels<CardChange>({
  [CardChange.OPENED]: ["Opened", "Geopend"],
  [CardChange.BLOCKED]: ["Blocked", "Geblokkeerd"],
  [CardChange.UNBLOCKED]: ["Unblocked", "Gedeblokkeerd"],
  [CardChange.REPLACED]: ["Replaced", "Vervangen"],
  [CardChange.EXPIRY_SET]: ["Expiry date set", "Vervaldatum ingesteld"],
  [CardChange.BANK_DETAILS_SET]: ["Bank details set", "Bankgegevens ingesteld"],
  [CardChange.PRODUCT_CHANGED]: ["Product changed", "Product gewijzigd"],
  [CardChange.PAYMENT_FAILED]: ["Payment failed", "Betaling mislukt"],
  [CardChange.PAYMENT_MADE]: ["Payment made", "Betaling ontvangen"],
  [CardChange.CLOSED]: ["Account closed", "Account opgeheven"],
  [CardChange.ERASED]: ["Account erased", "Account gewist"],
  [CardChange.CATEGORY_SET]: ["Category set", "Categorie ingesteld"],
});

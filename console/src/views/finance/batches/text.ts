import { BatchKind } from "@api/payment_service_pb";

import { labels, plural, texts } from "~/i18n/texts";

export const t = texts({
  batches: ["Bank batches", "Bankbatches"],
  batch: ["Batch", "Batch"],
  batchNumber: [(n: number) => `Batch ${n}`, (n: number) => `Batch ${n}`],
  none: ["No batches yet", "Nog geen batches"],
  noneHint: [
    "A batch pays waiting refunds or collects unpaid invoices, in one file for the bank.",
    "Een batch betaalt wachtende restituties of int open facturen, in één bestand voor de bank.",
  ],
  kind: ["Kind", "Soort"],
  made: ["Made", "Gemaakt"],
  execution: ["Execution date", "Uitvoerdatum"],
  payments: ["Payments", "Betalingen"],
  paymentCount: [
    (n: number) => plural(n, "payment", "payments"),
    (n: number) => plural(n, "betaling", "betalingen"),
  ],
  reference: ["Reference", "Kenmerk"],
  ready: ["Ready for the bank", "Klaar voor de bank"],
  atBank: ["At the bank", "Bij de bank"],
  settled: ["Settled", "Geïncasseerd"],
  cancelled: ["Cancelled", "Geannuleerd"],
  booked: ["Booked", "Geboekt"],
  returned: ["Returned", "Retour"],
  pending: ["Pending", "Onderweg"],
  file: ["Download the file", "Bestand downloaden"],

  toPay: ["Ready to pay out", "Klaar om uit te betalen"],
  cannotPay: ["Payouts held up", "Opgehouden uitbetalingen"],
  toCollect: ["Ready to collect", "Klaar om te incasseren"],
  cannotCollect: ["Invoices held up", "Opgehouden facturen"],

  create: ["New batch", "Nieuwe batch"],
  createAmount: [
    (amount: string) => `Make a batch of ${amount}`,
    (amount: string) => `Batch van ${amount} maken`,
  ],
  ownName: ["Name on our account", "Naam op onze rekening"],
  ownIban: ["Our IBAN", "Ons IBAN"],
  ownBic: ["Our BIC", "Onze BIC"],
  creditor: ["Our creditor identifier", "Ons incassant-ID"],
  executedOn: [
    (payments: string, date: string) => `${payments}, on ${date}`,
    (payments: string, date: string) => `${payments}, op ${date}`,
  ],
  leftOut: [(n: number) => `Left out: ${n}`, (n: number) => `Weggelaten: ${n}`],
  created: [
    (n: number) => `Batch ${n} is made. Download its file for the bank.`,
    (n: number) => `Batch ${n} is gemaakt. Download het bestand voor de bank.`,
  ],

  settle: ["Mark as collected", "Markeren als geïncasseerd"],
  settleHint: [
    "Every invoice that has not come back counts as paid.",
    "Elke factuur die niet is teruggekomen, geldt als betaald.",
  ],
  early: ["Its execution date has not come yet.", "De uitvoerdatum is nog niet bereikt."],
  isSettled: ["The batch is settled.", "De batch is geïncasseerd."],
  cancel: ["Cancel the batch", "Batch annuleren"],
  cancelHint: [
    "Only for a batch that the bank will not carry out. Its payments wait again; delete your copy of the file.",
    "Alleen voor een batch die de bank niet uitvoert. De betalingen wachten dan weer; verwijder je kopie van het bestand.",
  ],
  revoked: [
    "The bank has the file, and has confirmed that it will carry out none of it",
    "De bank heeft het bestand, en heeft bevestigd er niets van uit te voeren",
  ],
  isCancelled: ["The batch is cancelled.", "De batch is geannuleerd."],

  read: ["Read a bank file", "Bankbestand inlezen"],
  tooLarge: ["The file is over 32 MiB.", "Het bestand is groter dan 32 MiB."],
  settles: ["Settled", "Afgehandeld"],
  known: ["Known already", "Al bekend"],
  acceptedByBank: ["Accepted by the bank", "Door de bank aanvaard"],
  unmatched: [
    (n: number) => `Not matched, and left alone: ${n}`,
    (n: number) => `Niet herkend, en niet verwerkt: ${n}`,
  ],
  apply: ["Book it", "Verwerken"],
  wasRead: [
    (settled: string, returned: string) =>
      `The file is booked: ${settled} settled and ${returned} returned.`,
    (settled: string, returned: string) =>
      `Het bestand is verwerkt: ${settled} afgehandeld en ${returned} retour.`,
  ],
});

/** The commonest of ISO 20022's reasons for sending a payment back. */
export const returnReasons: Partial<Record<string, string>> = texts({
  AC01: ["wrong account number", "onjuist rekeningnummer"],
  AC04: ["account closed", "rekening opgeheven"],
  AC06: ["account blocked", "rekening geblokkeerd"],
  AM04: ["insufficient funds", "onvoldoende saldo"],
  MD01: ["no mandate", "geen machtiging"],
  MD06: ["refund asked for", "teruggeboekt op verzoek"],
  MD07: ["holder deceased", "rekeninghouder overleden"],
  SL01: ["stopped by the debtor", "geblokkeerd door de debiteur"],
});

export const batchKindName = labels<BatchKind>({
  [BatchKind.PAYOUTS]: ["Payouts", "Uitbetalingen"],
  [BatchKind.INVOICES]: ["Direct debits", "Incasso's"],
});

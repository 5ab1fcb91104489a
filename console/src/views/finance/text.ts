import { Book } from "@api/trip_pb";

import { labels, plural, texts } from "~/i18n/texts";

export const t = texts({
  title: ["Finance", "Financiën"],
  revenue: ["Revenue", "Opbrengst"],
  settlement: ["Settlement", "Afrekening"],
  closing: ["Closing days", "Dagen afsluiten"],
  batches: ["Bank batches", "Bankbatches"],

  withVat: ["including VAT", "inclusief btw"],
  incomplete: ["Incomplete trips", "Onvolledige ritten"],
  cost: [
    (amount: string) => `which cost riders ${amount}`,
    (amount: string) => `die reizigers ${amount} kostten`,
  ],
  perTrip: [(amount: string) => `${amount} a trip`, (amount: string) => `${amount} per rit`],
  productSales: ["Products sold", "Verkochte producten"],
  byDay: ["By day", "Per dag"],
  byOperator: ["By operator", "Per vervoerder"],
  byLine: ["Top lines", "Beste lijnen"],
  byProduct: ["By product", "Per product"],
  noProduct: ["Without a product", "Zonder product"],
  noRevenue: ["Nothing was earned in this period", "In deze periode is niets verdiend"],
  countedFrom: [
    (date: string) => `This store has these totals from ${date}.`,
    (date: string) => `Deze totalen zijn er vanaf ${date}.`,
  ],

  fares: ["Fares", "Ritprijzen"],
  refunds: ["Delay refunds", "Geld terug bij vertraging"],
  fees: ["Fines and costs", "Boetes en kosten"],
  goodwill: ["Goodwill", "Coulance"],
  late: ["Late adjustments", "Nagekomen correcties"],
  vat: ["VAT", "Btw"],
  net: ["Net", "Netto"],
  item: ["Item", "Post"],
  final: ["Final", "Definitief"],
  provisional: ["Has open days", "Bevat open dagen"],

  closedThrough: ["Closed through", "Afgesloten tot en met"],
  nothingClosed: ["No day yet", "Nog geen dag"],
  upToDate: ["Every day that has ended is closed.", "Elke dag die voorbij is, is afgesloten."],
  closeThrough: ["Close through", "Afsluiten tot en met"],
  closeDays: ["Close days", "Dagen afsluiten"],
  notClosable: ["Choose an open day that has ended.", "Kies een open dag die voorbij is."],
  closeConfirm: [
    (date: string) => `Close through ${date}`,
    (date: string) => `Afsluiten t/m ${date}`,
  ],
  closeHint: [
    "A close cannot be undone. Whatever comes later for these days is an adjustment on an open day.",
    "Afsluiten kan niet ongedaan worden gemaakt. Wat later voor deze dagen komt, wordt een correctie op een open dag.",
  ],
  earned: ["Earned in the days to close", "Verdiend in de af te sluiten dagen"],
  closed: [
    (date: string) => `The books are closed through ${date}.`,
    (date: string) => `De boeken zijn afgesloten tot en met ${date}.`,
  ],
  checks: ["Before closing", "Voor het afsluiten"],
  checksHint: [
    "What is mended after a close becomes a late adjustment.",
    "Wat na het afsluiten wordt hersteld, wordt een nagekomen correctie.",
  ],
  gaps: ["Gaps in validators' taps", "Gaten in de taps van kaartlezers"],
  open: [
    (items: number) => plural(items, "open day", "open days"),
    (items: number) => plural(items, "open dag", "open dagen"),
  ],
  openDays: ["Revenue of the open days", "Opbrengst van de open dagen"],
  todaySoFar: ["Today, so far", "Vandaag, tot nu toe"],
  trialBalance: ["Trial balance", "Proefbalans"],
  noEntries: ["The books are empty", "De boeken zijn leeg"],
  book: ["Book", "Rekening"],
  debit: ["Debit", "Debet"],
  credit: ["Credit", "Credit"],
  balance: ["Balance", "Saldo"],
});

export const bookName = labels<Book>({
  [Book.CARD]: ["Riders' balances", "Saldi van reizigers"],
  [Book.CASH]: ["Cash", "Liquide middelen"],
  [Book.DEPOSITS_HELD]: ["Deposits held", "Vastgehouden instaptarief"],
  [Book.FARES]: ["Fares", "Ritprijzen"],
  [Book.KEPT_DEPOSITS]: ["Incomplete trips", "Onvolledige ritten"],
  [Book.PRODUCT_SALES]: ["Products sold", "Verkochte producten"],
  [Book.REFUNDS]: ["Delay refunds", "Geld terug bij vertraging"],
  [Book.PAYOUTS_DUE]: ["Payouts due", "Nog uit te betalen"],
  [Book.RECEIVABLE]: ["Receivable", "Debiteuren"],
  [Book.FEES]: ["Fines and costs", "Boetes en kosten"],
  [Book.TRANSFERS]: ["Transfers", "Kruisposten"],
  [Book.GOODWILL]: ["Goodwill", "Coulance"],
});

import { Direction } from "@api/tap_service_pb";

import { labels, plural, texts } from "~/i18n/texts";

export const t = texts({
  title: ["Queues", "Werkvoorraad"],
  empty: ["Nothing is waiting", "Er wacht niets"],
  details: ["Details", "Details"],
  move: ["move", "bladeren"],
  openCard: ["Open the card", "Kaart openen"],
  approve: ["Approve", "Goedkeuren"],
  reject: ["Reject", "Afwijzen"],
  approveAmount: [
    (amount: string) => `Approve ${amount}`,
    (amount: string) => `${amount} goedkeuren`,
  ],
  approved: [
    (amount: string) => `Approved: ${amount}.`,
    (amount: string) => `Goedgekeurd: ${amount}.`,
  ],
  rejected: ["Rejected. No money has moved.", "Afgewezen. Er is niets geboekt."],

  which: ["Which claims", "Welke claims"],
  toDecide: ["To decide", "Te beslissen"],
  waiting: ["Awaiting times", "Wacht op tijden"],
  waitedTooLong: ["Waited too long", "Wacht te lang"],
  noWaiting: [
    "Claims for a delay come here until the realised times of their day are in.",
    "Claims voor vertraging staan hier tot de gerealiseerde tijden van die dag binnen zijn.",
  ],
  noClaims: [
    "Claims that the rules hold for review come here, the most urgent first.",
    "Claims die de regels aanhouden komen hier, de dringendste eerst.",
  ],
  overdue: [
    (days: number) => `${plural(days, "day", "days")} overdue`,
    (days: number) => `${plural(days, "dag", "dagen")} te laat`,
  ],
  dueToday: ["Due today", "Vandaag"],
  daysLeft: [
    (days: number) => `${plural(days, "day", "days")} left`,
    (days: number) => `Nog ${plural(days, "dag", "dagen")}`,
  ],
  approveClaim: ["Approve the claim", "Claim goedkeuren"],
  rejectClaim: ["Reject the claim", "Claim afwijzen"],
  rejectClaimHint: [
    "The trip cannot be claimed again.",
    "De rit kan niet opnieuw worden geclaimd.",
  ],
  enterDelay: ["Enter the delay", "Vertraging invoeren"],

  noAdjustments: [
    "Adjustments above the tariff's limit come here, for a second person.",
    "Correcties boven de grens van het tarief komen hier, voor een tweede persoon.",
  ],
  approveAdjustment: ["Approve the adjustment", "Correctie goedkeuren"],
  rejectAdjustment: ["Reject the adjustment", "Correctie afwijzen"],
  effect: ["Effect", "Gevolg"],
  askedBy: ["Asked by", "Aangevraagd door"],
  otherCard: ["Other card", "Andere kaart"],
  yourOwn: [
    "You asked for this, so somebody else must approve it.",
    "Je hebt dit zelf aangevraagd, dus iemand anders moet het goedkeuren.",
  ],
  credited: ["To the rider's credit", "Ten gunste van de reiziger"],
  charged: ["Charged to the rider", "Ten laste van de reiziger"],

  noTaps: [
    "Taps that cannot be priced as they came are kept here.",
    "Taps die zo niet te prijzen zijn, worden hier bewaard.",
  ],
  conflict: ["Conflict", "Conflict"],
  stop: ["Stop", "Halte"],
  device: ["Validator", "Kaartlezer"],
  received: ["Received", "Ontvangen"],
  runAgain: ["Run again", "Opnieuw verwerken"],
  runAgainHint: [
    "If the tariff now takes this tap, it is priced like any other, which may charge the card. The amount is known only then.",
    "Als het tarief deze tap nu aanneemt, wordt die geprijsd als elke andere. Dat kan de kaart geld kosten; het bedrag is pas daarna bekend.",
  ],
  priced: [
    (balance: string) => `The tap is priced. The balance is ${balance}.`,
    (balance: string) => `De tap is geprijsd. Het saldo is ${balance}.`,
  ],
  discard: ["Discard", "Weggooien"],
  discardHint: [
    "The tap leaves the list and is never priced. No money moves.",
    "De tap verdwijnt van de lijst en wordt nooit geprijsd. Er wordt niets geboekt.",
  ],
  discarded: ["The tap is discarded.", "De tap is weggegooid."],

  noTrips: [
    "Trips for which the tariff has no fare come here.",
    "Ritten waarvoor het tarief geen prijs kent, komen hier.",
  ],
  mendTariff: [
    "A correction of the tariff prices it, and takes it off this list.",
    "Een correctie van het tarief prijst de rit en haalt die van deze lijst.",
  ],
});

export const directionName = labels<Direction>({
  [Direction.IN]: ["Check-in", "Inchecken"],
  [Direction.OUT]: ["Check-out", "Uitchecken"],
});

import { AdjustmentKind, AdjustmentState } from "@api/desk_service_pb";
import { Channel, ClaimKind, ClaimState } from "@api/refund_service_pb";

import { labels, plural, texts } from "~/i18n/texts";

export const t = texts({
  offers: ["Can be claimed now", "Nu te claimen"],
  noOffers: ["Nothing can be claimed now", "Er is nu niets te claimen"],
  until: [(date: string) => `Until ${date}`, (date: string) => `Tot en met ${date}`],
  late: [
    (minutes: number) => `${plural(minutes, "minute", "minutes")} late`,
    (minutes: number) => `${plural(minutes, "minuut", "minuten")} vertraging`,
  ],
  probably: [(stop: string) => `Probably ${stop}`, (stop: string) => `Waarschijnlijk ${stop}`],
  deskOnly: ["Ask customer service for this one.", "Vraag dit aan bij de klantenservice."],
  claim: [(amount: string) => `Claim ${amount}`, (amount: string) => `Claim ${amount}`],
  nameStation: ["Name the station", "Kies het station"],

  correctOut: ["Correct the check-out", "Uitchecken corrigeren"],
  correctIn: ["Correct the check-in", "Inchecken corrigeren"],
  whereOut: ["Where did the trip end?", "Waar eindigde de rit?"],
  whereIn: ["Where did the trip begin?", "Waar begon de rit?"],
  suggested: ["Suggested", "Voorgesteld"],
  otherStation: ["Another station", "Een ander station"],
  station: ["Station", "Station"],
  toCard: ["Back on the card", "Terug op de kaart"],
  thenCosts: [
    (fare: string, charged: string) => `The trip then costs ${fare} instead of ${charged}.`,
    (fare: string, charged: string) => `De rit kost dan ${fare} in plaats van ${charged}.`,
  ],
  extraCharge: ["Extra charge", "Bij te betalen"],
  toBank: ["To the rider's bank account", "Naar de bankrekening van de reiziger"],
  toOwnBank: ["To your bank account", "Naar je bankrekening"],
  confirm: ["Confirm", "Bevestigen"],
  confirmAmount: [
    (amount: string) => `Confirm ${amount}`,
    (amount: string) => `Bevestig ${amount}`,
  ],
  refunded: [
    (amount: string) => `The claim is honoured: ${amount}.`,
    (amount: string) => `De claim is toegekend: ${amount}.`,
  ],
  filed: ["The claim is filed.", "De claim is ingediend."],

  fileDelay: ["File a delay", "Vertraging claimen"],
  minutes: ["Minutes late", "Minuten vertraging"],
  minutesHint: [
    "Leave it empty to go by the realised times.",
    "Laat leeg om de gerealiseerde tijden te gebruiken.",
  ],
  badMinutes: ["Enter a whole number of minutes.", "Vul een heel aantal minuten in."],
  planned: ["Planned", "Gepland"],
  actual: ["Actual", "Werkelijk"],
  service: [(name: string) => `Service ${name}`, (name: string) => `Rit ${name}`],
  change: [
    (minutes: number) => `${minutes} min to change`,
    (minutes: number) => `${minutes} min overstaptijd`,
  ],
  plus: [(minutes: number) => `+${minutes} min`, (minutes: number) => `+${minutes} min`],
  noneRan: ["Nothing ran on this route.", "Op dit traject reed niets."],

  claims: ["Claims", "Claims"],
  noClaims: ["No claims", "Geen claims"],
  travelled: ["Travelled", "Gereisd"],
  filedAt: ["Filed", "Ingediend"],
  decideBy: ["Decide by", "Uiterlijk beslissen"],
  namedStation: ["Station named", "Opgegeven station"],
  ticket: ["Ticket", "Vervoerbewijs"],
  waitingFor: ["Waiting for", "Wacht op"],
  arithmetic: ["Worked out as", "Berekening"],
});

export const claimKindName = labels<ClaimKind>({
  [ClaimKind.CHECK_OUT]: ["Forgotten tap", "Vergeten in- of uit te checken"],
  [ClaimKind.DELAY]: ["Delay", "Vertraging"],
});

export const claimStateName = labels<ClaimState>({
  [ClaimState.WAITING]: ["Waiting for times", "Wacht op tijden"],
  [ClaimState.HELD]: ["In review", "In behandeling"],
  [ClaimState.HONOURED]: ["Honoured", "Toegekend"],
  [ClaimState.REFUSED]: ["Refused", "Geweigerd"],
  [ClaimState.REJECTED]: ["Rejected", "Afgewezen"],
  [ClaimState.CLAWED_BACK]: ["Taken back", "Teruggevorderd"],
});

export const channelName = labels<Channel>({
  [Channel.ONLINE]: ["online", "online"],
  [Channel.DESK]: ["at the desk", "via de balie"],
  [Channel.UNASKED]: ["automatically", "automatisch"],
});

export const adjustmentKindName = labels<AdjustmentKind>({
  [AdjustmentKind.GOODWILL]: ["Goodwill", "Coulance"],
  [AdjustmentKind.FINE]: ["Fine", "Boete"],
  [AdjustmentKind.COSTS]: ["Costs", "Kosten"],
  [AdjustmentKind.REFUND_SHARE]: ["Share of refunds", "Deel van restituties"],
  [AdjustmentKind.WAIVER]: ["Waiver", "Kwijtschelding"],
  [AdjustmentKind.HALF_TRIP]: ["Half of a trip", "Helft van een rit"],
});

export const adjustmentStateName = labels<AdjustmentState>({
  [AdjustmentState.HELD]: ["Needs a second person", "Wacht op tweede persoon"],
  [AdjustmentState.APPLIED]: ["Applied", "Verwerkt"],
  [AdjustmentState.REJECTED]: ["Rejected", "Afgewezen"],
});

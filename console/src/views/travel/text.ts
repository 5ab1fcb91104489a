import { EntryKind, RevisionCause, TripStatus } from "@api/trip_pb";

import { labels, texts } from "~/i18n/texts";

export const t = texts({
  firstClass: ["first class", "eerste klas"],
  transfer: ["transfer", "overstap"],
  repriced: ["Repriced", "Herberekend"],
  waived: ["Waived", "Kwijtgescholden"],
  capped: ["Capped", "Plafond"],
  fare: ["Fare", "Ritprijs"],
  units: [(units: string) => `${units} tariff units`, (units: string) => `${units} tariefeenheden`],
  kilometres: [(km: string) => `${km} km`, (km: string) => `${km} km`],
  discount: [(percent: number) => `${percent}% off`, (percent: number) => `${percent}% korting`],
  history: ["How the price changed", "Hoe de prijs veranderde"],
  identity: [
    (trip: number, version: number) => `Trip ${trip}, tariff version ${version}`,
    (trip: number, version: number) => `Rit ${trip}, tariefversie ${version}`,
  ],
  journey: [
    (trips: number, total: string) => `One journey of ${trips} trips: ${total}`,
    (trips: number, total: string) => `Eén reis van ${trips} ritten: ${total}`,
  ],
  whyOpen: [
    (deposit: string) =>
      `The trip has not ended. A deposit of ${deposit} is held until the check-out.`,
    (deposit: string) =>
      `De rit is nog bezig. Het instaptarief van ${deposit} staat vast tot het uitchecken.`,
  ],
  whyNoCheckOut: [
    (stop: string, charge: string) =>
      `No check-out followed the check-in at ${stop}, so ${charge} was charged instead of a fare.`,
    (stop: string, charge: string) =>
      `Na het inchecken bij ${stop} is niet uitgecheckt. Daarom is ${charge} gerekend in plaats van een ritprijs.`,
  ],
  whyNoCheckIn: [
    (stop: string, charge: string) =>
      `No check-in came before the check-out at ${stop}, so ${charge} was charged instead of a fare.`,
    (stop: string, charge: string) =>
      `Voor het uitchecken bij ${stop} is niet ingecheckt. Daarom is ${charge} gerekend in plaats van een ritprijs.`,
  ],
  whyOverstay: [
    (charge: string) =>
      `The check-out came too long after the check-in, so ${charge} was charged instead of a fare.`,
    (charge: string) =>
      `Er is te lang na het inchecken uitgecheckt. Daarom is ${charge} gerekend in plaats van een ritprijs.`,
  ],
  whyUnpriced: [
    "The tariff has no fare for this trip. It is free until that is mended.",
    "Het tarief kent geen prijs voor deze rit. De rit is gratis tot dat is hersteld.",
  ],
  whySuperseded: [
    "A late tap has made this part of another trip.",
    "Door een late tap hoort dit nu bij een andere rit.",
  ],
  noTrips: ["No trips yet", "Nog geen ritten"],
  noTripsThen: ["No trips on this date", "Geen ritten op deze datum"],
  onDate: ["Travel date", "Reisdatum"],
  allDates: ["All dates", "Alle datums"],
  journeys: ["Journeys", "Reizen"],
});

export const statusName = labels<TripStatus>({
  [TripStatus.OPEN]: ["Travelling", "Onderweg"],
  [TripStatus.COMPLETE]: ["Complete", "Volledig"],
  [TripStatus.CANCELLED]: ["Cancelled", "Geannuleerd"],
  [TripStatus.MISSING_CHECK_OUT]: ["No check-out", "Niet uitgecheckt"],
  [TripStatus.MISSING_CHECK_IN]: ["No check-in", "Niet ingecheckt"],
  [TripStatus.OVERSTAY]: ["Took too long", "Duurde te lang"],
  [TripStatus.UNPRICED]: ["Unpriced", "Zonder prijs"],
  [TripStatus.CORRECTED]: ["Corrected", "Gecorrigeerd"],
  [TripStatus.SUPERSEDED]: ["Superseded", "Vervallen"],
});

export const causeName = labels<RevisionCause>({
  [RevisionCause.TAP]: ["after a tap", "na een tap"],
  [RevisionCause.LATE_TAP]: ["after a late tap", "na een late tap"],
  [RevisionCause.TIMER]: ["when the time ran out", "toen de tijd verstreek"],
  [RevisionCause.TARIFF]: ["after a correction of the tariff", "na een correctie van het tarief"],
  [RevisionCause.ACCOUNT]: ["after a change to the card", "na een wijziging van de kaart"],
  [RevisionCause.CLAIM]: ["after a claim", "na een claim"],
  [RevisionCause.WAIVER]: ["after a waiver", "na een kwijtschelding"],
});

export const entryName = labels<EntryKind>({
  [EntryKind.TOP_UP]: ["Top-up", "Opwaardering"],
  [EntryKind.TOP_UP_REVERSAL]: ["Top-up undone", "Opwaardering teruggedraaid"],
  [EntryKind.DEPOSIT]: ["Deposit", "Instaptarief"],
  [EntryKind.DEPOSIT_RELEASE]: ["Deposit returned", "Instaptarief terug"],
  [EntryKind.FARE]: ["Fare", "Ritprijs"],
  [EntryKind.KEPT_DEPOSIT]: ["Incomplete trip", "Onvolledige rit"],
  [EntryKind.REPRICING]: ["Repricing", "Herberekening"],
  [EntryKind.PRODUCT_SALE]: ["Product bought", "Product gekocht"],
  [EntryKind.PRODUCT_REFUND]: ["Product refund", "Restitutie product"],
  [EntryKind.DELAY_REFUND]: ["Delay refund", "Geld terug bij vertraging"],
  [EntryKind.BILL]: ["Bill", "Rekening"],
  [EntryKind.PAYMENT]: ["Payment", "Betaling"],
  [EntryKind.PAYMENT_REVERSAL]: ["Payment undone", "Betaling gestorneerd"],
  [EntryKind.PAYOUT]: ["Payout", "Uitbetaling"],
  [EntryKind.PAYOUT_RETURN]: ["Payout returned", "Uitbetaling retour"],
  [EntryKind.CLAW_BACK]: ["Refund taken back", "Terugvordering"],
  [EntryKind.COSTS]: ["Interest and costs", "Rente en kosten"],
  [EntryKind.OFFSET]: ["Offset", "Verrekening"],
  [EntryKind.EXCLUSION]: ["Exclusion", "Uitsluiting"],
  [EntryKind.TRANSFER]: ["Balance moved", "Saldo overgezet"],
  [EntryKind.BALANCE_REFUND]: ["Balance refund", "Restitutie saldo"],
  [EntryKind.WAIVER]: ["Waiver", "Kwijtschelding"],
  [EntryKind.GOODWILL]: ["Goodwill", "Coulance"],
  [EntryKind.FINE]: ["Fine", "Boete"],
  [EntryKind.CHARGE]: ["Costs", "Kosten"],
  [EntryKind.REFUND_SHARE]: ["Share of refunds", "Deel van restituties"],
});

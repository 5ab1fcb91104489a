import { Outcome } from "@api/result_pb";

import { labels } from "./texts";

/** What became of a change, as a sentence. */
export const outcomeText = labels<Outcome>({
  [Outcome.OK]: ["Done.", "Gedaan."],
  [Outcome.DUPLICATE]: ["This tap came before.", "Deze tap is al eerder ontvangen."],
  [Outcome.CONFLICT]: [
    "Another tap has the same number.",
    "Een andere tap heeft hetzelfde nummer.",
  ],
  [Outcome.QUARANTINED]: ["The tap stays in quarantine.", "De tap blijft in quarantaine."],
  [Outcome.INVALID]: ["The tap is malformed.", "De tap is ongeldig."],
  [Outcome.BLOCKED]: ["The card is blocked.", "De kaart is geblokkeerd."],
  [Outcome.EXPIRED]: ["The card has expired.", "De kaart is verlopen."],
  [Outcome.INSUFFICIENT_BALANCE]: ["The balance is too low.", "Het saldo is te laag."],
  [Outcome.UNKNOWN_CARD]: ["There is no such card.", "Deze kaart bestaat niet."],
  [Outcome.CARD_EXISTS]: ["That card is in use already.", "Die kaart is al in gebruik."],
  [Outcome.REPLACED]: ["The card has been replaced.", "De kaart is vervangen."],
  [Outcome.NOT_PREPAID]: ["The card has no prepaid balance.", "De kaart reist niet op saldo."],
  [Outcome.ABOVE_CEILING]: [
    "The balance would be above its ceiling.",
    "Het saldo zou boven het maximum komen.",
  ],
  [Outcome.NOT_FOUND]: ["There is nothing to do this with.", "Er is niets om dit mee te doen."],
  [Outcome.WRONG_STATE]: ["This cannot be done as things stand.", "Dit kan in deze toestand niet."],
  [Outcome.NOT_PERSONAL]: ["The card has no named holder.", "De kaart staat niet op naam."],
  [Outcome.UNKNOWN_PRODUCT]: ["There is no such product.", "Dit product bestaat niet."],
  [Outcome.PICKUP_EXPIRED]: [
    "The order was not loaded in time.",
    "De bestelling is niet op tijd opgehaald.",
  ],
  [Outcome.ALREADY_LOADED]: [
    "The product is on the card already.",
    "Het product staat al op de kaart.",
  ],
  [Outcome.NOT_LOADED]: [
    "The product is not on the card yet.",
    "Het product staat nog niet op de kaart.",
  ],
  [Outcome.TOO_EARLY]: ["It is too early for this.", "Hiervoor is het nog te vroeg."],
  [Outcome.TOO_LATE]: ["The last day for this has passed.", "De laatste dag hiervoor is voorbij."],
  [Outcome.NO_SUCH_TRIP]: ["There is no such trip.", "Deze rit bestaat niet."],
  [Outcome.TRIP_COMPLETE]: ["The trip lacks no tap.", "Bij deze rit ontbreekt geen tap."],
  [Outcome.TRIP_INCOMPLETE]: ["The trip is incomplete.", "De rit is onvolledig."],
  [Outcome.NOT_ELIGIBLE]: [
    "No refund scheme covers this trip.",
    "Deze rit valt onder geen enkele regeling.",
  ],
  [Outcome.INVALID_STOP]: [
    "That cannot be the missing station.",
    "Dat kan het ontbrekende station niet zijn.",
  ],
  [Outcome.YEARLY_LIMIT]: [
    "This year's online claims are used up.",
    "De online claims van dit jaar zijn op.",
  ],
  [Outcome.DESK_ONLY]: [
    "Only the desk takes this claim.",
    "Deze claim kan alleen via de klantenservice.",
  ],
  [Outcome.ALREADY_CLAIMED]: ["This trip has been claimed already.", "Deze rit is al geclaimd."],
  [Outcome.DELAY_TOO_SHORT]: [
    "The delay is too short for a refund.",
    "De vertraging is te kort voor geld terug.",
  ],
  [Outcome.BELOW_MINIMUM]: [
    "The refund would be under the minimum.",
    "Het bedrag zou onder het minimum liggen.",
  ],
  [Outcome.EXCLUDED_CAUSE]: [
    "The cause of the delay rules out a refund.",
    "De oorzaak van de vertraging sluit geld terug uit.",
  ],
  [Outcome.OUTSTANDING_DEBT]: [
    "The card is in debt to the operator.",
    "De kaart heeft een schuld bij de vervoerder.",
  ],
  [Outcome.NO_ROUTE]: [
    "The timetable has no service for this trip.",
    "De dienstregeling heeft geen verbinding voor deze rit.",
  ],
  [Outcome.CARD_EXCLUDED]: [
    "The card is excluded from the scheme.",
    "De kaart is uitgesloten van de regeling.",
  ],
  [Outcome.HELD]: ["It waits for a member of staff to decide.", "Een medewerker beslist hierover."],
  [Outcome.WAITING]: [
    "It waits for the realised times of that day.",
    "Dit wacht op de gerealiseerde tijden van die dag.",
  ],
  [Outcome.NO_DEBT]: ["There is no debt to offset.", "Er is geen schuld om te verrekenen."],
  [Outcome.INVALID_IBAN]: ["That IBAN cannot be used.", "Dat IBAN is niet bruikbaar."],
  [Outcome.SAME_PERSON]: [
    "Whoever asked for it cannot approve it.",
    "Wie het aanvroeg, mag het niet goedkeuren.",
  ],
});

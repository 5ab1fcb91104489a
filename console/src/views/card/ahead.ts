import { CardService } from "@api/card_service_pb";

import { askAhead } from "~/api/ahead";
import { askForTrips } from "~/views/travel/Timeline";

/** Asks for what a card's page and a rider's show first. */
export const askForCard = (cardId: string, date = "") =>
  Promise.all([askAhead(CardService.method.getCard, { cardId }), askForTrips(cardId, date)]);

import { CardService } from "@api/card_service_pb";
import { useLayoutEffect, useRef } from "preact/hooks";

import { refresh, useQuery } from "~/api/query";

/** A card that keeps itself up to date, and the rest of the page too when it has tapped or paid. */
export function useCard(cardId: string) {
  const found = useQuery(CardService.method.getCard, { cardId }, { everyMs: 15_000 });
  const card = found.data?.card;
  const counts = card && [card.entryCount, card.tapCount].join();
  const before = useRef(counts);
  useLayoutEffect(() => {
    if (before.current !== undefined && before.current !== counts) refresh();
    before.current = counts;
  }, [counts]);
  return found;
}

import { CardService } from "@api/card_service_pb";
import { Channel, RefundService } from "@api/refund_service_pb";

import { session } from "~/api/session";
import { navigate, pathTo } from "~/app/router";
import { Segments } from "~/ui/forms/fields";
import { Page } from "~/ui/layout";
import { type Part, Parts, type ViewProps } from "~/ui/Parts";
import { Empty, Loaded } from "~/ui/states";
import { useCard } from "~/views/card/live";
import { Balance, StateBadge } from "~/views/card/standing";
import { Claims } from "~/views/claims/Claims";
import { Offers, useOffers } from "~/views/claims/Offers";
import { Timeline, useTrips } from "~/views/travel/Timeline";

import { t } from "./text";

function OwnCard({ cardId, rest }: ViewProps & { cardId: string }) {
  const found = useCard(cardId);
  const trips = useTrips(cardId);
  const offers = useOffers(cardId, trips);
  const parts: Part[] = [
    {
      path: "trips",
      label: t.trips,
      method: CardService.method.listTrips,
      view: () => <Timeline trips={trips} />,
    },
    {
      path: "claims",
      label: t.claims,
      method: RefundService.method.listClaims,
      view: () => <Claims cardId={cardId} />,
    },
  ];
  if (found.failure?.kind === "notFound") return <Empty icon="card" title={t.unused} />;
  return (
    <Loaded query={found} rows={6}>
      {({ card }) =>
        card && (
          <>
            <div class="pass">
              <Balance card={card} />
              <p class="row spread">
                <span class="id">{card.cardId}</span>
                <StateBadge card={card} />
              </p>
            </div>
            {Boolean(offers.failure ?? offers.data?.length) && (
              <Offers offers={offers} cardId={cardId} channel={Channel.ONLINE} />
            )}
            <Parts base={["rider", cardId]} rest={rest} parts={parts} />
          </>
        )
      }
    </Loaded>
  );
}

export function Rider({ rest: [cardId = session.cardIds[0], ...rest] }: ViewProps) {
  const choices = session.cardIds.map((id) => [id, id] as const);
  return (
    <div class="rider">
      <Page title={t.title}>
        {choices.length > 1 && (
          <Segments
            label={t.myCards}
            choices={choices}
            value={cardId ?? ""}
            onChange={(id) => navigate(pathTo("rider", id))}
          />
        )}
        {cardId === undefined ? (
          <Empty icon="card" title={t.noCard}>
            <p>{t.noCardHint}</p>
          </Empty>
        ) : (
          <OwnCard key={cardId} cardId={cardId} rest={rest} />
        )}
      </Page>
    </div>
  );
}

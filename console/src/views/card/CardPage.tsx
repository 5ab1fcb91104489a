import { type Card, CardService } from "@api/card_service_pb";
import { PaymentService } from "@api/payment_service_pb";
import { ProductService } from "@api/product_service_pb";
import { RefundService } from "@api/refund_service_pb";
import { useLayoutEffect } from "preact/hooks";

import { categoryName, today } from "~/api/catalogue";
import { useQuery } from "~/api/query";
import { pathTo } from "~/app/router";
import { day } from "~/format/time";
import { Facts, Page, Panel } from "~/ui/layout";
import { Notice } from "~/ui/Notice";
import { type Part, Parts, type ViewProps } from "~/ui/Parts";
import { Empty, Loaded } from "~/ui/states";
import { Claims } from "~/views/claims/Claims";
import { staffChannel } from "~/views/claims/filing";
import { Offers, useOffers } from "~/views/claims/Offers";
import { Timeline, useTrips } from "~/views/travel/Timeline";

import { CardActions, TripActions } from "./actions/buttons";
import { useCard } from "./live";
import { Adjustments } from "./parts/Adjustments";
import { Bills } from "./parts/Bills";
import { History } from "./parts/History";
import { Ledger } from "./parts/Ledger";
import { Products } from "./parts/Products";
import { Balance, CardLink, StateBadge } from "./standing";
import { kindName, t } from "./text";

function Summary({ card }: { card: Card }) {
  const category = card.riderCategories.find(
    ({ startDate, endDate }) => startDate <= today() && (!endDate || today() <= endDate),
  );
  return (
    <Panel>
      <Balance card={card} />
      <Facts
        of={[
          [t.kind, kindName(card.kind)],
          [t.validThrough, card.expiryDate && day(card.expiryDate)],
          [t.category, category && categoryName(category.category)],
          [t.firstCard, card.accountId !== card.cardId && <CardLink id={card.accountId} />],
        ]}
      />
      <a class="small" href={pathTo("rider", card.cardId)}>
        {t.asRider}
      </a>
    </Panel>
  );
}

function UnknownCard({ cardId }: { cardId: string }) {
  const cardIds = [cardId.toLowerCase(), cardId.toUpperCase()];
  const alike = useQuery(CardService.method.batchGetCards, { cardIds }).data?.cards[0];
  return (
    <Empty icon="search" title={t.unknown}>
      <p>
        {alike ? (
          <>
            {t.didYouMean} <CardLink id={alike.cardId} />?
          </>
        ) : (
          t.unknownHint
        )}
      </p>
    </Empty>
  );
}

export function CardPage({ cardId, rest }: ViewProps & { cardId: string }) {
  // The card and its trips are asked for at once, so the page takes one round trip.
  const found = useCard(cardId);
  const trips = useTrips(cardId);
  const offers = useOffers(cardId, trips);
  const card = found.data?.card;

  const shown = card !== undefined && trips.data !== undefined;
  useLayoutEffect(() => {
    // The card page's benchmark waits for this mark, which comes just after the paint.
    if (shown) requestAnimationFrame(() => setTimeout(() => performance.mark("card-shown")));
  }, [shown]);

  if (!card) {
    const unknown = <UnknownCard cardId={cardId} />;
    return (
      <Page title={cardId}>
        <Panel>
          {found.failure?.kind === "notFound" ? (
            unknown
          ) : (
            <Loaded query={found} rows={6}>
              {() => unknown}
            </Loaded>
          )}
        </Panel>
      </Page>
    );
  }

  const id = card.cardId;
  const { listTrips, listEntries, getCardRecords } = CardService.method;
  const parts: Part[] = [
    {
      path: "journeys",
      label: t.journeys,
      method: listTrips,
      view: () => (
        <Timeline trips={trips} actionsFor={(trip) => <TripActions cardId={id} trip={trip} />} />
      ),
    },
    {
      path: "claims",
      label: t.claims,
      method: RefundService.method.listClaims,
      view: () => (
        <>
          <Claims cardId={id} />
          <Adjustments cardId={id} />
        </>
      ),
    },
    {
      path: "products",
      label: t.products,
      method: ProductService.method.listOrders,
      view: () => <Products cardId={id} />,
    },
    {
      path: "bills",
      label: t.bills,
      method: PaymentService.method.listBills,
      view: ([bill]) => <Bills cardId={id} bill={bill} />,
    },
    { path: "ledger", label: t.ledger, method: listEntries, view: () => <Ledger card={card} /> },
    {
      path: "history",
      label: t.history,
      method: getCardRecords,
      view: () => <History cardId={id} />,
    },
  ];
  return (
    <Page title={id} beside={<StateBadge card={card} />} actions={<CardActions card={card} />}>
      {card.replacedByCardId && (
        <Notice tone="info">
          {t.replacedBy} <CardLink id={card.replacedByCardId} />.
        </Notice>
      )}
      <div class="with-aside">
        <div class="stack aside">
          <Summary card={card} />
          <div class={rest.length > 0 && rest[0] !== "journeys" ? "beside-only" : undefined}>
            <Offers offers={offers} cardId={id} channel={staffChannel()} />
          </div>
        </div>
        <div class="stack">
          <Parts base={["cards", cardId]} rest={rest} parts={parts} />
        </div>
      </div>
    </Page>
  );
}

import { type Order, OrderState, ProductService } from "@api/product_service_pb";

import { productName, today } from "~/api/catalogue";
import { useList } from "~/api/pages";
import { money } from "~/format/numbers";
import { period } from "~/format/time";
import { common } from "~/i18n/common";
import { Badge } from "~/ui/Badge";
import { Panel } from "~/ui/layout";
import { Empty, Listed } from "~/ui/states";
import { Table } from "~/ui/Table";

import { orderStateName, t } from "../text";

function OrderBadge({ order: { state, endDate } }: { order: Order }) {
  if (state !== OrderState.LOADED) return <Badge>{orderStateName(state)}</Badge>;
  return endDate < today() ? (
    <Badge>{t.expired}</Badge>
  ) : (
    <Badge tone="good">{orderStateName(state)}</Badge>
  );
}

export function Products({ cardId }: { cardId: string }) {
  const orders = useList(ProductService.method.listOrders, { cardId }, (page) => page.orders);
  return (
    <Panel title={t.products} flush>
      <Listed list={orders} empty={<Empty icon="tag" title={t.noProducts} />}>
        {(rows) => (
          <Table
            label={t.products}
            rows={rows}
            columns={[
              {
                title: common.product,
                kind: "prose",
                cell: (order) => productName(order.productId),
              },
              { title: t.valid, cell: (order) => period(order.startDate, order.endDate) },
              { title: common.state, cell: (order) => <OrderBadge order={order} /> },
              { title: t.price, kind: "number", cell: (order) => money(order.priceCents) },
              { title: t.refunded, kind: "number", cell: (order) => money(order.refundedCents) },
            ]}
          />
        )}
      </Listed>
    </Panel>
  );
}

import { BooksService } from "@api/books_service_pb";
import { PaymentService } from "@api/payment_service_pb";

import { Page } from "~/ui/layout";
import { type Part, Parts, type ViewProps } from "~/ui/Parts";

import { Batches } from "./batches/Batches";
import { Closing } from "./Closing";
import { RevenueView } from "./Revenue";
import { SettlementView } from "./Settlement";
import { t } from "./text";

export function Finance({ rest }: ViewProps) {
  const { listRevenue, getSettlement, getTrialBalance } = BooksService.method;
  const parts: Part[] = [
    { path: "revenue", label: t.revenue, method: listRevenue, view: () => <RevenueView /> },
    {
      path: "settlement",
      label: t.settlement,
      method: getSettlement,
      view: () => <SettlementView />,
    },
    { path: "closing", label: t.closing, method: getTrialBalance, view: () => <Closing /> },
    {
      path: "batches",
      label: t.batches,
      method: PaymentService.method.listBankBatches,
      view: (more) => <Batches rest={more} />,
    },
  ];
  return (
    <Page title={t.title}>
      <Parts base={["finance"]} rest={rest} parts={parts} />
    </Page>
  );
}

import { DeskService } from "@api/desk_service_pb";
import { RefundService } from "@api/refund_service_pb";
import { TapService } from "@api/tap_service_pb";

import { Page } from "~/ui/layout";
import { Parts, type ViewProps } from "~/ui/Parts";

import { AdjustmentQueue } from "./AdjustmentQueue";
import { ClaimQueue } from "./ClaimQueue";
import { lengthOf, queueNames, QUEUES, useCounts } from "./counts";
import { TapQueue } from "./TapQueue";
import { t } from "./text";
import { TripQueue } from "./TripQueue";

const PARTS = {
  claims: { method: RefundService.method.listClaims, view: () => <ClaimQueue /> },
  adjustments: { method: DeskService.method.listAdjustments, view: () => <AdjustmentQueue /> },
  taps: { method: TapService.method.listReviewTaps, view: () => <TapQueue /> },
  trips: { method: TapService.method.listUnpricedTrips, view: () => <TripQueue /> },
};

export function Queues({ rest }: ViewProps) {
  const counts = useCounts().data;
  const parts = QUEUES.map((path) => ({
    ...PARTS[path],
    path,
    label: queueNames[path],
    count: lengthOf(path, counts),
  }));
  return (
    <Page title={t.title}>
      <Parts base={["queues"]} rest={rest} parts={parts} />
    </Page>
  );
}

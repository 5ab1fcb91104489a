import { type CountQueuesResponse, MonitorService } from "@api/monitor_service_pb";

import { useQuery } from "~/api/query";
import { count } from "~/format/numbers";
import { texts } from "~/i18n/texts";

export const queueNames = texts({
  claims: ["Claims", "Claims"],
  adjustments: ["Adjustments", "Correcties"],
  taps: ["Quarantined taps", "Taps in quarantaine"],
  trips: ["Unpriced trips", "Ritten zonder prijs"],
});

export const queueNotes = texts({
  claims: ["to decide", "te beslissen"],
  adjustments: ["for a second person", "voor een tweede persoon"],
  taps: ["to review", "te beoordelen"],
  trips: ["for the tariff to mend", "te herstellen in het tarief"],
});

export type QueueName = keyof typeof queueNames;

export const QUEUES: QueueName[] = ["claims", "adjustments", "taps", "trips"];

const FIELDS = {
  claims: "heldClaimCount",
  adjustments: "heldAdjustmentCount",
  taps: "reviewTapCount",
  trips: "unpricedTripCount",
  gaps: "sequenceGapCount",
} as const;

export const useCounts = () => useQuery(MonitorService.method.countQueues, {}, { everyMs: 15_000 });

/** The server stops counting at a limit. */
export function lengthOf(
  queue: keyof typeof FIELDS,
  counts: CountQueuesResponse | undefined,
): string | undefined {
  const length = counts?.[FIELDS[queue]];
  return length === undefined ? undefined : count(length) + (length === counts?.limit ? "+" : "");
}

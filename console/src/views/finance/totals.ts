import { BooksService, type Revenue } from "@api/books_service_pb";

import { fetchPages } from "~/api/pages";
import { keyOf } from "~/api/key";
import { useLoad } from "~/api/query";
import type { Period } from "~/ui/forms/period";

export function useRevenue(period: Period, split: "byDay" | "byLine" | "byProduct") {
  return useLoad(keyOf([period, split]), async (signal) => {
    const { pages } = await fetchPages(
      BooksService.method.listRevenue,
      { ...period, [split]: true },
      signal,
    );
    return { rows: pages.flatMap((page) => page.revenue), countedFrom: pages[0]?.countedFromDate };
  });
}

/** The rows' totals by a name, the highest first. */
export function totalsBy(rows: Revenue[], nameOf: (row: Revenue) => string): [string, bigint][] {
  const totals = new Map<string, bigint>();
  for (const row of rows) totals.set(nameOf(row), (totals.get(nameOf(row)) ?? 0n) + row.totalCents);
  return [...totals].sort(([, one], [, other]) => Number(other - one));
}

import { GetCatalogueResponseSchema, NetworkService } from "@api/network_service_pb";
import { create } from "@bufbuild/protobuf";
import { useLayoutEffect } from "preact/hooks";

import { observable } from "~/app/observable";
import { dateAt } from "~/format/time";

import { askAhead, read } from "./ahead";
import type { Failure } from "./failure";
import { useLoad } from "./query";
import { may, now } from "./session";

/** The names in today's tariff. What it lacks, such as a past operator, is shown by its id. */
export const catalogue = observable(create(GetCatalogueResponseSchema));

const { getCatalogue } = NetworkService.method;
const REREAD_MS = 120_000;

export const askForCatalogue = () => askAhead(getCatalogue, {});

/** Why the last reading failed, if it did. */
export const catalogueFailure = observable<Failure | undefined>(undefined);

/** Keeps the names and today's travel date up to date. */
export function useCatalogueUpdates(): void {
  const load = async (signal: AbortSignal) => catalogue.set(await read(getCatalogue, {}, signal));
  const key = may(getCatalogue) ? getCatalogue.name : undefined;
  const { failure } = useLoad(key, load, { everyMs: REREAD_MS });
  useLayoutEffect(() => catalogueFailure.set(failure), [failure]);
}

export const awaitsCatalogue = () => may(getCatalogue) && catalogue.get().travelDate === "";

/** Today's travel date, which may begin some hours after midnight. */
export const today = () => catalogue.get().travelDate || dateAt(now());

export const operatorName = (id: string) =>
  catalogue.get().operators.find((each) => each.operatorId === id)?.name || id;

export const productName = (id: string) =>
  catalogue.get().products.find((each) => each.productId === id)?.name || id;

export const categoryName = (id: string) =>
  catalogue.get().categories.find((each) => each.category === id)?.name || id;

export const operatorChoices = (operators = catalogue.get().operators) =>
  operators.map(({ operatorId }) => [operatorId, operatorName(operatorId)] as const);

import { GetCatalogueResponseSchema, NetworkService } from "@api/network_service_pb";
import { create } from "@bufbuild/protobuf";

import { observable } from "~/app/observable";
import { dateAt } from "~/format/time";

import { askAhead, read } from "./ahead";
import { useLoad } from "./query";
import { may, now } from "./session";

/** The names in today's tariff. What it lacks, such as a past operator, is shown by its id. */
export const catalogue = observable(create(GetCatalogueResponseSchema));

const { getCatalogue } = NetworkService.method;
const REREAD_MS = 120_000;

export const askForCatalogue = () => askAhead(getCatalogue, {});

/** Keeps the names and today's travel date up to date. */
export function useCatalogueUpdates(): void {
  const load = async (signal: AbortSignal) => catalogue.set(await read(getCatalogue, {}, signal));
  useLoad(may(getCatalogue) ? getCatalogue.name : undefined, load, { everyMs: REREAD_MS });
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

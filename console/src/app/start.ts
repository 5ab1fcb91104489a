import { briefly } from "~/api/ahead";
import { askForCatalogue } from "~/api/catalogue";
import { Failure, failureOf } from "~/api/failure";
import { openSession } from "~/api/session";
import { askForCard } from "~/views/card/ahead";

import { observable } from "./observable";
import type { Provider, ProviderConfig } from "./oidc";
import { segments } from "./router";
import { t } from "./text";

const RETRY_MS = 4000;
const CERTIFICATE_KEY = "tapledger.certificate";

export type Stage =
  | { name: "starting" }
  | { name: "signIn"; problem?: string }
  | { name: "failed"; failure: Failure }
  | { name: "ready" };

export const stage = observable<Stage>({ name: "starting" });

/** Absent on a server that has no OpenID provider. */
export let provider: Provider | undefined;

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

async function findProvider(): Promise<Provider | undefined> {
  const answer = await fetch("/config.json");
  if (!answer.ok) throw new Failure("offline");
  const { issuer, clientId, ...rest } = (await answer.json()) as Partial<ProviderConfig>;
  if (!issuer) return undefined;
  if (!clientId) {
    // A client certificate may still do.
    if (location.protocol === "https:") return undefined;
    throw new Failure("signedOut", t.noClient);
  }
  return (await import("./oidc")).connectProvider({ issuer, clientId, ...rest });
}

/** A card's page does not wait for the session, as the server checks every call by itself. */
async function askForView(): Promise<void> {
  const [section, cardId] = segments();
  if ((section !== "cards" && section !== "rider") || cardId === undefined) return;
  const date = new URLSearchParams(location.search).get("date") ?? "";
  await briefly(askForCard(cardId, date), askForCatalogue());
}

let retry: number | undefined;

/** Finds out who the user is. It keeps trying while the server is out of reach. */
export async function start(): Promise<void> {
  clearTimeout(retry);
  try {
    provider ??= await findProvider();
    const signedIn = await provider?.resume().catch((error: unknown) => {
      throw new Failure("signedOut", messageOf(error));
    });
    if (signedIn === false && !sessionStorage.getItem(CERTIFICATE_KEY))
      throw new Failure("signedOut");
    await Promise.all([openSession(), askForView()]);
    stage.set({ name: "ready" });
  } catch (error) {
    const failure = failureOf(error);
    if (failure.kind !== "offline") sessionStorage.removeItem(CERTIFICATE_KEY);
    if (provider && failure.kind === "signedOut")
      stage.set({ name: "signIn", problem: failure.message });
    else stage.set({ name: "failed", failure });
    if (failure.kind === "offline") retry = setTimeout(() => void start(), RETRY_MS);
  }
}

/** Goes on without the provider, for a browser that holds a client certificate. */
export function startWithCertificate(): void {
  sessionStorage.setItem(CERTIFICATE_KEY, "yes");
  void start();
}

export function signIn(): void {
  provider
    ?.signIn()
    .catch((error: unknown) => stage.set({ name: "signIn", problem: messageOf(error) }));
}

import { Role } from "@api/options_pb";

import { labels, texts } from "~/i18n/texts";

export const t = texts({
  cards: ["Cards", "Kaarten"],
  queues: ["Queues", "Werkvoorraad"],
  network: ["Network", "Netwerk"],
  finance: ["Finance", "Financiën"],
  tariff: ["Tariff", "Tarief"],
  audit: ["Staff log", "Logboek"],
  rider: ["My trips", "Mijn reizen"],
  sections: ["Sections", "Onderdelen"],
  skip: ["Skip to the content", "Naar de inhoud"],
  language: ["Language", "Taal"],
  noName: ["No sign-in", "Niet ingelogd"],
  zone: [(zone: string) => `Times in ${zone}`, (zone: string) => `Tijden in ${zone}`],
  signIn: ["Sign in", "Inloggen"],
  signOut: ["Sign out", "Uitloggen"],
  welcome: ["Trips, fares and refunds", "Reizen, ritprijzen en geld terug"],
  signInHint: [
    "Sign in with your account at the operator.",
    "Log in met je account bij de vervoerder.",
  ],
  signInFailed: ["Signing in did not work", "Inloggen is niet gelukt"],
  noClient: [
    "The server needs --oidc-client-id before anybody can sign in here.",
    "De server heeft --oidc-client-id nodig voordat iemand hier kan inloggen.",
  ],
  certificate: ["Use this browser's certificate", "Gebruik het certificaat van deze browser"],
  offline: [
    "The server is out of reach. What you see may be out of date.",
    "De server is niet bereikbaar. Wat je ziet kan verouderd zijn.",
  ],
  expired: ["Your session has ended.", "Je sessie is verlopen."],
  retry: ["Try again", "Opnieuw proberen"],
});

export const roleName = labels<Role>({
  [Role.VALIDATOR]: ["Validator", "Kaartlezer"],
  [Role.READER]: ["Reader", "Lezer"],
  [Role.SERVICE]: ["Service", "Service"],
  [Role.DESK]: ["Desk", "Balie"],
  [Role.ADMIN]: ["Admin", "Beheer"],
  [Role.FINANCE]: ["Finance", "Financiën"],
  [Role.TARIFF]: ["Tariff", "Tarief"],
  [Role.TIMETABLE]: ["Timetable", "Dienstregeling"],
  [Role.AUDITOR]: ["Auditor", "Controle"],
  [Role.RIDER]: ["Rider", "Reiziger"],
});

import { texts } from "~/i18n/texts";

export const t = texts({
  loading: ["Loading", "Laden"],
  more: ["Show more", "Meer tonen"],
  retry: ["Try again", "Opnieuw proberen"],
  views: ["Views", "Weergaven"],
  noSuchPage: ["There is no page at this address", "Op dit adres staat geen pagina"],
  home: ["Go to the start", "Naar het begin"],
  downloadCsv: ["Download CSV", "CSV downloaden"],

  offline: ["The server is out of reach", "De server is niet bereikbaar"],
  offlineHint: [
    "Check your connection. This page keeps trying.",
    "Controleer je verbinding. Deze pagina blijft het proberen.",
  ],
  signedOut: ["You are not signed in", "Je bent niet ingelogd"],
  refused: ["You have no access to this", "Je hebt hier geen toegang toe"],
  refusedHint: [
    "Your role does not allow it. Whoever manages your account can change that.",
    "Je rol staat dit niet toe. De beheerder van je account kan dat wijzigen.",
  ],
  notFound: ["Not found", "Niet gevonden"],
  invalid: ["The server did not accept this", "De server heeft dit niet geaccepteerd"],
  standby: [
    "This server is a standby, and makes no changes",
    "Deze server staat stand-by en wijzigt niets",
  ],
  leaderIs: [
    (address: string) => `The leader is at ${address}.`,
    (address: string) => `De leider staat op ${address}.`,
  ],
  busy: ["The server is busy", "De server is bezet"],
  broken: ["Something went wrong", "Er ging iets mis"],

  undecided: [
    "No answer came, so this may or may not have been done.",
    "Er kwam geen antwoord, dus dit is misschien wel en misschien niet gedaan.",
  ],
  undecidedHint: [
    "It is safe to try again: it will be done once.",
    "Opnieuw proberen is veilig: het gebeurt maar één keer.",
  ],
  repeat: [
    "The first attempt had gone through, so nothing more was done now.",
    "De eerste poging was al gelukt, dus nu is er niets meer gedaan.",
  ],
  who: ["Your name", "Je naam"],
  optional: ["optional", "optioneel"],
  badAmount: [
    (example: string) => `Enter an amount above zero, such as ${example}.`,
    (example: string) => `Vul een bedrag boven nul in, zoals ${example.replace(".", ",")}.`,
  ],
  suggestions: ["Suggestions", "Suggesties"],

  period: ["Period", "Periode"],
  lastDays: [(days: number) => `${days} days`, (days: number) => `${days} dagen`],
  thisMonth: ["This month", "Deze maand"],
  lastMonth: ["Last month", "Vorige maand"],
  badPeriod: [
    "Choose a first date, and a last date that is not before it.",
    "Kies een eerste datum, en een laatste datum die daar niet voor ligt.",
  ],
});

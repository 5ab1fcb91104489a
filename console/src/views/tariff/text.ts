import { texts } from "~/i18n/texts";

export const t = texts({
  title: ["Tariff", "Tarief"],
  versions: ["Versions", "Versies"],
  calculator: ["Fare calculator", "Ritprijs berekenen"],
  draft: ["Draft", "Concept"],

  version: ["Version", "Versie"],
  versionNumber: [(n: number) => `Version ${n}`, (n: number) => `Versie ${n}`],
  name: ["Name", "Naam"],
  holdsFrom: ["Holds from", "Geldt vanaf"],
  theStart: ["The start", "Het begin"],
  inForce: ["In force", "Geldt nu"],
  coming: ["Coming", "Toekomstig"],
  past: ["Past", "Voorbij"],
  withdrawn: ["Withdrawn", "Ingetrokken"],
  correctedBy: [(n: number) => `Corrected by ${n}`, (n: number) => `Gecorrigeerd door ${n}`],
  files: ["Files", "Bestanden"],
  file: ["File", "Bestand"],
  size: ["Size", "Grootte"],

  changesSince: [
    (n: number) => `What differs from version ${n}`,
    (n: number) => `Verschillen met versie ${n}`,
  ],
  noDifferences: ["Nothing differs", "Er is geen verschil"],
  setting: ["Setting", "Instelling"],
  before: ["Before", "Was"],
  after: ["After", "Wordt"],

  trip: ["The trip", "De rit"],
  checkIn: ["Check-in", "Inchecken"],
  now: ["Empty means now.", "Leeg betekent nu."],
  travelClass: ["Class", "Klasse"],
  second: ["Second", "Tweede"],
  first: ["First", "Eerste"],
  category: ["Rider category", "Categorie"],
  fare: ["Fare", "Ritprijs"],
  chooseStops: ["Choose where the trip begins and ends", "Kies waar de rit begint en eindigt"],
  fareHint: [
    "The fare is for the start of a journey, before any cap.",
    "De prijs geldt voor het begin van een reis, zonder plafond.",
  ],
});

import { plural, texts } from "~/i18n/texts";

export const t = texts({
  none: [
    "Try a change of fares before it is published",
    "Probeer een tariefwijziging voordat die ingaat",
  ],
  noneHint: [
    "A draft stays until this page is loaded again. Checking and simulating it change nothing.",
    "Een concept blijft tot deze pagina opnieuw wordt geladen. Controleren en simuleren wijzigen niets.",
  ],
  fromVersion: [(n: number) => `Start from version ${n}`, (n: number) => `Begin met versie ${n}`],
  pick: ["Choose a folder", "Kies een map"],
  notATariff: [
    "That folder has no tariff.textproto in it.",
    "In die map staat geen tariff.textproto.",
  ],
  tooLarge: [
    "That folder is over 64 MiB. Zip its GTFS feed.",
    "Die map is groter dan 64 MiB. Zip de GTFS-feed.",
  ],
  files: [
    (n: number) => `Draft of ${plural(n, "file", "files")}`,
    (n: number) => `Concept van ${plural(n, "bestand", "bestanden")}`,
  ],
  discard: ["Discard", "Weggooien"],
  download: ["Download", "Downloaden"],
  check: ["Check", "Controleren"],
  edited: [
    "The text has changed since the last check.",
    "De tekst is gewijzigd sinds de laatste controle.",
  ],
  sound: ["The draft has no mistakes.", "Het concept bevat geen fouten."],
  mistakes: [
    (n: number) => plural(n, "mistake", "mistakes"),
    (n: number) => plural(n, "fout", "fouten"),
  ],
  warnings: [
    (n: number) => plural(n, "warning", "warnings"),
    (n: number) => plural(n, "waarschuwing", "waarschuwingen"),
  ],

  simulation: ["Simulation", "Simulatie"],
  simulationHint: [
    "Prices the stored travel of these dates as if the draft had always held. Dates of an older version also show what has changed since that one.",
    "Prijst de opgeslagen reizen van deze datums alsof het concept altijd had gegolden. Datums van een oudere versie tonen ook wat sindsdien is gewijzigd.",
  ],
  checkFirst: [
    "A draft can be simulated once a check finds no mistakes.",
    "Een concept kan worden gesimuleerd zodra een controle geen fouten vindt.",
  ],
  unchanged: ["no change", "ongewijzigd"],
  simulate: ["Simulate", "Simuleren"],
  stop: ["Stop", "Stoppen"],
  progress: ["Progress", "Voortgang"],
  tapsPriced: [(taps: string) => `${taps} taps priced`, (taps: string) => `${taps} taps geprijsd`],
  noTravel: ["Nobody travelled in this period", "In deze periode is niet gereisd"],
  now: ["Now", "Nu"],
  draft: ["Under the draft", "Met het concept"],
  trips: [(trips: string) => `${trips} trips`, (trips: string) => `${trips} ritten`],
  difference: ["Difference", "Verschil"],
  payMore: ["Riders who pay more", "Reizigers die meer betalen"],
  atMost: [(amount: string) => `${amount} at most`, (amount: string) => `hoogstens ${amount}`],
  byDay: ["Revenue by day", "Opbrengst per dag"],
  byOperator: ["By operator", "Per vervoerder"],
  byProduct: ["By product", "Per product"],
  byCategory: ["By rider category", "Per categorie"],
  riders: [
    "Riders by the change in what they pay",
    "Reizigers naar de wijziging in wat ze betalen",
  ],
  same: ["The same", "Gelijk"],
  more: [(band: string) => `${band} more`, (band: string) => `${band} meer`],
  less: [(band: string) => `${band} less`, (band: string) => `${band} minder`],
  over: [(percent: number) => `Over ${percent}%`, (percent: number) => `Meer dan ${percent}%`],
});

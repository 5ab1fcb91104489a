import { texts } from "~/i18n/texts";

export const t = texts({
  title: ["Staff log", "Logboek"],
  lead: [
    "Every change that somebody asked for, refused ones too, oldest first.",
    "Elke gevraagde wijziging, ook geweigerde, de oudste eerst.",
  ],
  person: ["Person", "Persoon"],
  change: ["Change", "Wijziging"],
  outcome: ["Outcome", "Uitkomst"],
  none: ["Nobody changed anything in this period", "In deze periode heeft niemand iets gewijzigd"],
});

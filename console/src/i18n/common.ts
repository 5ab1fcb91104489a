import { texts } from "./texts";

/** Words that several views use. */
export const common = texts({
  amount: ["Amount", "Bedrag"],
  cancel: ["Cancel", "Annuleren"],
  card: ["Card", "Kaart"],
  date: ["Date", "Datum"],
  from: ["From", "Van"],
  line: ["Line", "Lijn"],
  number: ["No.", "Nr."],
  operator: ["Operator", "Vervoerder"],
  product: ["Product", "Product"],
  reason: ["Reason", "Reden"],
  state: ["State", "Status"],
  through: ["Through", "Tot en met"],
  time: ["Time", "Tijd"],
  to: ["To", "Naar"],
  total: ["Total", "Totaal"],
  trips: ["Trips", "Ritten"],
  none: ["None", "Geen"],
  unknownStop: ["unknown", "onbekend"],
  onLine: [(line: string) => `line ${line}`, (line: string) => `lijn ${line}`],
  rule: [(rule: string) => `Rule ${rule}`, (rule: string) => `Regel ${rule}`],
});

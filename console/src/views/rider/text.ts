import { texts } from "~/i18n/texts";

export const t = texts({
  title: ["My trips", "Mijn reizen"],
  myCards: ["My cards", "Mijn kaarten"],
  trips: ["Trips", "Reizen"],
  claims: ["My claims", "Mijn claims"],
  noCard: ["No card is linked to your account", "Er is geen kaart aan je account gekoppeld"],
  noCardHint: ["Customer service can link your card.", "De klantenservice kan je kaart koppelen."],
  unused: ["This card has not been used yet", "Deze kaart is nog niet gebruikt"],
});

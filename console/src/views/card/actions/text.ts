import { texts } from "~/i18n/texts";

export const t = texts({
  topUp: ["Top up", "Opwaarderen"],
  topUpAmount: [
    (amount: string) => `Top up ${amount}`,
    (amount: string) => `${amount} opwaarderen`,
  ],
  newBalance: ["Balance afterwards", "Saldo hierna"],
  toppedUp: [
    (amount: string, balance: string) => `${amount} was added. The balance is ${balance}.`,
    (amount: string, balance: string) => `${amount} is bijgeschreven. Het saldo is ${balance}.`,
  ],

  block: ["Block", "Blokkeren"],
  blockTitle: ["Block the card", "Kaart blokkeren"],
  blockHint: [
    "Validators turn the card away until it is unblocked. No money moves.",
    "Kaartlezers weigeren de kaart tot die is gedeblokkeerd. Er wordt niets geboekt.",
  ],
  blocked: ["The card is blocked.", "De kaart is geblokkeerd."],
  unblock: ["Unblock", "Deblokkeren"],
  unblockTitle: ["Unblock the card", "Kaart deblokkeren"],
  unblockHint: [
    "The card can check in again. No money moves.",
    "De kaart kan weer inchecken. Er wordt niets geboekt.",
  ],
  unblocked: ["The card is unblocked.", "De kaart is gedeblokkeerd."],
  staysOn: ["Balance that stays on the card", "Saldo dat op de kaart blijft"],

  replace: ["Replace", "Vervangen"],
  replaceTitle: ["Replace the card", "Kaart vervangen"],
  newCard: ["Number of the new card", "Nummer van de nieuwe kaart"],
  newExpiry: ["Valid through", "Geldig tot en met"],
  moves: ["Balance that moves to the new card", "Saldo dat naar de nieuwe kaart gaat"],
  replaceHint: [
    "Its products move too. The old card is blocked for good.",
    "De producten gaan mee. De oude kaart wordt voorgoed geblokkeerd.",
  ],
  replaced: [
    (card: string) => `The card is replaced by ${card}.`,
    (card: string) => `De kaart is vervangen door ${card}.`,
  ],

  waive: ["Waive", "Kwijtschelden"],
  waiveTitle: ["Waive the trip", "Rit kwijtschelden"],
  waiveHint: ["Leave it empty to make the trip free.", "Laat leeg om de rit gratis te maken."],
  waiveAmount: [
    (amount: string) => `Waive ${amount}`,
    (amount: string) => `${amount} kwijtschelden`,
  ],

  adjust: ["Credit or charge", "Bij- of afboeken"],
  kind: ["Kind", "Soort"],
  creditAmount: [(amount: string) => `Credit ${amount}`, (amount: string) => `${amount} bijboeken`],
  chargeAmount: [(amount: string) => `Charge ${amount}`, (amount: string) => `${amount} afboeken`],

  balanceChange: ["Change in the balance", "Mutatie van het saldo"],
  onceApproved: ["Amount, once it is approved", "Bedrag, na goedkeuring"],
  needsSecond: [
    "This amount needs a second person. No money moves until they approve it.",
    "Voor dit bedrag is een tweede persoon nodig. Tot die goedkeurt, wordt niets geboekt.",
  ],
  held: ["It waits for a second person.", "Dit wacht op een tweede persoon."],
  applied: [
    (change: string) => `Done. The balance changed by ${change}.`,
    (change: string) => `Gedaan. Het saldo is gewijzigd met ${change}.`,
  ],
});

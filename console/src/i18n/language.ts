import { observable } from "~/app/observable";

export type Language = "en" | "nl";

const STORAGE_KEY = "tapledger.language";

function preferred(): Language {
  const wishes = [localStorage.getItem(STORAGE_KEY) ?? "", ...navigator.languages];
  return wishes.find((tag) => /^(en|nl)\b/.test(tag))?.startsWith("nl") ? "nl" : "en";
}

export const language = observable(preferred());

export function chooseLanguage(chosen: Language): void {
  localStorage.setItem(STORAGE_KEY, chosen);
  language.set(chosen);
}

/** The locale for numbers and dates. Both have a 24-hour clock, and the day before the month. */
export const locale = () => (language.get() === "nl" ? "nl-NL" : "en-GB");

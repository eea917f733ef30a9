import { isLanguage, language, preferredLanguage } from "../i18n/language";
import { preference, preferences, storageKey } from "../session/preferences";

/** The sign-in page, and a user who has not chosen, get what this workstation showed last. */
const lastShown = (name: string) => localStorage.getItem(storageKey(name));

export const theme = preference("theme", (stored) => ((stored ?? lastShown("theme")) === "light" ? "light" : "dark"));
export const chosenLanguage = preference(
  "language",
  (stored) => [stored, lastShown("language")].find(isLanguage) ?? preferredLanguage(navigator.languages),
);

export function followAppearance() {
  const apply = () => {
    const code = chosenLanguage.get();
    document.documentElement.dataset["theme"] = theme.get();
    document.documentElement.lang = code;
    localStorage.setItem(storageKey("theme"), theme.get());
    localStorage.setItem(storageKey("language"), code);
    language.setState({ code });
  };
  preferences.subscribe(apply);
  apply();
}

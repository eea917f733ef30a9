import { createStore } from "zustand";

/** Each language by its own name. */
export const LANGUAGES = { en: "English", fr: "Français", es: "Español", de: "Deutsch", cs: "Čeština" } as const;
export type Language = keyof typeof LANGUAGES;

export const isLanguage = (code: unknown): code is Language =>
  typeof code === "string" && Object.hasOwn(LANGUAGES, code);

export const preferredLanguage = (wishes: readonly string[]): Language =>
  wishes.map((wish) => wish.slice(0, 2)).find(isLanguage) ?? "en";

/** The app draws itself anew when this changes. */
export const language = createStore<{ code: Language }>(() => ({ code: "en" }));

/** Keeps one `Intl` object per language, because they are slow to make. */
export function perLanguage<T>(make: (locale: string) => T) {
  const made = new Map<Language, T>();
  return () => {
    const { code } = language.getState();
    const it = made.get(code) ?? make(code === "en" ? "en-GB" : code);
    made.set(code, it);
    return it;
  };
}

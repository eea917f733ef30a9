import { type Language, language, perLanguage } from "./language";

type Translations<Words> = { en: Words } & Record<Exclude<Language, "en">, NoInfer<Words>>;

/** A feature's words. The result always speaks the current language, so read it when needed, not at import. */
export function strings<Words extends object>(translations: Translations<Words>): Readonly<Words> {
  const current = {};
  for (const key of Object.keys(translations.en) as (keyof Words)[]) {
    Object.defineProperty(current, key, { enumerable: true, get: () => translations[language.getState().code][key] });
  }
  return current as Words;
}

const rules = perLanguage((locale) => new Intl.PluralRules(locale));
const numbers = perLanguage((locale) => new Intl.NumberFormat(locale));
const lists = perLanguage((locale) => new Intl.ListFormat(locale));

export const formatNumber = (value: number) => numbers().format(value);
export const formatList = (items: Iterable<string>) => lists().format(items);

/** The form for `count`, with the number in place of `#`. Czech needs `few`. */
export function plural(count: number, forms: { one: string; few?: string; other: string }) {
  const rule = rules().select(count);
  const form = rule === "one" || rule === "few" ? forms[rule] : undefined;
  return (form ?? forms.other).replace("#", formatNumber(count));
}

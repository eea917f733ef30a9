import { type Language, LANGUAGES } from "../i18n/language";
import { usePreference } from "../session/preferences";
import { Select } from "../ui/Field";
import { chosenLanguage } from "./appearance";
import { text } from "./strings";

const OPTIONS = Object.entries(LANGUAGES) as [Language, string][];

export function LanguageSelect({ bare = false }) {
  return (
    <Select
      label={text.language}
      bare={bare}
      value={usePreference(chosenLanguage)}
      options={OPTIONS}
      onChange={chosenLanguage.set}
    />
  );
}

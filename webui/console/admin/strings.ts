import { strings } from "../i18n/strings";
import { cs } from "./words/cs";
import { de } from "./words/de";
import { en } from "./words/en";
import { es } from "./words/es";
import { fr } from "./words/fr";

export const text = strings({ en, fr, es, de, cs });

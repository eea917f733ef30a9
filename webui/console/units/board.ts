import type { Schemas, Unit } from "../api/types";
import { matcher } from "../calls/parties";
import type { Tone } from "../ui/Badge";

export type Category = Schemas["StatusCategory"] | "emergency" | "none";

/** In the order of the filter, and of the status column when it is sorted. */
export const TONES: Record<Category, Tone> = {
  emergency: "bad",
  urgent: "bad",
  request_to_talk: "warn",
  available: "good",
  en_route: "accent",
  on_scene: "accent",
  busy: "neutral",
  unavailable: "neutral",
  other: "neutral",
  none: "neutral",
};
export const CATEGORIES = Object.keys(TONES) as Category[];

export const categoryOf = (unit: Unit, inEmergency: ReadonlySet<string>): Category =>
  inEmergency.has(unit.address) ? "emergency" : (unit.status?.category ?? "none");

export interface Filter {
  search: string;
  category: Category | "";
  organisation: string;
}

export function filtered(units: Unit[], { search, category, organisation }: Filter, inEmergency: ReadonlySet<string>) {
  const matches = matcher(search);
  return units.filter(
    (unit) =>
      (category === "" || categoryOf(unit, inEmergency) === category) &&
      (organisation === "" || String(unit.organisation) === organisation) &&
      matches(unit),
  );
}

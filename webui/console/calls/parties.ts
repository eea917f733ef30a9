import type { Call, Party } from "../api/types";
import { text } from "./strings";

export const radioName = ({ alias, address }: Party) => alias ?? address;

export const partyAddresses = ({ direction, from, to }: Call) =>
  direction === "out" ? to : from === null ? [] : [from];

export function partyName(call: Call, directory: ReadonlyMap<string, Party>) {
  const addresses = partyAddresses(call);
  if (addresses.length > 1) return addresses.map((address) => directory.get(address)?.alias ?? address).join(", ");
  return call.alias ?? addresses[0] ?? text.unknownParty;
}

const fold = (alias: string) => alias.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const digitsOf = (typed: string) => typed.replace(/[\s.-]/g, "");

/** A test for radios whose alias or address holds what was typed, whatever its case, accents and spacing of digits. */
export function matcher(typed: string) {
  const [words, digits] = [fold(typed), digitsOf(typed)];
  return ({ alias, address }: Party) => address.includes(digits) || fold(alias ?? "").includes(words);
}

/** The address meant by an address, an alias, or a part of exactly one alias. Throws the reason otherwise. */
export function addressOf(typed: string, directory: Iterable<Party>): string {
  const digits = digitsOf(typed);
  if (/^\d{9}$/.test(digits)) return digits;
  const wanted = fold(typed);
  const partial = [...directory].filter(({ alias }) => wanted !== "" && fold(alias ?? "").includes(wanted));
  const exact = partial.filter(({ alias }) => fold(alias ?? "") === wanted);
  const [match, other] = exact.length > 0 ? exact : partial;
  if (!match) throw new Error(text.noMatch(typed));
  if (other) throw new Error(text.ambiguous(typed));
  return match.address;
}

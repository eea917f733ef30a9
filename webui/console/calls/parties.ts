import type { Call, Party } from "../api/types";
import { text } from "../strings";

export const partyAddress = (call: Call) => (call.direction === "in" ? call.from : call.to[0]) ?? null;

export const partyName = (call: Call) => call.alias ?? partyAddress(call) ?? text.calls.unknownParty;

const fold = (alias: string) => alias.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

/** The address meant by an address, an alias, or a part of exactly one alias. Throws the reason otherwise. */
export function addressOf(typed: string, directory: Party[]): string {
  const digits = typed.replace(/[\s.-]/g, "");
  if (/^\d{9}$/.test(digits)) return digits;
  const wanted = fold(typed);
  const partial = directory.filter(({ alias }) => wanted !== "" && fold(alias ?? "").includes(wanted));
  const exact = partial.filter(({ alias }) => fold(alias ?? "") === wanted);
  const [match, other] = exact.length > 0 ? exact : partial;
  if (!match) throw new Error(text.calls.noMatch(typed));
  if (other) throw new Error(text.calls.ambiguous(typed));
  return match.address;
}

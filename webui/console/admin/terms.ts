import type { Right, Role } from "../api/types";

export const ROLES = ["observer", "dispatcher", "supervisor", "administrator"] as const satisfies Role[];

/** The first role that has each right. */
const LEAST_ROLE: Record<Right, Role | null> = {
  view: "observer",
  listen: "observer",
  talk: "dispatcher",
  dispatch: "dispatcher",
  replay: "dispatcher",
  override: "supervisor",
  export: "supervisor",
  manage_fleet: "supervisor",
  manage_network: "supervisor",
  audit: "supervisor",
  manage_accounts: "administrator",
  manage_system: "administrator",
  ambience_listening: null,
  intrusion: null,
  remote_clearing: null,
};

export const RIGHTS = Object.keys(LEAST_ROLE) as Right[];

export interface Terms {
  role: Role;
  allow: Right[];
  deny: Right[];
  organisations: "all" | number[];
}

export function comesWith(role: Role, right: Right) {
  const least = LEAST_ROLE[right];
  return least !== null && ROLES.indexOf(least) <= ROLES.indexOf(role);
}

export const grants = ({ role, allow, deny }: Terms, right: Right) =>
  !deny.includes(right) && (allow.includes(right) || comesWith(role, right));

/** Keeps only the exceptions that the role makes necessary. */
export function withRight(terms: Terms, right: Right, granted: boolean): Terms {
  const usual = comesWith(terms.role, right);
  const list = (rights: Right[], listed: boolean) => [
    ...rights.filter((it) => it !== right),
    ...(listed ? [right] : []),
  ];
  return { ...terms, allow: list(terms.allow, granted && !usual), deny: list(terms.deny, !granted && usual) };
}

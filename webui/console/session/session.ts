import { createStore, useStore } from "zustand";
import { ApiError, credentials, request } from "../api/client";
import type { Right, Role } from "../api/types";
import { reasonOf } from "../ui/toasts";

export interface User {
  name: string;
  role: Role;
  rights: Right[];
  organisations: "all" | number[];
}

export const session = createStore<{ user: User | null; checked: boolean; refusal: string | null }>(() => ({
  user: null,
  checked: false,
  refusal: null,
}));

export const hasRight = (right: Right) => session.getState().user?.rights.includes(right) ?? false;
export const useRight = (right: Right) => useStore(session, () => hasRight(right));
export const useUser = () => useStore(session, (state) => state.user);

async function enter(answer: Promise<Response>) {
  const { csrf_token: csrf, ...user } = (await (await answer).json()) as User & { csrf_token: string };
  credentials.setState({ csrf });
  session.setState({ user, checked: true, refusal: null });
}

export async function signIn(proof: { name: string; password: string } | { token: string }) {
  const headers = { "content-type": "application/json" };
  try {
    await enter(request("session", { method: "POST", headers, body: JSON.stringify(proof) }));
  } catch (error) {
    if ("token" in proof && error instanceof ApiError) {
      // TEMPORARY, for a centre without sessions.
      credentials.setState({ bearer: proof.token });
      const rights =
        "view listen talk dispatch replay override export manage_fleet manage_network audit manage_accounts manage_system ambience_listening intrusion remote_clearing".split(
          " ",
        ) as Right[];
      session.setState({ checked: true, user: { name: "admin", role: "administrator", rights, organisations: "all" } });
    } else session.setState({ checked: true, refusal: reasonOf(error) });
  }
}

export async function signOut() {
  await request("session", { method: "DELETE" });
  location.reload();
}

export function startSession() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return enter(request("session")).catch(() => session.setState({ checked: true }));
  history.replaceState(null, "", location.pathname + location.search);
  return signIn({ token });
}

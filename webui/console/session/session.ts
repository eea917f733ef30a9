import { createStore, useStore } from "zustand";
import { api, ApiError, apiUrl, body, credentials, exchange } from "../api/client";
import { nodes } from "../api/nodes";
import type { Right, Schemas } from "../api/types";
import { reasonOf } from "../ui/toasts";
import { text } from "./strings";

export type User = Schemas["Session"];

interface Session {
  user: User | null;
  /** `ended` means that this page had a session, and lost it. */
  stage: "checking" | "fresh" | "ended";
  refusal: string | null;
}

const RETRY_MS = 2000;

export const session = createStore<Session>(() => ({ user: null, stage: "checking", refusal: null }));

export const hasRight = (right: Right) => session.getState().user?.rights.includes(right) ?? false;
export const useRight = (right: Right) => useStore(session, () => hasRight(right));
export const useUser = () => useStore(session, (state) => state.user);

async function ask(init?: RequestInit) {
  const headers = { "content-type": "application/json" };
  return (await (await exchange(new Request(apiUrl("session"), { ...init, headers }))).json()) as User;
}

const isRefusal = (error: unknown) => error instanceof ApiError && error.status === 401;

/** A page serves one user once, so nothing that one may see is left for the next. Gives whether it goes on. */
function admit(user: User) {
  const { user: before, stage } = session.getState();
  if (stage === "ended" || (before && before.name !== user.name)) {
    nodes.reopen();
    return false;
  }
  credentials.csrf = user.csrf_token ?? null;
  nodes.learn(user.standby);
  session.setState({ user, stage: "fresh", refusal: null });
  return true;
}

/** A change of password ends the old session before the new cookie arrives. */
let changing: Promise<unknown> = Promise.resolve();

export async function renewSession() {
  await changing;
  if (!session.getState().user) return false;
  try {
    return admit(await ask());
  } catch (error) {
    if (!isRefusal(error)) return false;
    session.setState({ user: null, stage: "ended" });
    nodes.learn(undefined);
    // A node lets only its own pages sign in.
    if (nodes.isAway) nodes.reopen();
    return false;
  }
}

export async function signIn(proof: Schemas["SignIn"]) {
  session.setState({ refusal: null });
  try {
    admit(await ask({ method: "POST", body: JSON.stringify(proof) }));
  } catch (error) {
    const wrong = "token" in proof ? text.wrongToken : text.wrongPassword;
    const refusal = isRefusal(error) ? wrong : reasonOf(error);
    session.setState(({ stage }) => ({ refusal, stage: stage === "checking" ? "fresh" : stage }));
  }
}

export async function changePassword(current: string, password: string) {
  // The request itself may need a renewal, which would wait for it.
  await renewSession();
  const init = { method: "PUT", headers: { "content-type": "application/json" } };
  const change = exchange(new Request(apiUrl("password"), { ...init, body: JSON.stringify({ current, password }) }));
  changing = change.catch(() => undefined);
  admit((await (await change).json()) as User);
}

export async function signOut() {
  await body(api.DELETE("/session"));
  nodes.reopen();
}

/** Goes on with the browser's session, if it has one. */
async function resume() {
  try {
    admit(await ask());
  } catch (error) {
    if (session.getState().user) return;
    session.setState({ stage: "fresh", refusal: isRefusal(error) ? null : reasonOf(error) });
    if (!isRefusal(error)) setTimeout(() => void resume(), RETRY_MS);
  }
}

/** Takes the token from `#token=…`, and out of the address bar. */
function followLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return false;
  history.replaceState(null, "", location.pathname + location.search);
  void signIn({ token });
  return true;
}

export function startSession() {
  credentials.renew = renewSession;
  window.addEventListener("hashchange", followLink);
  if (!followLink()) void resume();
}

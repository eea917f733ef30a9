import { createStore } from "zustand";
import { createJSONStorage, persist } from "zustand/middleware";
import { storageKey } from "./preferences";

interface Session {
  token: string | null;
  refused: boolean;
}

/** The characters that a WebSocket subprotocol may hold. */
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** Survives a reload, but not the closing of the tab. */
export const session = createStore<Session>()(
  persist((): Session => ({ token: null, refused: false }), {
    name: storageKey("session"),
    storage: createJSONStorage(() => sessionStorage),
  }),
);

export const signOut = (refused: boolean) => void session.setState({ token: null, refused });

export function signIn(token: string) {
  if (TOKEN.test(token)) session.setState({ token, refused: false });
  else signOut(true);
}

/** Takes the token from `#token=…`, and out of the address bar. */
export function acceptSignInLinks() {
  const accept = () => {
    const token = new URLSearchParams(location.hash.slice(1)).get("token");
    if (token === null) return;
    history.replaceState(null, "", location.pathname + location.search);
    signIn(token);
  };
  window.addEventListener("hashchange", accept);
  accept();
}

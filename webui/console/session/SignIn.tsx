import { useState } from "react";
import { useStore } from "zustand";
import { text } from "../strings";
import { Brand } from "../ui/Brand";
import { session, signIn } from "./session";

export function SignIn() {
  const refused = useStore(session, (state) => state.refused);
  const [token, setToken] = useState("");
  return (
    <main className="sign-in">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          signIn(token.trim());
        }}
      >
        <Brand />
        <p className="muted">{text.session.hint}</p>
        <label htmlFor="token">{text.session.token}</label>
        <input
          id="token"
          type="password"
          autoFocus
          required
          value={token}
          onChange={(event) => setToken(event.target.value)}
        />
        {refused && (
          <p role="alert" className="refusal">
            {text.session.refused}
          </p>
        )}
        <button className="primary">{text.session.signIn}</button>
      </form>
    </main>
  );
}

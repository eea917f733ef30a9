import "./session.css";
import { useEffect, useState } from "react";
import { useStore } from "zustand";
import { LanguageSelect } from "../app/LanguageSelect";
import { Brand } from "../ui/Brand";
import { Button } from "../ui/Button";
import { TextField } from "../ui/Field";
import { Banner } from "../ui/Notice";
import { session, signIn } from "./session";
import { text } from "./strings";

export function SignIn() {
  const { stage, refusal } = useStore(session);
  const [byToken, setByToken] = useState(false);
  const [name, setName] = useState("");
  const [secret, setSecret] = useState("");
  const [busy, setBusy] = useState(false);
  useEffect(() => {
    document.title = `${text.signIn} · r6dc`;
  }, []);

  async function submit() {
    setBusy(true);
    await signIn(byToken ? { token: secret.trim() } : { name: name.trim(), password: secret });
    setBusy(false);
  }

  return (
    <main className="sign-in">
      {stage === "ended" && <Banner severe problem={text.ended} remedy={text.endedRemedy} />}
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (!busy) void submit();
        }}
      >
        <div className="row">
          <Brand />
          <span className="muted">{text.product}</span>
        </div>
        {!byToken && (
          <TextField
            label={text.name}
            autoComplete="username"
            autoCapitalize="off"
            autoFocus
            required
            value={name}
            onChange={setName}
          />
        )}
        <TextField
          label={byToken ? text.token : text.password}
          type="password"
          autoComplete={byToken ? "off" : "current-password"}
          required
          value={secret}
          onChange={setSecret}
        />
        {refusal !== null && (
          <p role="alert" className="refusal">
            {refusal}
          </p>
        )}
        <Button type="submit" look="primary" aria-busy={busy}>
          {text.signIn}
        </Button>
        <p className="muted">{text.hint}</p>
        <div className="sign-in-options">
          <Button
            onClick={() => {
              setByToken(!byToken);
              setSecret("");
            }}
          >
            {byToken ? text.usePassword : text.useToken}
          </Button>
          <LanguageSelect bare />
        </div>
      </form>
    </main>
  );
}

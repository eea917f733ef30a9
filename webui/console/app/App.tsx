import "./app.css";
import { useEffect, useState } from "react";
import { useStore } from "zustand";
import { language } from "../i18n/language";
import { loadPreferences } from "../session/preferences";
import { session } from "../session/session";
import { SignIn } from "../session/SignIn";
import { DeskContext } from "./context";
import { Desk } from "./desk";
import { Frame } from "./Frame";

export function App() {
  const { user, stage } = useStore(session);
  const code = useStore(language, (state) => state.code);
  if (stage === "checking") return null;
  return user === null ? <SignIn key={code} /> : <Console code={code} />;
}

/** The desk outlives the frame, so a change of language stops no audio. */
function Console({ code }: { code: string }) {
  const [desk, setDesk] = useState<Desk | null>(null);
  useEffect(() => {
    const running = new AbortController();
    void loadPreferences().then(() => {
      if (running.signal.aborted) return;
      const desk = new Desk();
      desk.start(running.signal);
      setDesk(desk);
    });
    return () => running.abort();
  }, []);
  return (
    desk && (
      <DeskContext value={desk}>
        <Frame key={code} />
      </DeskContext>
    )
  );
}

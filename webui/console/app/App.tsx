import "./app.css";
import { useEffect, useLayoutEffect, useState } from "react";
import { useStore } from "zustand";
import { CallsPanel } from "../calls/CallsPanel";
import { HeardLog } from "../channels/HeardLog";
import { Talkgroups } from "../channels/Talkgroups";
import { Banners } from "../health/Banners";
import { Health } from "../health/Health";
import { TalkBar } from "../ptt/TalkBar";
import { preferences } from "../session/preferences";
import { session, signOut } from "../session/session";
import { SignIn } from "../session/SignIn";
import { text } from "../strings";
import { Brand } from "../ui/Brand";
import { Icon } from "../ui/Icon";
import { formatTime, useNow, zoneName } from "../ui/time";
import { DeskContext } from "./context";
import { Desk } from "./desk";

export function App() {
  const token = useStore(session, (state) => state.token);
  const theme = useStore(preferences, (state) => state.theme);
  useLayoutEffect(() => {
    document.documentElement.dataset["theme"] = theme;
  }, [theme]);
  return token === null ? <SignIn /> : <Console key={token} token={token} />;
}

function Console({ token }: { token: string }) {
  const [desk] = useState(() => new Desk(token));
  const link = useStore(desk.state, (state) => state.link);
  useEffect(() => {
    const running = new AbortController();
    desk.start(running.signal);
    return () => running.abort();
  }, [desk]);
  return (
    <DeskContext value={desk}>
      <div className="console">
        <Header />
        <Banners />
        <main className="workspace" data-stale={link === "down"}>
          <div className="column">
            <Talkgroups />
            <HeardLog />
          </div>
          <CallsPanel />
        </main>
        <TalkBar />
      </div>
    </DeskContext>
  );
}

function Header() {
  const otherTheme = useStore(preferences, (state) => (state.theme === "dark" ? "light" : "dark"));
  return (
    <header className="header">
      <Brand />
      <Health />
      <Clock />
      <button
        aria-label={text.theme[otherTheme]}
        title={text.theme[otherTheme]}
        onClick={() => preferences.setState({ theme: otherTheme })}
      >
        <Icon name="theme" />
      </button>
      <button onClick={() => signOut(false)}>{text.session.signOut}</button>
    </header>
  );
}

function Clock() {
  const now = useNow();
  return (
    <time className="clock">
      {formatTime(now)} <span className="caption">{zoneName(now)}</span>
    </time>
  );
}

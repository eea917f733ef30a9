import { Moon, Sun } from "lucide-react";
import { AudioHealth } from "../audio/AudioHealth";
import { Alarms } from "../health/Alarms";
import { Health } from "../health/Health";
import { formatTime, useNow, zoneName } from "../i18n/time";
import { usePreference } from "../session/preferences";
import { UserMenu } from "../session/UserMenu";
import { Brand } from "../ui/Brand";
import { IconButton } from "../ui/Button";
import { theme } from "./appearance";
import { text } from "./strings";

function Clock() {
  const now = useNow();
  return (
    <time className="clock">
      {formatTime(now)} <span className="caption">{zoneName(now)}</span>
    </time>
  );
}

export function Header() {
  const other = usePreference(theme) === "dark" ? "light" : "dark";
  return (
    <header className="header">
      <Brand />
      <div className="indicators">
        <Health />
        <AudioHealth />
        <Alarms />
      </div>
      <Clock />
      <IconButton
        icon={other === "dark" ? Moon : Sun}
        label={text.switchTheme[other]}
        onClick={() => theme.set(other)}
      />
      <UserMenu />
    </header>
  );
}

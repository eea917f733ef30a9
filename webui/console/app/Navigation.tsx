import { useEffect } from "react";
import { useStore } from "zustand";
import { Count } from "../ui/Badge";
import { badges } from "./badges";
import { go, linkTo } from "./route";
import { useScreens } from "./screens";
import { text } from "./strings";

export function Navigation() {
  const { screens, current } = useScreens();
  const counts = useStore(badges);
  useEffect(() => {
    const jump = (event: KeyboardEvent) => {
      const screen = screens.find(({ digit }) => event.code === `Digit${digit}`);
      if (!screen || !event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      go(screen.id);
      document.querySelector("main")?.focus();
    };
    window.addEventListener("keydown", jump);
    return () => window.removeEventListener("keydown", jump);
  }, [screens]);
  return (
    <nav className="navigation" aria-label={text.navigation}>
      {screens.map(({ id, digit, icon: Icon }) => (
        <a
          key={id}
          href={linkTo(id)}
          title={`${text.screens[id]} (Alt+${digit})`}
          aria-keyshortcuts={`Alt+${digit}`}
          aria-current={id === current.id ? "page" : undefined}
        >
          <Icon />
          <span className="navigation-name">{text.screens[id]}</span>
          <Count value={counts[id] ?? 0} />
        </a>
      ))}
    </nav>
  );
}

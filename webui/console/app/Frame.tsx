import { useEffect } from "react";
import { useStore } from "zustand";
import { AudioBanners } from "../audio/AudioBanners";
import { CallsColumn } from "../calls/CallsColumn";
import { EmergencyBanner } from "../emergencies/EmergencyBanner";
import { LinkBanners } from "../health/LinkBanners";
import { TalkBar } from "../ptt/TalkBar";
import { Confirmation } from "../ui/confirm";
import { DIALOG_LAYER } from "../ui/Dialog";
import { Guard } from "../ui/Guard";
import { ToastList } from "../ui/ToastList";
import { useDesk } from "./context";
import { Header } from "./Header";
import { Navigation } from "./Navigation";
import { useScreens } from "./screens";
import { text } from "./strings";

/** F6 goes to the next part of the frame, and with Shift to the one before. */
function moveBetweenRegions(event: KeyboardEvent) {
  if (event.key !== "F6") return;
  event.preventDefault();
  const regions = [...document.querySelectorAll<HTMLElement>("[data-region]:not([inert]), .dialog")].filter(
    (region) => region.offsetHeight > 0,
  );
  const now = regions.findIndex((region) => region.contains(document.activeElement));
  regions.at(event.shiftKey ? Math.max(now, 0) - 1 : (now + 1) % regions.length)?.focus();
}

const REGION = { "data-region": true, tabIndex: -1 };

/** What surrounds every screen. */
export function Frame() {
  const stale = useStore(useDesk().state, (state) => state.link === "down");
  const { id, View } = useScreens().current;
  useEffect(() => {
    window.addEventListener("keydown", moveBetweenRegions);
    return () => window.removeEventListener("keydown", moveBetweenRegions);
  }, []);
  useEffect(() => {
    document.title = `${text.screens[id]} · r6dc`;
  }, [id]);
  return (
    <div className="console" data-stale={stale}>
      <Guard>
        <Header />
      </Guard>
      <section className="notices" aria-label={text.notices} {...REGION}>
        <Guard>
          <LinkBanners />
        </Guard>
        <Guard>
          <EmergencyBanner />
        </Guard>
        <Guard>
          <AudioBanners />
        </Guard>
      </section>
      <Navigation />
      <div className="stage">
        <main aria-label={text.screens[id]} {...REGION}>
          <Guard key={id}>
            <View />
          </Guard>
        </main>
        <div id={DIALOG_LAYER} />
        <Confirmation />
        <ToastList />
      </div>
      <aside className="side" aria-label={text.calls} {...REGION}>
        <Guard>
          <CallsColumn />
        </Guard>
      </aside>
      <div className="foot" {...REGION}>
        <Guard>
          <TalkBar />
        </Guard>
      </div>
    </div>
  );
}

import { Download, Play, Square } from "lucide-react";
import { useStore } from "zustand";
import { download } from "../api/client";
import { useDesk } from "../app/context";
import { useRight } from "../session/session";
import { IconButton } from "../ui/Button";
import { attempt, toast } from "../ui/toasts";
import { text } from "./strings";

const audioOf = (id: string) => `recordings/${encodeURIComponent(id)}/audio`;

export function useReplay(id: string) {
  const { player } = useDesk().voice;
  const playing = useStore(player.state, ({ key }) => key === id);
  const toggle = async () => {
    if (playing) player.stop();
    else if ((await player.playFromCentre(id, audioOf(id))) === "failed") toast(text.unplayable);
  };
  return { playing, toggle: () => void toggle() };
}

export function ReplayButtons({ id }: { id: string }) {
  const { playing, toggle } = useReplay(id);
  const mayExport = useRight("export");
  return (
    <span className="row">
      <IconButton
        look="quiet"
        icon={playing ? Square : Play}
        label={playing ? text.stop : text.play}
        onClick={toggle}
      />
      {mayExport && (
        <IconButton
          look="quiet"
          icon={Download}
          label={text.saveAudio}
          onClick={() => void attempt(download(audioOf(id), `${id}.wav`))}
        />
      )}
    </span>
  );
}

import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { partyName } from "../calls/parties";
import { text } from "../strings";
import { Icon } from "../ui/Icon";
import { PttButton } from "./PttButton";

function useChannelName(id: string | null) {
  return useStore(useDesk().centre.state, ({ channels, calls }) => {
    const call = calls.find((call) => call.id === id);
    return call ? partyName(call) : channels.find((channel) => channel.id === id)?.name;
  });
}

function MicrophoneLevel() {
  const level = useStore(useDesk().audio.state, (state) => state.level);
  return (
    <span className="level">
      <Icon name="microphone" />
      <meter value={level} aria-label={text.microphone.level} />
    </span>
  );
}

/** Always in view: where the space bar talks, and why the last press failed. */
export function TalkBar() {
  const desk = useDesk();
  const selected = useStore(desk.router.state, (state) => state.selected);
  const { channel, reason } = useStore(desk.transmitter.state);
  const name = useChannelName(selected);
  const refusedName = useChannelName(channel);
  return (
    <footer className="talk-bar">
      <div className="talk-target">
        <span className="caption">{text.ptt.target}</span>
        <strong>{name ?? text.ptt.nothingSelected}</strong>
      </div>
      <PttButton channel={selected} />
      <p role="status" className={reason === null ? "muted" : "refusal"}>
        {reason === null
          ? text.ptt[selected === null ? "selectFirst" : "hint"]
          : [refusedName, reason].filter(Boolean).join(": ")}
      </p>
      <MicrophoneLevel />
    </footer>
  );
}

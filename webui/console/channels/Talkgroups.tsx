import "./channels.css";
import { useStore } from "zustand";
import { useDesk, useLive } from "../app/context";
import { text } from "../strings";
import { Panel } from "../ui/Panel";
import { Tile } from "./Tile";

export function Talkgroups() {
  const channels = useStore(useDesk().centre.state, (state) => state.channels);
  const live = useLive();
  return (
    <Panel title={text.channels.title} className="talkgroups">
      {live && channels.length === 0 && <p className="muted">{text.channels.none}</p>}
      <div className="tiles">
        {channels.map((channel) => (
          <Tile key={channel.id} channel={channel} />
        ))}
      </div>
    </Panel>
  );
}

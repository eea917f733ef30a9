import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { text } from "../strings";
import { Panel } from "../ui/Panel";
import { formatTime } from "../ui/time";

export function HeardLog() {
  const heard = useStore(useDesk().centre.state, (state) => state.heard);
  return (
    <Panel title={text.log.title} className="heard">
      {heard.length === 0 ? (
        <p className="muted">{text.log.none}</p>
      ) : (
        <table>
          <thead>
            <tr>
              <th>{text.log.time}</th>
              <th>{text.log.channel}</th>
              <th>{text.log.talker}</th>
              <th>{text.log.address}</th>
            </tr>
          </thead>
          <tbody>
            {heard.map(({ time, channel, talker }) => (
              <tr key={`${time} ${channel.id} ${talker.address}`}>
                <td className="figures muted">{formatTime(time)}</td>
                <td>{channel.name}</td>
                <td>{talker.alias}</td>
                <td className="figures muted">{talker.address}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Panel>
  );
}

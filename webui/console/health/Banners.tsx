import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { text } from "../strings";
import { Icon } from "../ui/Icon";

interface BannerProps {
  says: readonly [problem: string, remedy?: string];
  severe?: boolean;
  action?: { label: string; run: () => void };
}

function Banner({ says: [problem, remedy], severe = false, action }: BannerProps) {
  return (
    <div className="banner" role="alert" data-severe={severe}>
      <Icon name="warning" />
      <p>
        <strong>{problem}</strong> {remedy}
      </p>
      {action && <button onClick={action.run}>{action.label}</button>}
    </div>
  );
}

/** Whatever stops the dispatcher from hearing or talking, with its remedy. */
export function Banners() {
  const desk = useDesk();
  const { link, error } = useStore(desk.state);
  const networks = useStore(desk.centre.state, (state) => state.networks);
  const sound = useStore(desk.audio.state, (state) => state.sound);
  const microphone = useStore(desk.audio.state, (state) => state.microphone);
  const down = link === "up" ? networks.filter((network) => network.link === "down") : [];
  return (
    <div>
      {link === "down" && <Banner severe says={[text.health.lost, text.health.lostRemedy]} />}
      {down.map(({ id, name }) => (
        <Banner key={id} severe says={[text.health.networkDown(name), text.health.networkRemedy]} />
      ))}
      {sound === "blocked" && (
        <Banner says={text.sound.blocked} action={{ label: text.sound.enable, run: desk.audio.resume }} />
      )}
      {(sound === "insecure" || sound === "failed") && <Banner severe says={text.sound[sound]} />}
      {microphone === "asking" && <Banner says={text.microphone.asking} />}
      {(microphone === "blocked" || microphone === "missing") && (
        <Banner
          says={text.microphone[microphone]}
          action={{ label: text.microphone.retry, run: () => void desk.audio.openMicrophone() }}
        />
      )}
      {error !== null && (
        <Banner says={[error]} action={{ label: text.dismiss, run: () => desk.state.setState({ error: null }) }} />
      )}
    </div>
  );
}

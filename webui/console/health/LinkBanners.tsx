import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { useList } from "../centre/hooks";
import { Banner } from "../ui/Notice";
import { text } from "./strings";

/** Whatever cuts this position off from its radios. */
export function LinkBanners() {
  const link = useStore(useDesk().state, (state) => state.link);
  const networks = useList("networks").filter((network) => network.link === "down");
  const silent = useList("alarms").filter(({ kind }) => kind === "no_circuits");
  if (link === "down") return <Banner severe problem={text.lost} remedy={text.lostRemedy} />;
  return (
    <>
      {networks.map(({ id, name }) => (
        <Banner key={id} severe problem={`${name}: ${text.linkDown}`} remedy={text.networkRemedy} />
      ))}
      {silent.map(({ id, detail }) => (
        <Banner key={id} severe problem={text.noSpeech} remedy={detail} />
      ))}
    </>
  );
}

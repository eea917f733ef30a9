import { useStore } from "zustand";
import { useDesk } from "../app/context";
import { useList } from "../centre/hooks";
import { Banner } from "../ui/Notice";
import { text } from "./strings";

export function LinkBanners() {
  const link = useStore(useDesk().state, (state) => state.link);
  const networks = useList("networks");
  if (link === "down") return <Banner severe problem={text.lost} remedy={text.lostRemedy} />;
  return networks
    .filter((network) => network.link === "down")
    .map(({ id, name }) => (
      <Banner key={id} severe problem={`${name}: ${text.linkDown}`} remedy={text.networkRemedy} />
    ));
}

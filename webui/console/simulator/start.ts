import { available } from "../app/badges";
import type { Start } from "../app/desk";
import { centre } from "../centre/centre";
import { hasRight } from "../session/session";
import { read, type Simulation } from "./simulator";

/** Asks again after each reconnection, since the centre may have been restarted with other settings. */
export const startSimulator: Start = (_, stop) => {
  if (!hasRight("manage_system")) return;
  const unsubscribe = centre.subscribe((now, before) => {
    if (now.epoch === before.epoch) return;
    read<Simulation>("", stop).then(
      ({ attached }) => available.setState({ simulator: attached }),
      () => available.setState({ simulator: false }),
    );
  });
  stop.addEventListener("abort", unsubscribe);
};

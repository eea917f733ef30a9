import {
  History,
  ListTree,
  type LucideIcon,
  MessageSquare,
  Network,
  RadioTower,
  Settings,
  ShieldCheck,
  FlaskConical,
  Truck,
} from "lucide-react";
import type { ComponentType } from "react";
import { useStore } from "zustand";
import { AdminScreen, mayAdminister } from "../admin/AdminScreen";
import { ChannelBoard } from "../channels/ChannelBoard";
import { HistoryScreen } from "../history/HistoryScreen";
import { MessagesScreen } from "../messages/MessagesScreen";
import { NetworkScreen } from "../network/NetworkScreen";
import { hasRight, useUser } from "../session/session";
import { SimulatorScreen } from "../simulator/SimulatorScreen";
import { TraceScreen } from "../trace/TraceScreen";
import { UnitsScreen } from "../units/UnitsScreen";
import { available } from "./badges";
import { type ScreenId, useScreenId } from "./route";
import { SettingsScreen } from "./SettingsScreen";

export interface Screen {
  id: ScreenId;
  /** With Alt. It is the same for every role. */
  digit: number;
  icon: LucideIcon;
  View: ComponentType;
}

const DISPATCH: Screen = { id: "dispatch", digit: 1, icon: RadioTower, View: ChannelBoard };
const SCREENS: Screen[] = [
  DISPATCH,
  { id: "units", digit: 2, icon: Truck, View: UnitsScreen },
  { id: "messages", digit: 3, icon: MessageSquare, View: MessagesScreen },
  { id: "history", digit: 4, icon: History, View: HistoryScreen },
  { id: "network", digit: 5, icon: Network, View: NetworkScreen },
  { id: "trace", digit: 6, icon: ListTree, View: TraceScreen },
  { id: "simulator", digit: 7, icon: FlaskConical, View: SimulatorScreen },
  { id: "admin", digit: 8, icon: ShieldCheck, View: AdminScreen },
  { id: "settings", digit: 9, icon: Settings, View: SettingsScreen },
];

/** The screens that this user is offered, and the one that is open. */
export function useScreens() {
  const everywhere = useUser()?.organisations === "all";
  const offered: Partial<Record<ScreenId, boolean>> = {
    ...useStore(available),
    trace: everywhere && hasRight("manage_system"),
    admin: mayAdminister(),
  };
  const screens = SCREENS.filter(({ id }) => offered[id] ?? true);
  const wanted = useScreenId();
  return { screens, current: screens.find(({ id }) => id === wanted) ?? DISPATCH };
}

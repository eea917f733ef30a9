/** Short names for the types that `scripts/api-types` generates. */
import type { components } from "./schema";

export type Schemas = components["schemas"];

export type Alarm = Schemas["AlarmView"];
export type Call = Schemas["CallView"];
export type Callback = Schemas["CallbackView"];
export type Channel = Schemas["ChannelView"];
export type Emergency = Schemas["EmergencyView"];
export type Floor = Schemas["FloorView"];
export type Forward = Schemas["ForwardView"];
export type Gate = Schemas["GateView"];
export type Intercom = Schemas["IntercomView"];
export type Message = Schemas["MessageView"];
export type Network = Schemas["NetworkView"];
export type Party = Schemas["Party"];
export type Patch = Schemas["PatchView"];
export type Position = Schemas["PositionView"];
export type RadioEntry = Schemas["RadioEntry"];
export type Right = Schemas["Right"];
export type Role = Schemas["Role"];
export type Snapshot = Schemas["Snapshot"];
export type StatusTable = Schemas["StatusTable"];
export type Unit = Schemas["Unit"];

export type CentreEvent = Schemas["Event"] & { time: string };

export interface Page<Item> {
  items: Item[];
  next?: string | null;
}

/** Short names for the types that `scripts/api-types` generates. */
import type { components } from "./schema";

export type Schemas = components["schemas"];

export type Alarm = Schemas["Alarm"];
export type Call = Schemas["Call"];
export type Callback = Schemas["Callback"];
export type Channel = Schemas["Channel"];
export type Emergency = Schemas["Emergency"];
export type Floor = Schemas["Floor"];
export type Forward = Schemas["Forward"];
export type Gate = Schemas["Gate"];
export type Intercom = Schemas["Intercom"];
export type Message = Schemas["Message"];
export type Network = Schemas["Network"];
export type Party = Schemas["Party"];
export type Patch = Schemas["Patch"];
export type Position = Schemas["Position"];
export type RadioEntry = Schemas["RadioEntry"];
export type Right = Schemas["Right"];
export type Role = Schemas["Role"];
export type Snapshot = Schemas["Snapshot"];
export type StatusTable = Schemas["StatusTable"];
export type Unit = Schemas["Unit"];

export type CentreEvent = Schemas["Event"];

export interface Page<Item> {
  items: Item[];
  next?: string | null;
}

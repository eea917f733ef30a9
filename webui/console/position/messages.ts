/** The text messages of the position socket. */
import type { Schemas } from "../api/types";

export type PositionRequest = Schemas["PositionRequest"];
export type PositionNotice = Schemas["PositionNotice"];
export type Floor = Schemas["FloorState"];
export type AlertTone = Schemas["AlertTone"];

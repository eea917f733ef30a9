/** Calls a radio, waits until it answers, and hangs up: place_call ADDRESS */

import { events, request, type Schemas } from "./centre.js";

// Taken before the command, so that none of the call's events can be missed.
const { seq } = await request<Schemas["Snapshot"]>("GET", "/state");
const dial: Schemas["Dial"] = { to: process.argv.slice(2) };
let call = await request<Schemas["Call"]>("POST", "/calls", dial);
for await (const event of events(seq)) {
  if (event.type === "resync") call = await request<Schemas["Call"]>("GET", `/calls/${call.id}`);
  if (event.type === "call.updated" && event.call.id === call.id) call = event.call;
  if (call.state === "ended") throw new Error(call.cause?.text);
  if (call.state === "connected") break;
}
console.log(JSON.stringify(call));
await request("DELETE", `/calls/${call.id}`);

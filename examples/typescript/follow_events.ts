/** Prints each event after SEQ, or from now: follow_events [SEQ] */

import { events, request, type Schemas } from "./centre.js";

const after = process.argv[2] ?? (await request<Schemas["Snapshot"]>("GET", "/state")).seq;
for await (const event of events(Number(after))) {
  console.log(JSON.stringify(event));
}

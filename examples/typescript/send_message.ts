/** Sends a text to a radio: send_message ADDRESS TEXT */

import { request, type Schemas } from "./centre.js";

const [to = "", text = ""] = process.argv.slice(2);
const message: Schemas["NewMessage"] = { to, text };
console.log(JSON.stringify(await request<Schemas["Message"]>("POST", "/messages", message)));

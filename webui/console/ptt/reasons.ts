import { text } from "./strings";

/** The centre's reasons for ending or refusing a press. */
export const REASONS = new Map<string, keyof typeof text.reasons>([
  ["another dispatcher is talking", "colleague"],
  ["a radio is talking", "radio"],
  ["the network refused the transmission", "refused"],
  ["the network cut the transmission off", "cutOff"],
  ["the network did not answer in time", "noAnswer"],
  ["no gate is in the channel", "noGate"],
  ["the voice circuit to the gate is down", "circuit"],
  ["the channel or call is not available", "unavailable"],
  ["no audio came from the microphone", "noAudio"],
  ["the transmission was too long", "tooLong"],
  ["someone is talking on a patched channel", "patch"],
  ["a supervisor took the floor", "overridden"],
]);

/** A reason that is not known here is shown as sent. */
export function translateReason(reason: string) {
  const key = REASONS.get(reason);
  return key ? text.reasons[key] : reason;
}

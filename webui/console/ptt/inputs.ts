import { workstation } from "../settings/workstation";
import { isTaken } from "./keys";
import type { Transmitter } from "./transmitter";

export const keyHolder = ({ code }: { code: string }) => `key:${code}`;
export const pointerHolder = ({ pointerId }: { pointerId: number }) => `pointer:${pointerId}`;
export const PEDAL_HOLDER = "pedal";

const isPttKey = (event: KeyboardEvent) => event.code === workstation.getState().key.code && !isTaken(event);

const isShortcut = ({ key, ctrlKey, altKey, metaKey }: KeyboardEvent) =>
  (ctrlKey && key !== "Control") || altKey || metaKey;

/** The talk key, and every way that a press ends. Releases are heard on the window, wherever they land. */
export function watchInputs(transmitter: Transmitter, talkOnSelected: (holder: string) => void, signal: AbortSignal) {
  const options = { signal, capture: true };
  window.addEventListener(
    "keydown",
    (event) => {
      if (!isPttKey(event) || isShortcut(event)) return;
      // The talk key never also operates the button that has the focus.
      event.preventDefault();
      if (!event.repeat) talkOnSelected(keyHolder(event));
    },
    options,
  );
  // A pedal reports its release with or without the focus.
  const loseFocus = () => transmitter.drop((holder) => holder !== PEDAL_HOLDER);
  window.addEventListener(
    "keyup",
    (event) => {
      if (isPttKey(event)) event.preventDefault();
      transmitter.release(keyHolder(event));
      // macOS reports no release for a key that was let go while Command was down.
      if (event.key === "Meta") loseFocus();
    },
    options,
  );
  for (const type of ["pointerup", "pointercancel", "lostpointercapture"] as const) {
    window.addEventListener(type, (event) => transmitter.release(pointerHolder(event)), options);
  }
  // With a second mouse button down, letting go of the first is reported only as a move.
  window.addEventListener(
    "pointermove",
    (event) => {
      if ((event.buttons & 1) === 0) transmitter.release(pointerHolder(event));
    },
    options,
  );

  // A context menu swallows the release, as another window does.
  for (const type of ["blur", "contextmenu"]) window.addEventListener(type, loseFocus, { signal });
  document.addEventListener("visibilitychange", loseFocus, { signal });
  window.addEventListener("pagehide", () => transmitter.drop(), { signal });
  signal.addEventListener("abort", () => transmitter.drop());
}

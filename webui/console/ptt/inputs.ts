import type { Transmitter } from "./transmitter";

export const keyHolder = ({ code }: { code: string }) => `key:${code}`;
export const pointerHolder = ({ pointerId }: { pointerId: number }) => `pointer:${pointerId}`;

const isPttKey = ({ code, target }: KeyboardEvent) =>
  code === "Space" &&
  !(target instanceof HTMLElement && (target.isContentEditable || target.matches("input, textarea, select")));

/** The space bar, and every way that a press ends. Releases are heard on the window, wherever they land. */
export function watchInputs(transmitter: Transmitter, talkOnSelected: (holder: string) => void, signal: AbortSignal) {
  const options = { signal, capture: true };
  window.addEventListener(
    "keydown",
    (event) => {
      if (!isPttKey(event)) return;
      // The space bar never also operates the button that has the focus.
      event.preventDefault();
      if (!event.repeat && !event.ctrlKey && !event.altKey && !event.metaKey) talkOnSelected(keyHolder(event));
    },
    options,
  );
  window.addEventListener(
    "keyup",
    (event) => {
      if (isPttKey(event)) event.preventDefault();
      transmitter.release(keyHolder(event));
      // macOS reports no release for a key that was let go while Command was down.
      if (event.key === "Meta") transmitter.abort();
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

  const abort = () => transmitter.abort();
  // A context menu swallows the release, as another window does.
  for (const type of ["blur", "pagehide", "contextmenu"]) window.addEventListener(type, abort, { signal });
  document.addEventListener("visibilitychange", abort, { signal });
  signal.addEventListener("abort", abort);
}

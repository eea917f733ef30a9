/** Which keys may talk, and where. Keys go by `KeyboardEvent.code`, their place on the keyboard. */

/** They type nothing, so they talk from a text field too. Many pedals send one. */
const SILENT_KEYS = /^(F\d+|Pause|ScrollLock)$/;
/** The keyboard needs these to get about, or the system takes them and hides their release. */
const RESERVED_KEYS =
  /^(|Unidentified|F6|Tab|Escape|(Numpad)?Enter|Arrow.*|Home|End|Page.*|Shift.*|Alt.*|Meta.*|ControlLeft|CapsLock|ContextMenu)$/;

export const mayTalk = (code: string) => !RESERVED_KEYS.test(code);

export const talksWhileTyping = (code: string) => SILENT_KEYS.test(code);

/** Whether the focused element needs this key for itself. */
export function isTaken({ code, target }: KeyboardEvent) {
  if (!(target instanceof HTMLElement)) return false;
  if (target.closest("[data-own-keys]")) return true;
  if (talksWhileTyping(code) || target.matches("input[type=range]")) return false;
  if (target.matches("input:is([type=checkbox], [type=radio])")) return code === "Space";
  return target.isContentEditable || target.matches("input, textarea, select");
}

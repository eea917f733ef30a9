import type { KeyboardEvent } from "react";

/** Moves the focus among a container's items by arrows, Home and End. Gives the item that got it. */
export function moveFocus(event: KeyboardEvent<HTMLElement>, selector: string, [back, forth]: [string, string]) {
  const items = [...event.currentTarget.querySelectorAll<HTMLElement>(selector)];
  const now = items.findIndex((item) => item === document.activeElement);
  const wanted = { [back]: Math.max(now, 0) - 1, [forth]: (now + 1) % items.length, Home: 0, End: -1 }[event.key];
  if (wanted === undefined) return undefined;
  event.preventDefault();
  const item = items.at(wanted);
  item?.focus();
  return item;
}

import { useSyncExternalStore } from "react";
import { perLanguage } from "./language";

type Instant = number | string;

function formatter(options: Intl.DateTimeFormatOptions) {
  const format = perLanguage((locale) => new Intl.DateTimeFormat(locale, { hourCycle: "h23", ...options }));
  return (time: Instant) => format().format(new Date(time));
}

const CLOCK = { hour: "2-digit", minute: "2-digit", second: "2-digit" } as const;
const DAY = { day: "numeric", month: "short" } as const;
const zones = perLanguage((locale) => new Intl.DateTimeFormat(locale, { timeZoneName: "short" }));

/** The workstation's zone, such as `Europe/Prague`. Every time is shown in it. */
export const timeZone = () => new Intl.DateTimeFormat().resolvedOptions().timeZone;
export const zoneName = (time: Instant) =>
  zones()
    .formatToParts(new Date(time))
    .find(({ type }) => type === "timeZoneName")?.value ?? "";

export const formatTime = formatter(CLOCK);
export const formatDay = formatter({ ...DAY, year: "numeric" });
export const formatDayAndTime = formatter({ ...DAY, ...CLOCK });
/** With the zone, which tells the two passes of the repeated autumn hour apart. */
export const formatInstant = formatter({ ...DAY, ...CLOCK, year: "numeric", timeZoneName: "short" });

const pad = (value: number) => String(value).padStart(2, "0");

export function formatSeconds(length: number) {
  const seconds = Math.max(0, Math.floor(length));
  const minutes = Math.floor(seconds / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${pad(minutes % 60)}`}:${pad(seconds % 60)}`;
}

export const formatDuration = (from: Instant, to: Instant) =>
  formatSeconds((new Date(to).getTime() - new Date(from).getTime()) / 1000);

const watchers = new Set<() => void>();
let timer: ReturnType<typeof setTimeout> | undefined;

function tick() {
  for (const watcher of watchers) watcher();
  timer = setTimeout(tick, 1000 - (Date.now() % 1000));
}

function watchSeconds(watcher: () => void) {
  if (watchers.size === 0) tick();
  watchers.add(watcher);
  return () => {
    watchers.delete(watcher);
    if (watchers.size === 0) clearTimeout(timer);
  };
}

/** The time, once a second, from one timer for the whole page. */
export const useNow = () => useSyncExternalStore(watchSeconds, () => Math.floor(Date.now() / 1000) * 1000);

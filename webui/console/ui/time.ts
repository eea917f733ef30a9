import { useEffect, useState } from "react";

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short" });
const ZONE = new Intl.DateTimeFormat(undefined, { timeZoneName: "short" });

export const formatTime = (time: number | string) => TIME.format(new Date(time));
export const formatDayAndTime = (time: string) => `${DAY.format(new Date(time))} ${formatTime(time)}`;
export const zoneName = (time: number) => ZONE.formatToParts(time).find(({ type }) => type === "timeZoneName")?.value;

export function formatDuration(from: string, to: number) {
  const seconds = Math.max(0, Math.floor((to - Date.parse(from)) / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

export function useNow() {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  return now;
}

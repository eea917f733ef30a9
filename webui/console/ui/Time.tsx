import { formatDay, formatDayAndTime, formatDuration, formatInstant, formatTime, useNow, zoneName } from "../i18n/time";

/** The day is left out for today, and the zone when it is that of the clock in the header. */
export function Time({ at }: { at: string | number }) {
  const now = new Date().getTime();
  const zone = zoneName(at);
  return (
    <time className="figures" dateTime={new Date(at).toISOString()} title={formatInstant(at)}>
      {formatDay(at) === formatDay(now) ? formatTime(at) : formatDayAndTime(at)}
      {zone !== zoneName(now) && ` ${zone}`}
    </time>
  );
}

/** A running length of time. Only this element is drawn each second. */
export function Elapsed({ since }: { since: string | number }) {
  return (
    <span className="figures" role="timer">
      {formatDuration(since, useNow())}
    </span>
  );
}

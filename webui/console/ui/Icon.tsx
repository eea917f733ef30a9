const RING = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0";
const SPEAKER = "M3 9.5h4l5-4.5v14l-5-4.5h-4z";

const PATHS = {
  barred: `${RING}M6 6l12 12`,
  check: "M5 13l4 4 10-10",
  clock: `${RING}M12 7v5l3 2`,
  in: "M18 6l-12 12M6 9v9h9",
  lock: "M6 11h12v9h-12zM8 11v-3a4 4 0 0 1 8 0v3",
  microphone: "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zM6 11a6 6 0 0 0 12 0M12 17v4",
  muted: `${SPEAKER}M16 9l6 6M22 9l-6 6`,
  out: "M6 18l12-12M9 6h9v9",
  phone: "M5 4h4l1 5-2 2q2 3 5 5l2-2 5 1v4l-1 1q-14-1-15-15z",
  quiet: "M7 12h10",
  speaker: `${SPEAKER}M16 9q2 3 0 6M19 6q4 6 0 12`,
  theme: `${RING}M12 3v18M12 9l4-4M12 14l7-7M12 19l8-8`,
  transmit: "M12 12v9M8 8q-2 3 0 6M16 8q2 3 0 6M5 5q-4 6 0 12M19 5q4 6 0 12",
  warning: "M12 3l10 18h-20zM12 10v4M12 17v1",
  wave: "M4 10v4M8 6v12M12 3v18M16 8v8M20 11v2",
};

export type IconName = keyof typeof PATHS;

/** Decoration beside words; it carries no meaning of its own. */
export function Icon({ name }: { name: IconName }) {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

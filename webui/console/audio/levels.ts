const RANGE_DB = 48;
const STEPS = 16;
/** Readings come ten times a second, and stop with the sound. */
const STALE_MS = 300;

/** The key of the microphone's meter. Channels go by their ids. */
export const MICROPHONE = "";

type Needle = (share: number) => void;

/** Moves the meters directly: they change too often to go through a store that every tile reads. */
export class Levels {
  private readonly meters = new Map<string, { needles: Set<Needle>; timer?: ReturnType<typeof setTimeout> }>();

  /** `needle` gets shares from 0 to 1, until the function returned is called. */
  watch(key: string, needle: Needle) {
    const meter = this.meters.get(key) ?? { needles: new Set() };
    this.meters.set(key, meter);
    meter.needles.add(needle);
    return () => {
      meter.needles.delete(needle);
      if (meter.needles.size === 0) this.meters.delete(key);
    };
  }

  read(key: string, dbfs: number) {
    const meter = this.meters.get(key);
    if (!meter) return;
    const show = (share: number) => meter.needles.forEach((needle) => needle(share));
    show(Math.round(Math.max(0, Math.min(1, 1 + dbfs / RANGE_DB)) * STEPS) / STEPS);
    clearTimeout(meter.timer);
    meter.timer = setTimeout(() => show(0), STALE_MS);
  }
}

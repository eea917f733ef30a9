import { peak } from "./frames";

// All in frames of 20 ms.
const LEAST_TARGET = 3;
const MOST_TARGET = 10;
/** When full, the oldest frame is dropped. */
const CAPACITY = 30;
/** A shorter gap is a late frame; a longer one is the end of speech. */
const LATE_GAP = 10;
/** Delay that went unused for this long is shed. */
const SHED_PERIOD = 50;
/** After this long with no late frame, the target comes down by one. */
const RELAX_PERIOD = 250;

/** Absorbs network jitter with as little delay as the path allows. */
export class Playout {
  private readonly frames: Float32Array[] = [];
  private target = LEAST_TARGET;
  private playing = false;
  private waited = 0;
  private gap = Infinity;
  private ticks = 0;
  private calm = 0;
  private leastDepth = Infinity;

  get depth() {
    return this.frames.length;
  }

  push(frame: Float32Array) {
    if (this.gap > 0 && this.gap < LATE_GAP) {
      this.target = Math.min(this.target + 2, MOST_TARGET);
      this.calm = 0;
    }
    this.gap = 0;
    if (this.frames.push(frame) > CAPACITY) this.frames.shift();
  }

  /** The next 20 ms, or nothing for silence. Called at the loudspeaker's pace. */
  pull(): Float32Array | undefined {
    this.adapt();
    if (this.frames.length === 0) {
      this.playing = false;
      this.waited = 0;
      this.gap += 1;
      return undefined;
    }
    // Waiting by time, not by depth, lets the shortest burst play too.
    this.playing ||= ++this.waited > this.target;
    return this.playing ? this.frames.shift() : undefined;
  }

  private adapt() {
    if (++this.calm % RELAX_PERIOD === 0) this.target = Math.max(this.target - 1, LEAST_TARGET);
    this.leastDepth = Math.min(this.leastDepth, this.frames.length);
    if (++this.ticks % SHED_PERIOD !== 0) return;
    for (let spare = this.leastDepth - this.target - 1; spare > 0; spare--) {
      const peaks = this.frames.map(peak);
      this.frames.splice(peaks.indexOf(Math.min(...peaks)), 1);
    }
    this.leastDepth = Infinity;
  }
}

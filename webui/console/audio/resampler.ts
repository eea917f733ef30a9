/** Half the filter's length, in samples of the lower rate. */
const HALF_WIDTH = 24;
/** As a share of the lower rate's Nyquist frequency: flat to 3.3 kHz at 8 kHz. */
const CUTOFF = 0.93;
const TABLE_STEPS = 512;

/** One side of a Blackman-windowed sinc. */
const KERNEL = Float32Array.from({ length: HALF_WIDTH * TABLE_STEPS + 1 }, (_, index) => {
  const x = (Math.PI * index) / TABLE_STEPS;
  const taper = 0.42 + 0.5 * Math.cos(x / HALF_WIDTH) + 0.08 * Math.cos((2 * x) / HALF_WIDTH);
  return index === 0 ? CUTOFF : (Math.sin(CUTOFF * x) / x) * taper;
});

/** Band-limited conversion of a stream between any two rates. It allocates nothing as it runs. */
export class Resampler {
  private readonly step: number;
  private readonly scale: number;
  private readonly reach: number;
  private readonly history: Float32Array;
  private newest = 0;
  /** How far the next output sample lies behind the newest input, in input samples. */
  private lag = 0;

  constructor(
    from: number,
    to: number,
    private readonly emit: (sample: number) => void,
  ) {
    this.step = from / to;
    this.scale = Math.min(1, to / from);
    this.reach = HALF_WIDTH / this.scale;
    this.history = new Float32Array(2 ** Math.ceil(Math.log2(2 * this.reach + 2)));
  }

  push(samples: Float32Array) {
    for (const sample of samples) {
      this.newest = (this.newest + 1) % this.history.length;
      this.history[this.newest] = sample;
      for (this.lag += 1; this.lag >= this.reach; this.lag -= this.step) this.emit(this.interpolate());
    }
  }

  private interpolate() {
    const { history, lag, newest, reach, scale } = this;
    const mask = history.length - 1;
    let sum = 0;
    for (let age = Math.ceil(lag - reach); age <= lag + reach; age++) {
      const weight = KERNEL[Math.round(Math.abs(age - lag) * scale * TABLE_STEPS)] ?? 0;
      sum += weight * (history[(newest - age) & mask] ?? 0);
    }
    return sum * scale;
  }
}

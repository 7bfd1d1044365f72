// The size of a job's next batch, from the times of those before it. It changes no result.

/** Long enough to hide the overhead of a submission, and short enough for progress and cancelling. */
const BATCH_SECONDS = 0.1;

/** A batch that takes at most so many times as long as the quickest has had its further items for nothing. */
const NO_SLOWER = 1.25;

export interface Sizing {
  /** The items of the job, and the seconds that one takes on one core, roughly. */
  readonly count: number;
  readonly cost: number;
  readonly grain: number;
  /** The most items that memory allows, and the most that the processor's cache holds. */
  readonly most: number;
  readonly cached: number;
  /** The batches that are kept under way, and how many of those are worked on at once. */
  readonly queued: number;
  readonly slots: number;
  /** On hardware, the fewest items worth a batch. It is 1 elsewhere. */
  readonly fewest: number;
}

export class BatchSize {
  private floor: number;
  private batches = 0;
  private quickest = Infinity;
  private waited = 0;
  private measured = 0;

  /** `pace` is the seconds that the engine takes for one second of estimated cost. */
  constructor(
    private readonly sizing: Sizing,
    public pace: number,
  ) {
    this.floor = sizing.fewest;
  }

  /** The items of the next batch, when so many are left. */
  next(left: number): number {
    const { count, cost, grain, most, cached, queued, fewest } = this.sizing;
    const timely = Math.min(BATCH_SECONDS / (cost * this.pace), cached, count / queued + grain);
    const wanted = Math.max(timely, this.floor);
    // A remainder below the floor would take as long as a whole batch, so this one takes it along.
    if (fewest > 1 && left < wanted + fewest && left <= most) return left;
    return Math.min(Math.max(Math.floor(Math.min(wanted, most) / grain), 1) * grain, left);
  }

  /** Takes in a batch, with the seconds that the caller waited for it, and those from its start to its end. */
  record(count: number, waited: number, span: number): void {
    const { cost, slots, fewest } = this.sizing;
    this.waited += waited * slots;
    this.measured += cost * count;
    // A short batch measures overhead, and a first one a compilation: neither may swing the size far.
    const highest = this.waited > BATCH_SECONDS ? 2 * this.pace : this.pace;
    this.pace = Math.min(Math.max(this.waited / this.measured, this.pace / 4), highest);
    // Batches that run side by side end in bursts, so their pace is taken over the whole run.
    if (slots === 1) {
      this.waited = 0;
      this.measured = 0;
    }
    // Where one thread is slow, or the way to the device is, the time does not depend on the size, and the pace alone
    // would hold batches at the floor. So that doubles while it costs no time. The first batch had none ahead of it.
    if (fewest === 1 || this.batches++ === 0) return;
    this.quickest = Math.min(this.quickest, span);
    if (span <= NO_SLOWER * this.quickest) this.floor = Math.max(this.floor, 2 * count);
  }
}

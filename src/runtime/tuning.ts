// How kernels spread their work on each kind of adapter. A tuning changes speed, but no draw.

export interface Tuning {
  /** The threads of a workgroup. */
  readonly workgroup: number;
  /** The draws in a vector, and the most vectors that one thread of a scan carries. */
  readonly lanes: 1 | 4;
  readonly vectors: number;
  /** Whether a long table keeps each item's numbers together, as a cache wants. A GPU wants neighbours' side by side. */
  readonly tiles: boolean;
  /** Whether a workgroup shares a reduction or a resampling. Otherwise one thread does it all, with no barrier. */
  readonly cooperative: boolean;
  /** A batch of fewer items would end no sooner on a large GPU. */
  readonly minimumBatch: number;
  /** The threads that even a small GPU runs side by side. More take turns, and so make a dispatch longer. */
  readonly wave: number;
  /** The most work of one thread in a dispatch, and in a submission, as the seconds that a core would take. */
  readonly dispatchBudget: number;
  /** Work that cannot be cut to the budget is sent up to this length, and refused beyond it. */
  readonly longestDispatch: number;
}

/** The seconds that a driver takes to compile an instruction, for one item in a thread. */
export const COMPILE_SECONDS = 4e-4;

const EMULATED = {
  workgroup: 16,
  lanes: 4,
  vectors: 1,
  tiles: true,
  cooperative: false,
  minimumBatch: 1,
  wave: Infinity,
  dispatchBudget: Infinity,
  longestDispatch: Infinity,
} as const;

/**
 * A GPU wants many threads with few registers, and a processor long threads, in groups small enough for every core.
 * We take a GPU's thread to be 20 times slower than a core. So the budget is 40 ms and the longest dispatch 1 s:
 * Windows resets a GPU whose dispatch takes 2 s, and Linux and macOS time a whole submission.
 */
export const TUNINGS: Readonly<Record<'hardware' | 'llvmpipe' | 'software', Tuning>> = {
  hardware: {
    workgroup: 64,
    lanes: 1,
    vectors: 1,
    tiles: false,
    cooperative: true,
    minimumBatch: 16_384,
    wave: 4096,
    dispatchBudget: 0.002,
    longestDispatch: 0.05,
  },
  llvmpipe: { ...EMULATED, vectors: 2 },
  software: EMULATED,
};

/** The tuning after a loss of the device, which a driver's timer may have caused. */
export const shortened = (tuning: Tuning): Tuning => ({
  ...tuning,
  dispatchBudget: tuning.dispatchBudget / 4,
  longestDispatch: tuning.longestDispatch / 8,
});

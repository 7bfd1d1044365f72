// The recursion: the one sampler. Every draw carries a few registers along per-step inputs from the CPU, one row for each
// step. What a step does is a program, so the same kernel serves simulation smoothers, weights and particle filters.

import type { Program } from '../../src/compiler/program.ts';
import type { Floats } from '../../src/runtime/machine.ts';

export type { Floats };

/**
 * For recursions of antithetic pairs. Registers 0 and 1 are the members' log-weights; after the kept registers come the
 * first member's state, then the second's. After each block, every pair of an island becomes two copies of one of the
 * island's members, drawn by weight, and its kept registers return to zero.
 */
export interface Resampling {
  /** The steps in a block. */
  readonly every: number;
  /** The pairs in an island: a power of two, from 4 to `GRAIN`. */
  readonly island: number;
}

/** Plain data. The programs take four groups of inputs: registers, normals, the step's inputs, and constants. */
export interface Recursion {
  /** Gives the registers their first values. */
  readonly start: Program;
  /** Gives the registers their next values, then the values emitted. */
  readonly step: Program;
  readonly startNormals: number;
  readonly stepNormals: number;
  readonly registers: number;
  /** This many of the first registers are read back at the end of each block. */
  readonly kept: number;
  readonly steps: number;
  readonly width: number;
  readonly inputs: Float64Array;
  readonly constants: Float64Array;
  readonly resampling?: Resampling;
}

/** Sums are taken over this many items at a time, so that they do not depend on the batches. */
export const GRAIN = 256;

/** What to do with emitted values. */
export type Sink =
  | { readonly kind: 'none' }
  /** Return those of the steps from `from` on. */
  | { readonly kind: 'paths'; readonly from: number }
  /** Reduce them. Each quantity is emitted by `members` in a row. `weights` is laid out [block][member][item]. */
  | {
      readonly kind: 'sums';
      readonly from?: number;
      readonly members: number;
      readonly histogram: boolean;
      readonly weights?: Float32Array;
      /** Those of the recursion that gave the weights. Another shader may round otherwise, so a GPU must not choose anew. */
      readonly ancestors?: Uint32Array;
    };

/** In every array the last index is the item's, and runs to `stride`, which is the count rounded up to four. */
export interface Draws {
  readonly stride: number;
  /** [block][register][item] */
  readonly kept: Floats;
  /** [block][item], for all blocks but the last: the member that a pair descends from, as member × stride + item. */
  readonly ancestors: Uint32Array;
  /** [step][emit][item] */
  readonly paths?: Floats;
  /** [step][quantity][grain] of two numbers: Σ w x and Σ w x². */
  readonly sums?: Floats;
  /** [step][quantity][bin] of Σ w, in the units of histogram.ts. */
  readonly counts?: Uint32Array;
}

/** The first step whose emitted values are wanted. */
export const firstEmittedOf = (recursion: Recursion, sink: Sink): number =>
  sink.kind === 'none' ? recursion.steps : (sink.from ?? 0);

export const emitsOf = (recursion: Recursion): number => recursion.step.outputs.length - recursion.registers;

export const blocksOf = ({ steps, resampling }: Recursion): number =>
  resampling ? Math.ceil(steps / resampling.every) : 1;

/** The seconds that one item takes on one core, roughly. */
export function costOf({ start, step, stepNormals, steps }: Recursion): number {
  return 1e-9 * (200 + start.code.length + steps * (4 * stepNormals + 0.13 * step.code.length));
}

export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly block: number;
  readonly endsBlock: boolean;
}

/** The steps in stretches of at most `longest`, none of which crosses the end of a block or the step `cut`. */
export function stretchesOf({ steps, resampling }: Recursion, longest: number, cut = 0): Stretch[] {
  const every = resampling?.every ?? steps;
  const stretches: Stretch[] = [];
  for (let from = 0; from < steps; from = stretches[stretches.length - 1].to) {
    const block = Math.floor(from / every);
    const end = Math.min((block + 1) * every, steps);
    const to = Math.min(from + longest, end, cut > from ? cut : end);
    stretches.push({ from, to, block, endsBlock: to === end });
  }
  return stretches;
}

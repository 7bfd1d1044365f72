// A particle filter as plain data. Its programs hold numbers and known operators alone, so no text of a user's reaches
// the code that is generated from them.

import type { Source } from '../../src/compiler/distributions/vocabulary.ts';
import type { Program } from '../../src/compiler/program.ts';
import type { Dense } from '../../src/math/dense.ts';
import type { Floats } from '../../src/runtime/machine.ts';

export type Primitive = keyof Source;

/** The number of arguments of each primitive draw. */
export const ARITY: Readonly<Record<Primitive, number>> = {
  normal: 0,
  uniform: 0,
  fine: 0,
  gamma: 1,
  poisson: 1,
  binomial: 2,
};

/** A list of statements, as one program. */
export interface Stage {
  /**
   * It reads the states, its own draws, and a row each of `constants`, `rows` and `steps`. It gives the arguments of each
   * draw in turn, then for each check whether it holds and the value that it is about, and last its results.
   */
  readonly program: Program;
  readonly draws: readonly Primitive[];
  readonly checks: number;
}

/** In the order in which they run. Checks are numbered from 1 through all of them. */
export const STAGES = ['initial', 'enter', 'step', 'observe'] as const;

export type StageName = (typeof STAGES)[number];

/** The results of `observe` are the log-density of a row, and the values that it emits. Those of the others are the states. */
export interface FilterProgram extends Readonly<Record<StageName, Stage>> {
  readonly states: number;
  readonly emits: number;
  readonly substeps: number;
  /** The columns of `constants`, `rows` and `steps`. */
  readonly widths: readonly [number, number, number];
  /** Whether all filters have the same constants. */
  readonly shared: boolean;
}

/** The columns of a cloud, which is laid out [column][particle]. Its log-weights are scaled to a mean weight of 1. */
export const CLOUD = { logWeight: 0, parent: 1, states: 2 } as const;

/** The log-weight of a particle that has no weight, since WGSL has no infinity. */
export const DEAD = -1e30;

/** The most rows in a leg, and the most steps unless one row has more. */
export const LEG = { rows: 256, steps: 1024 } as const;

/** Some rows of many filters. Item f of a job is the filter whose particles draw from the streams f × `particles` on. */
export interface Leg {
  readonly program: FilterProgram;
  /** In each filter: what `roundedParticles` gives. */
  readonly particles: number;
  /** The item that the first of `constants` and of `clouds` belongs to. */
  readonly origin: number;
  /** A row for each filter, or one for all. */
  readonly constants: Dense;
  readonly rows: Dense;
  readonly steps: Dense;
  /** Parts the streams of this leg from those of others. */
  readonly purpose: number;
  /** Whether the stage `initial` runs first. Without it, there must be `clouds`. */
  readonly starts: boolean;
  readonly clouds?: readonly Floats[];
  /** Whether the caller is done with those, so that their memory may take the last clouds. */
  readonly recycles?: boolean;
  /** What is read back beside the likelihood: nothing, the cloud after the last row, or each row's too. */
  readonly keeps: 'nothing' | 'last' | 'all';
}

/** The first check that a particle of some weight failed. */
export interface Fault {
  readonly row: number;
  readonly check: number;
  readonly value: number;
}

/** What one filter found in a leg. */
export interface Filtered {
  /** For each row: the log of its estimated density given the rows before, and the effective size of its weights. */
  readonly increments: Float64Array;
  readonly ess: Float64Array;
  readonly fault?: Fault;
  /** In the precision that it was worked out in, to spare memory. */
  readonly cloud?: Floats;
  /** Each row's cloud before it was weighed. After its columns come the new log-weights and the values emitted. */
  readonly records: Float64Array[];
}

/** Weights are summed in groups of about the square root of their number. */
export const groupSize = (particles: number): number => Math.max(4, 2 ** Math.floor(Math.log2(particles) / 2));

/** The next size of a filter that its groups divide. */
export const roundedParticles = (particles: number): number =>
  groupSize(particles) * Math.ceil(particles / groupSize(particles));

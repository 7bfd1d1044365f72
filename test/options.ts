// For the type check: src/options.ts lists exactly the options that the public functions take.

import type * as root from '../src/index.ts';
import type * as io from '../src/io.ts';
import type * as autoregression from '../src/methods/autoregression/index.ts';
import type * as bench from '../src/methods/bench/index.ts';
import type * as beveridgeNelson from '../src/methods/beveridge-nelson/index.ts';
import type * as cointegration from '../src/methods/cointegration/index.ts';
import type * as covariances from '../src/methods/covariances/index.ts';
import type * as em from '../src/methods/em/index.ts';
import type * as extraction from '../src/methods/extraction/index.ts';
import type * as factors from '../src/methods/factors/index.ts';
import type * as kalman from '../src/methods/kalman/index.ts';
import type * as laplace from '../src/methods/laplace/index.ts';
import type * as markov from '../src/methods/markov/index.ts';
import type * as resampling from '../src/methods/resampling/index.ts';
import type * as seasonalAdjustment from '../src/methods/seasonal-adjustment/index.ts';
import type * as stability from '../src/methods/stability/index.ts';
import type * as varma from '../src/methods/varma/index.ts';
import type * as yields from '../src/methods/yields/index.ts';
import type { OPTION_NAMES } from '../src/options.ts';

/** The keys of the last argument of each call that takes options and returns a promise. */
type OptionsOf<Module> = {
  [Name in keyof Module]: Module[Name] extends (...args: infer Args) => Promise<unknown>
    ? Required<Args> extends [...unknown[], infer Options]
      ? keyof NonNullable<Options>
      : never
    : never;
}[keyof Module];

type Taken =
  | keyof root.ModelOptions
  | OptionsOf<typeof root>
  | OptionsOf<typeof io>
  | OptionsOf<typeof autoregression>
  | OptionsOf<typeof bench>
  | OptionsOf<typeof beveridgeNelson>
  | OptionsOf<typeof cointegration>
  | OptionsOf<typeof covariances>
  | OptionsOf<typeof em>
  | OptionsOf<typeof extraction>
  | OptionsOf<typeof factors>
  | OptionsOf<typeof kalman>
  | OptionsOf<typeof laplace>
  | OptionsOf<typeof markov>
  | OptionsOf<typeof resampling>
  | OptionsOf<typeof seasonalAdjustment>
  | OptionsOf<typeof stability>
  | OptionsOf<typeof varma>
  | OptionsOf<typeof yields>;

type Listed = (typeof OPTION_NAMES)[number];

type None<Names extends never> = Names;

export type Unlisted = None<Exclude<Taken, Listed>>;
export type Idle = None<Exclude<Listed, Taken>>;

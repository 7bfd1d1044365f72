// How many factors, shocks and trends a panel has, and which of its idiosyncratic parts have a unit root.

import { keyed, plain, type Result } from '../../call/run.ts';
import type { Table } from '../../data/frame.ts';
import { wholeNumber } from '../../errors.ts';
import type { RunOptions } from '../../runtime/context.ts';
import { lowest } from '../arrays.ts';
import { runOn } from '../sample.ts';
import { principalComponents, ROUGH_FILLING } from './components.ts';
import { baiNg, type Criteria, defaultMost, stillFalling } from './criteria.ts';
import { differencesOf } from './detrend.ts';
import { checkFactors, type PanelOptions, readPanel, standardised } from './panel.ts';
import { idiosyncraticTests, keepsRoot, type TrendTest, trendTests } from './roots.ts';
import { dynamicShares } from './spectrum.ts';

export interface CountFactorsOptions extends RunOptions, PanelOptions {
  /** Whether the series are integrated, as `commonTrends` takes them. They are then differenced, and tested for unit roots. */
  readonly integrated?: boolean;
  /** The most factors to consider. The default is 10, or a third of the series or dates if that is less. */
  readonly maxFactors?: number;
  /** The number of factors that the unit root tests assume. The default is the one that is chosen. */
  readonly factors?: number;
}

export interface CountFactorsResult extends Result, Pick<Criteria, 'criteria'> {
  /** The choice of Bai and Ng's second criterion. */
  readonly factors: number;
  /** The choice of each criterion, and the number of components that explain as much as the shocks do. */
  readonly choices: Record<'ic1' | 'ic2' | 'ic3' | 'matched', number>;
  readonly shocks: number;
  /** Cumulative shares of the eigenvalues of the covariance, of the spectral density, and of that around frequency 0. */
  readonly shares: Record<'covariance' | 'spectral' | 'longRun', number[]>;
  readonly trends?: number;
  readonly trendTests?: TrendTest[];
  /** The series whose idiosyncratic part keeps its unit root at the 5% level, and the statistics. */
  readonly randomWalks?: string[];
  readonly dickeyFuller?: Record<string, number | null>;
}

const FEW_SERIES = 20;

/** Applies the criteria and tests to the columns of a table. */
export async function countFactors(table: Table, options: CountFactorsOptions = {}): Promise<CountFactorsResult> {
  const panel = readPanel(table, options, options.integrated);
  const { series } = panel;
  return runOn(panel, options, (context) => {
    const x = standardised(options.integrated ? differencesOf(panel) : panel.y);
    const most = wholeNumber(
      'The most factors to consider',
      options.maxFactors ?? defaultMost(x),
      1,
      Math.min(x.rows, x.cols) - 1,
    );
    const { shares, criteria } = baiNg(x, most);
    const spectrum = dynamicShares(x, most, context.seed);
    const [ic1, ic2, ic3] = [criteria.ic1, criteria.ic2, criteria.ic3].map(lowest);
    // Factors cannot move without a shock.
    const shocks = Math.max(spectrum.shocks, Math.min(ic2, 1));
    if (x.cols < FEW_SERIES)
      context.warn(`The criteria are made for many series. With ${x.cols}, take them as a rough guide.`);
    if (ic2 === most) context.warn(stillFalling(most));
    const matched = lowest([0, ...shares].map((share) => Math.abs(share - (spectrum.shares[shocks - 1] ?? 0))));
    const counts = {
      factors: ic2,
      choices: { ic1, ic2, ic3, matched },
      criteria,
      shocks,
      shares: { covariance: shares, spectral: spectrum.shares, longRun: spectrum.sharesAtZero },
    };
    if (!options.integrated) return counts;
    const components = principalComponents(
      x,
      checkFactors({ series, y: x }, options.factors ?? Math.max(ic2, 1)),
      ROUGH_FILLING,
    );
    const { trends, tests } = trendTests(components, shocks, context.seed);
    const statistics = idiosyncraticTests(x, components);
    const shown = plain(statistics);
    return {
      ...counts,
      trends,
      trendTests: tests,
      randomWalks: series.filter((_, i) => keepsRoot(statistics[i])),
      dickeyFuller: keyed(series, (i) => shown[i]),
    };
  });
}

// The table of many refits. A row holds the parameters, whether each is on a boundary, the log-likelihood, and how
// the refit ended.

import { columnOf, type Dense } from '../../math/dense.ts';
import type { Context } from '../../runtime/context.ts';

export const OUTCOME = { direct: 0, finished: 1, failed: 2 } as const;

export const rowWidth = (parameters: number): number => 2 * parameters + 2;

/** A refit that went wrong still has a row: NaN if it has no estimate at all. */
export function rowOfRefit(
  parameters: number,
  outcome: number,
  found?: { theta: ArrayLike<number>; boundary: readonly number[]; loglik: number },
): Float64Array {
  const row = new Float64Array(rowWidth(parameters)).fill(Number.NaN, 0, parameters);
  row.set(found?.theta ?? []);
  for (const i of found?.boundary ?? []) row[parameters + i] = 1;
  row.set([found?.loglik ?? Number.NaN, outcome], 2 * parameters);
  return row;
}

/** Whether a row has the form of a refit's. One of zeros alone is a hole in a file. */
export function isRefit(row: Float64Array): boolean {
  const parameters = row.length / 2 - 1;
  const outcome = row[row.length - 1];
  const isNumber = (value: number): boolean => Number.isFinite(value) || outcome === OUTCOME.failed;
  const isFlag = (value: number): boolean => value === 0 || value === 1;
  return (
    row.some(Boolean) &&
    Object.values<number>(OUTCOME).includes(outcome) &&
    row.subarray(0, parameters).every(isNumber) &&
    row.subarray(parameters, -2).every(isFlag) &&
    isNumber(row[row.length - 2])
  );
}

/** What became of the refits. */
export interface Account {
  /** Those that converged on no engine. The best point that each reached stays in the results. */
  readonly failed: number;
  /** Those that the kernel left unfinished, and that the optimiser finished in f64. */
  readonly refitted: number;
  /** Those with a parameter on a boundary. */
  readonly onBoundary: number;
  /** A sample of the f32 refits is repeated in f64: its size, and how many differed by more than 0.001. */
  readonly checked: number;
  readonly disagreed: number;
}

export class Refits {
  readonly parameters: number;

  constructor(
    readonly table: Dense,
    readonly check: Pick<Account, 'checked' | 'disagreed'> = { checked: 0, disagreed: 0 },
    /** By refit, the coefficients that are held in the state, where it found them on its way. No checkpoint keeps them. */
    readonly coefficients: readonly (Readonly<Record<string, number>> | undefined)[] = [],
  ) {
    this.parameters = table.cols / 2 - 1;
  }

  theta(i: number): Float64Array {
    return this.table.data.subarray(i * this.table.cols, i * this.table.cols + this.parameters);
  }

  /** The values of parameter j. */
  values(j: number): Float64Array {
    return columnOf(this.table, j);
  }

  /** 1 for each refit that has parameter j on a boundary. */
  boundary(j: number): Float64Array {
    return columnOf(this.table, this.parameters + j);
  }

  isOnBoundary(i: number, j: number): boolean {
    return this.table.data[i * this.table.cols + this.parameters + j] > 0;
  }

  get loglik(): Float64Array {
    return columnOf(this.table, this.table.cols - 2);
  }

  get outcomes(): Float64Array {
    return columnOf(this.table, this.table.cols - 1);
  }

  get account(): Account {
    const { data, cols } = this.table;
    let failed = 0;
    let refitted = 0;
    let onBoundary = 0;
    for (let end = cols; end <= data.length; end += cols) {
      let flags = 0;
      for (let at = end - 2 - this.parameters; at < end - 2; at++) flags += data[at];
      if (flags > 0) onBoundary++;
      if (data[end - 1] === OUTCOME.finished) refitted++;
      if (data[end - 1] === OUTCOME.failed) failed++;
    }
    return { failed, refitted, onBoundary, ...this.check };
  }
}

export function warnOfFailures(context: Context, failed: number, count: number): void {
  if (failed === 0) return;
  context.warn(
    `${failed} of ${count} refits did not converge. Each counts with the best point that it reached, if it reached one.`,
  );
}

/** The account of several tables together. */
export function accountOf(accounts: readonly Account[]): Account {
  const total = (key: keyof Account): number => accounts.reduce((sum, account) => sum + account[key], 0);
  const failed = total('failed');
  const refitted = total('refitted');
  const onBoundary = total('onBoundary');
  return { failed, refitted, onBoundary, checked: total('checked'), disagreed: total('disagreed') };
}

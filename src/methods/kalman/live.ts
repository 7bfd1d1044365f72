// A filter for live data. It runs over a model's rows, and then takes further rows one at a time.

import { keyed, plain } from '../../call/run.ts';
import { evaluate } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { Filter } from '../../inference/kalman/filter.ts';
import { root } from '../../math/dense.ts';
import { addTo, at, entryAt, type Sparse, selection, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bindersOf } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { System, SystemMatrix } from '../../model/system.ts';
import { runExactly } from '../exact.ts';
import { Feed, type LiveRow } from './feed.ts';

/** By name. Both are null for what is still diffuse. */
export type Normals = Record<string, { readonly mean: number | null; readonly sd: number | null }>;

export interface Update {
  /** Of each series, before the row was seen. The sd includes the noise. */
  readonly predicted: Normals;
  /** Each series' standardised prediction error; null in a gap. */
  readonly residuals: Record<string, number | null>;
  /** Given the row. */
  readonly components: Normals;
  readonly state: Normals;
  /** Of all rows so far; null until they determine the diffuse states. */
  readonly loglik: number | null;
}

export interface LiveFilter {
  readonly params: Record<string, number>;
  /** The next row's series, given its regressors. Nothing changes. */
  predict(row?: LiveRow): Normals;
  /** Takes in the next row. */
  push(row: LiveRow): Update;
}

const MEASUREMENT = ['Z', 'c', 'H'] as const;
const ALL = [...MEASUREMENT, 'T', 'Q', 'V', 'd', 'W', 'w'] as const;

type Marginals = ReturnType<Filter['marginals']>;

function named(names: readonly string[], { mean, variance }: Marginals): Normals {
  const means = plain(mean);
  const sds = plain(variance.map((value) => Math.sqrt(Math.max(value, 0))));
  return keyed(names, (i) => ({ mean: means[i], sd: sds[i] }));
}

class Live implements LiveFilter {
  private readonly system: System;
  private readonly filter: Filter;
  private readonly feed: Feed;
  private readonly whole: Sparse;

  constructor(
    private readonly model: Model,
    shared: System,
    readonly params: Record<string, number>,
  ) {
    // Each new row is written over the first of these tracks, so they must be copies.
    const own = ALL.map((name) => [
      name,
      { ...shared[name], values: shared[name].values.slice(), track: shared[name].track.slice() },
    ]);
    this.system = { ...shared, ...Object.fromEntries(own) };
    this.filter = new Filter(this.system, { collapse: true });
    this.feed = new Feed(model);
    this.whole = selection(range(shared.states.length), shared.states.length);
    const { y } = model;
    for (let t = 0; t < y.rows; t++) {
      this.filter.update(y.data, t * y.cols);
      this.filter.advance();
    }
    if ([...this.filter.a, ...this.filter.P].some(Number.isNaN)) {
      throw new InputError(
        `A column has no value in ${model.place(y.rows - 1)}, so the state cannot move on. Fill it in.`,
      );
    }
  }

  /** Sets these matrices to those of the next time. */
  private load(names: readonly SystemMatrix[], row: LiveRow): void {
    const { filter, params } = this;
    const binders = bindersOf(this.model);
    const valueFor = (name: string): number =>
      Object.hasOwn(params, name) ? params[name] : this.feed.regressor(name, row, filter.t);
    filter.origin = filter.t;
    for (const name of names) {
      const A = this.system[name];
      if (A.varying.length === 0) continue;
      const values = evaluate(
        Array.from(A.varying, (e) => binders[name].entries[e].value),
        valueFor,
      );
      A.track.set(values);
      at(A, 0);
      if (values.every(Number.isFinite) && ((name !== 'H' && name !== 'Q') || root(toDense(A)))) continue;
      throw new InputError(
        `The row ${JSON.stringify(row)} makes an entry of the model infinite, or a variance negative. Correct it.`,
      );
    }
  }

  private marginals(W: Sparse, w: Sparse): Marginals {
    const found = this.filter.marginals(W);
    addTo(w, found.mean);
    return found;
  }

  private prediction(): Marginals {
    const { Z, c, H } = this.system;
    const { mean, variance } = this.marginals(Z, c);
    return { mean, variance: variance.map((value, i) => value + entryAt(H, i, i)) };
  }

  predict(row: LiveRow = {}): Normals {
    this.load(MEASUREMENT, row);
    return named(this.model.series, this.prediction());
  }

  push(row: LiveRow): Update {
    const { filter, system, model } = this;
    const y = this.feed.series(row);
    this.load(ALL, row);
    const before = this.prediction();
    filter.update(y);
    const residuals = plain(y.map((value, i) => (value - before.mean[i]) / Math.sqrt(before.variance[i])));
    const update = {
      predicted: named(model.series, before),
      residuals: keyed(model.series, (i) => residuals[i]),
      components: named(model.structure.components, this.marginals(system.W, system.w)),
      state: named(
        system.states.map(({ name }) => name),
        filter.marginals(this.whole),
      ),
      loglik: plain([filter.loglik])[0],
    };
    filter.advance();
    return update;
  }
}

export async function liveFilter(model: Model, options: ModelRunOptions = {}): Promise<LiveFilter> {
  const made = await runExactly('liveFilter', model, options, (system, theta) => ({
    live: new Live(model, system, byName(model.structure, theta)),
  }));
  return made.live;
}

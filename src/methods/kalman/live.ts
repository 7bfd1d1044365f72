// A filter for live data. It runs over a model's rows, and then takes further rows one at a time.

import { keyed, plain, run } from '../../call/run.ts';
import { evaluate } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import type { Inference } from '../../inference/inference.ts';
import { Filter } from '../../inference/kalman/filter.ts';
import { root } from '../../math/dense.ts';
import { addTo, at, entryAt, type Sparse, selection, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bind, bindersOf } from '../../model/bind.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import type { System, SystemMatrix } from '../../model/system.ts';
import { prepare } from '../../verbs/query.ts';
import { Feed, type LiveRow } from './feed.ts';
import type { LiveFilter, Normals, Update } from './live-filter.ts';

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
  const made = await run(model, options, async (context) => {
    const { inference, query, params } = await prepare(model, options, context);
    if (isGaussian(model)) return { live: new Live(model, bind(model, query.theta), params) };
    const { SimulatedLive } = await import('./live-simulated.ts');
    return { live: new SimulatedLive(inference.resume as NonNullable<Inference['resume']>, query, params) };
  });
  return made.live;
}

// The live filter of a model that is not Gaussian. Each row is a query of two rows, which goes on from the last state.

import { keyed, plain } from '../../call/run.ts';
import { variablesOf } from '../../compiler/graph.ts';
import type { Inference, Query } from '../../inference/inference.ts';
import type { FilterState, Marginal, Resumed } from '../../inference/results.ts';
import { column, entry } from '../../model/block.ts';
import { checkSupport } from '../../model/families.ts';
import type { Definition } from '../../model/file/schema.ts';
import { modelDuring } from '../../model/rows.ts';
import type { Model } from '../../model/structure.ts';
import { Feed, type LiveRow } from './feed.ts';
import type { LiveFilter, Normals, Update } from './live-filter.ts';

/** The elements of the state are reported as further components, with this before their names. */
const STATE = 'the state ';

function withStates(model: Model): Model {
  const { structure } = model;
  const { components, states, W, dynamics } = structure;
  if (dynamics) return model;
  const own = states.map((_, j) => entry(components.length + j, j, 1));
  return {
    ...model,
    structure: {
      ...structure,
      components: [...components, ...states.map(({ name }) => STATE + name)],
      W: [...W, ...own],
    },
  };
}

function named(names: readonly string[], marginals: readonly Marginal[]): Normals {
  return keyed(names, (i) => {
    const { mean, sd, errors } = marginals[i];
    const [own, spread, mcse] = plain([mean[0], sd[0], errors?.mean[0] ?? Number.NaN]);
    return { mean: own, sd: spread, mcse };
  });
}

export class SimulatedLive implements LiveFilter {
  private readonly feed: Feed;
  /** The columns that only the way on to the next row needs, and so no prediction. */
  private readonly onward: ReadonlySet<string>;
  private state: FilterState;
  /** The model in the last row that was taken in. */
  private last: Model;

  constructor(
    private readonly resume: NonNullable<Inference['resume']>,
    private readonly query: Query,
    readonly params: Record<string, number>,
  ) {
    const { model } = query;
    const { T, R, Q, d, Z, c, densities } = model.structure;
    const observing = variablesOf([
      ...[...Z, ...c].map(({ value }) => value),
      ...densities.map((one) => one.logDensity),
    ]);
    this.onward = new Set(
      variablesOf([...T, ...R, ...Q, ...d].map(({ value }) => value)).filter((name) => !observing.includes(name)),
    );
    this.feed = new Feed(model);
    const shown = withStates(model);
    this.state = resume({ ...query, model: shown }, []).state;
    this.last = modelDuring(shown, model.y.rows - 1, model.y.rows);
  }

  private intervalOf(row: LiveRow): number {
    const { interval = 1 } = (this.query.model.source?.model ?? {}) as Partial<Definition>;
    return typeof interval === 'number' ? interval : this.feed.regressor(column(interval), row, this.state.rows);
  }

  /** The last row and the next, which has the observations `y` unless it is only predicted. */
  private followedBy(row: LiveRow, y?: Float64Array): Model {
    const { last, state } = this;
    const { structure, series } = last;
    const { dynamics, densities } = structure;
    const place = (): string => `the row ${JSON.stringify(row)}`;
    for (const [i, { support }] of y ? densities.entries() : [])
      checkSupport(series[i], (y as Float64Array).subarray(i, i + 1), support, place);
    const columns = [...structure.columns].map(([name, [before]]) => {
      const value = !y && this.onward.has(name) ? Number.NaN : this.feed.regressor(name, row, state.rows);
      return [name, Float64Array.of(before, value)] as const;
    });
    const times = dynamics && Float64Array.of(...dynamics.times, dynamics.times[1] + this.intervalOf(row));
    return {
      ...last,
      structure: { ...structure, columns: new Map(columns), dynamics: dynamics && times && { ...dynamics, times } },
      y: {
        rows: 2,
        cols: series.length,
        data: Float64Array.of(...last.y.data, ...(y ?? series.map(() => Number.NaN))),
      },
      place,
    };
  }

  private filtered(model: Model): Resumed {
    return this.resume({ ...this.query, model }, [], this.state);
  }

  predict(row: LiveRow = {}): Normals {
    return named(this.last.series, this.filtered(this.followedBy(row)).predictive);
  }

  push(row: LiveRow): Update {
    const y = this.feed.series(row);
    const model = this.followedBy(row, y);
    const { names, marginals, predictive, state } = this.filtered(model);
    this.state = state;
    this.last = modelDuring(model, 1, 2);
    const all = named(names, marginals);
    const components = names.filter((name) => !name.startsWith(STATE));
    const states = model.structure.dynamics?.states ?? model.structure.states.map(({ name }) => name);
    const residuals = plain(y.map((value, i) => (value - predictive[i].mean[0]) / predictive[i].sd[0]));
    return {
      predicted: named(model.series, predictive),
      residuals: keyed(model.series, (i) => residuals[i]),
      components: keyed(components, (q) => all[components[q]]),
      state: keyed(states, (j) => all[STATE + states[j]] ?? all[states[j]]),
      loglik: plain([state.loglik])[0],
      mcse: state.mcse,
    };
  }
}

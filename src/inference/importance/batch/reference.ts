// The reference model of a batch, which the CPU plans in f64. It compiles the model in distances from its own path
// without shocks, and puts any data set into the form that the kernel reads.

import { firstState } from '../../../../kernels/kalman/stationary.ts';
import { type ModelProgram, quadraticsWidth } from '../../../../kernels/models/program.ts';
import { change, moved } from '../../../compiler/change.ts';
import { add, type Expr, fold, ONE, sub, substitute, variable, ZERO } from '../../../compiler/graph.ts';
import { sandwich } from '../../../compiler/matrix.ts';
import { operate } from '../../../compiler/operators.ts';
import { linearise, named } from '../../../compiler/program.ts';
import { columnOf, type Dense } from '../../../math/dense.ts';
import { mean, range, sum } from '../../../math/vector.ts';
import { OBSERVED, signal } from '../../../model/density.ts';
import { byName } from '../../../model/parameters.ts';
import { startingAs } from '../../../model/system.ts';
import { type Chart, columnsOf, Deviations } from '../../deviations.ts';
import type { Approximation } from '../approximation.ts';
import { shocklessStart } from '../data.ts';
import { factorsOf } from '../factor.ts';
import { follow, type Quadratic } from '../proposal.ts';
import { type Columns, type Inputs, withInputs } from './inputs.ts';

export interface Outline {
  /** The nodes of the quadrature along each signal, by the number of signals. */
  nodes(signals: number): number;
  /** Whether data sets may have other gaps than the reference's, and values of any size. */
  readonly varied?: boolean;
}

/** A data set, and quadratics near its own best ones. */
export interface DataSet {
  readonly y: Dense;
  readonly quadratics: readonly Quadratic[];
}

/** A data set as the kernel reads it, time after time. `base` is what the kernel's log-likelihoods lack. */
export interface Packed {
  readonly data: Float64Array;
  readonly quadratics: Float64Array;
  readonly base: number;
}

/** The error in a log-likelihood that f32 may leave, before a density is taken as its change from an anchor. */
const PLAIN_ERROR = 2e-4;

/** The narrowest quadrature, as a share of the variance that one observation leaves. */
const NARROWEST = 1e-5;

/** The error that f32 leaves in the log-density of series f, from a sample of its times. */
function roundingError({ target: { model, theta, factors }, proposal }: Approximation, f: number): number {
  const { k, seen, y, form } = factors[f];
  const parameters = byName(model.structure, theta);
  const sample = seen.filter((_, i) => i % Math.ceil(seen.length / 32) === 0);
  const errors = sample.map((t) => {
    const own = new Map([
      [OBSERVED, y[t]],
      ...range(k).map((i) => [signal(i), proposal.signals[f][t * k + i]] as const),
    ]);
    const meaningOf = (name: string): number =>
      own.get(name) ?? model.structure.columns.get(name)?.[t] ?? parameters[name];
    const valueWith = (round: (x: number) => number): number =>
      fold<number>([form.logDensity], (node, args) =>
        round(
          node.op === 'constant' ? node.value : node.op === 'variable' ? meaningOf(node.name) : operate(node.op, args),
        ),
      )[0];
    return (valueWith(Math.fround) - valueWith(Number)) ** 2;
  });
  return seen.length > 0 ? Math.sqrt(seen.length * mean(errors)) : 0;
}

export class Reference {
  readonly program: ModelProgram;
  /** The first state on the path without shocks. */
  readonly firstState: Float64Array;
  /** Each series' n × k signals on the path without shocks. */
  private readonly baselines: readonly Float64Array[];
  /** Whether each series' signals are measured from its data set's own anchor, and not from the baseline. */
  private readonly anchored: readonly boolean[];
  private readonly columns: Columns;
  private readonly inputs: Inputs;

  constructor(
    readonly approximation: Approximation,
    chart: Chart,
    outline: Outline,
  ) {
    const { target, proposal } = approximation;
    const { model, factors, system, n } = target;
    const { structure } = model;
    const m = system.states.length;
    const r = structure.shocks.length;
    const path = follow(target, shocklessStart(approximation));
    this.baselines = path.signals;
    this.firstState = path.states.slice(0, m);
    this.anchored = factors.map((_, f) => outline.varied || !(roundingError(approximation, f) < PLAIN_ERROR));
    this.columns = new Map([
      ...structure.columns,
      ...columnsOf('path', { rows: n, cols: m, data: path.states }),
      ...factors.flatMap(({ k }, f) => columnsOf(`baseline ${f}`, { rows: n, cols: k, data: path.signals[f] })),
    ]);

    const deviations = new Deviations(structure, chart);
    const R = deviations.matrix(structure.R, m, r);
    const Q = deviations.matrix(structure.Q, r, r);
    const first = firstState(
      { ...deviations, V: sandwich(R, Q) },
      startingAs(system, 'stationary'),
      (name) => this.columns.get(name)?.[0] ?? chart.point[chart.variables.indexOf(name)],
    );
    const series = factors.map(({ seen }, f) => this.seriesOf(deviations, f, outline.varied || seen.length < n));
    const parts = [
      [...deviations.T.flat(), ...deviations.d, ...R.flat(), ...Q.flat(), ...series.flatMap((one) => one.system)],
      [...first.a, ...first.P.flat()],
      ...series.map(({ density }) => density),
    ];
    const own = factors.flatMap(({ k }, f) => [`y ${f}`, `seen ${f}`, ...named(`anchor ${f}`, k)]);
    const split = withInputs(parts.flat(), this.columns, own);
    const groups = [chart.variables, split.shared.names, split.own.names, named('distance', structure.signals)];
    const programs = parts.map(({ length }) => linearise(split.roots.splice(0, length), groups));
    this.inputs = split.own;
    const anchors = sum(factors.map((factor, f) => (this.anchored[f] ? factor.total(proposal.signals[f]) : 0)));
    this.program = {
      variables: chart.variables.length,
      states: m,
      shocks: r,
      system: programs[0],
      start: programs[1],
      flat: startingAs(system, 'diffuse'),
      series: factors.map(({ k, seen }, f) => {
        const { C } = proposal.quadratics[f];
        const curvature = (i: number): number => mean(seen.map((t) => Math.abs(C[(t * k + i) * k + i]))) || 1;
        return {
          density: programs[2 + f],
          narrowest: range(k).map((i) => NARROWEST / curvature(i)),
          nodes: outline.nodes(k),
        };
      }),
      inputs: split.shared.tabulate(n, this.columns),
      data: Math.max(split.own.names.length, 1),
      offset: (approximation.bound - anchors) / n,
    };
  }

  /** The Z and the c of series f, and the outputs of its density. */
  private seriesOf(deviations: Deviations, f: number, hasGaps: boolean): { system: Expr[]; density: Expr[] } {
    const { form, k } = this.approximation.target.factors[f];
    const anchored = this.anchored[f];
    const origins = named(`${anchored ? 'anchor' : 'baseline'} ${f}`, k).map(variable);
    const signals = new Map(origins.map((origin, i) => [signal(i), moved(origin, variable(`distance ${i}`))]));
    const observed = variable(`y ${f}`);
    const [density] = substitute([deviations.inChart(form.logDensity)], (name) =>
      name === OBSERVED ? observed : undefined,
    );
    const { by, now } = change(density, (name) => signals.get(name) ?? deviations.moves.get(name));
    const [plain] = substitute([density], (name) => signals.get(name)?.now);
    const seen = hasGaps ? variable(`seen ${f}`) : ONE;
    const shifts = origins.map((origin, i) => (anchored ? sub(variable(`baseline ${f} ${i}`), origin) : ZERO));
    return {
      system: [
        ...form.rows.flatMap((row) => deviations.Z[row]),
        ...form.rows.map((row, i) => add(deviations.c[row], shifts[i])),
      ],
      density: anchored ? [by, now, seen] : [plain, plain, seen],
    };
  }

  /** Quadratics as the kernel reads them, time after time. */
  quadraticsOf(y: Dense, quadratics: readonly Quadratic[]): Float64Array {
    const width = quadraticsWidth(this.program);
    const table = new Float64Array(y.rows * width);
    let column = 0;
    for (const [f, { k }] of this.approximation.target.factors.entries()) {
      const { centre, g, C } = quadratics[f];
      const origin = this.anchored[f] ? centre : this.baselines[f];
      for (let t = 0; t < y.rows; t++) {
        if (Number.isNaN(y.data[t * y.cols + f])) continue;
        for (let i = 0, at = t * width + column + k; i < k; i++) {
          let b = g[t * k + i];
          for (let j = 0; j < k; j++) b += C[(t * k + i) * k + j] * (centre[t * k + j] - origin[t * k + j]);
          table[t * width + column + i] = b;
          for (let j = 0; j <= i; j++) table[at++] = C[(t * k + i) * k + j];
        }
      }
      column += (k * (k + 3)) / 2;
    }
    return table;
  }

  pack({ y, quadratics }: DataSet): Packed {
    const { model, theta, n, factors } = this.approximation.target;
    const own = new Map<string, Float64Array>();
    let base = n * this.program.offset;
    for (const [f, { k }] of factors.entries()) {
      const { centre } = quadratics[f];
      const values = columnOf(y, f);
      own.set(`y ${f}`, values);
      const seen = new Float64Array(n);
      for (let t = 0; t < n; t++) seen[t] = Number(!Number.isNaN(values[t]));
      own.set(`seen ${f}`, seen);
      if (!this.anchored[f]) continue;
      for (const [name, anchor] of columnsOf(`anchor ${f}`, { rows: n, cols: k, data: centre })) own.set(name, anchor);
      base += factorsOf({ ...model, y }, theta)[f].total(centre);
    }
    return {
      data: this.inputs.tabulate(n, own, this.columns).data,
      quadratics: this.quadraticsOf(y, quadratics),
      base,
    };
  }
}

// The coordinates in which a posterior is sampled, and the prior's density in them. They are one to one, unlike those
// of a fit: the logarithm or the logit of a parameter with ends, and for a joint constraint its own coordinates, kept
// between their edges.

import { derivatives } from '../../compiler/derivative.ts';
import { isSupported } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import { add, call, type Expr, evaluate, exp, log, mul, select, square, ZERO } from '../../compiler/graph.ts';
import { range } from '../../math/vector.ts';
import type { Block } from '../../model/block.ts';
import { between, type Constraint, type Parameter, type Params } from '../../model/parameters.ts';
import { Coordinates } from '../coordinates.ts';
import { cdfAt, type Prior } from './priors.ts';

/** A one-to-one map from the line to an interval. */
interface Bijection {
  onto(u: Expr): Expr;
  back(x: number): number;
}

function bijection(lower: number, upper: number, centre: number, scale: number): Bijection {
  if (lower > -Infinity && upper < Infinity) {
    return {
      onto: (u) => add(lower, mul(upper - lower, call('logistic', u))),
      back: (x) => Math.log((x - lower) / (upper - x)),
    };
  }
  if (lower === -Infinity && upper === Infinity) {
    return { onto: (u) => add(centre, mul(scale, u)), back: (x) => (x - centre) / scale };
  }
  const end = lower > -Infinity ? lower : upper;
  const unit = lower > -Infinity ? scale : -scale;
  return { onto: (u) => add(end, mul(unit, exp(u))), back: (x) => Math.log((x - end) / unit) };
}

/** A constraint with these maps before its coordinates. */
function through(maps: readonly Bijection[], inner: Pick<Constraint, 'names' | 'natural' | 'free'>): Constraint {
  return {
    names: inner.names,
    demand: 'lie where the prior has mass',
    binding: false,
    natural: (free) => inner.natural(free.map((u, k) => maps[k].onto(u))),
    free(values) {
      const point = inner.free(values)?.map((x, k) => maps[k].back(x));
      return point?.every(Number.isFinite) ? point : undefined;
    },
  };
}

/** An angle stays between its edges at ±π/2, and the diagonal of a Cholesky factor above its edge at 0. */
function oneToOne(constraint: Constraint): Constraint {
  const { names, edge, edged } = constraint;
  const maps = names.map((_, k) => {
    if (!edge || edged?.[k] === false) return bijection(-Infinity, Infinity, 0, 1);
    return edge(-1) < edge(1) ? bijection(edge(-1), edge(1), 0, 1) : bijection(edge(1), Infinity, 0, 1);
  });
  return through(maps, constraint);
}

function ownInterval({ name, start, scale }: Parameter, { lower, upper }: Pick<Prior, 'lower' | 'upper'>): Constraint {
  const same = <Value>(values: readonly Value[]): Value[] => [...values];
  return through([bijection(lower, upper, start, scale)], { names: [name], natural: same, free: same });
}

function logDensityOf({ law, squared }: Prior, theta: Expr): Expr {
  if (!law) return ZERO;
  const x = squared ? square(theta) : theta;
  return select(isSupported(law, x), distributions[law.name].logDensity(x, ...law.args), -Infinity);
}

/** log |det A|, by elimination with partial pivoting. A is overwritten. */
function logDeterminant(A: Float64Array, size: number): number {
  let total = 0;
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(A[i * size + k]) > Math.abs(A[best * size + k])) best = i;
    for (let j = k; j < size && best !== k; j++) {
      const above = A[k * size + j];
      A[k * size + j] = A[best * size + j];
      A[best * size + j] = above;
    }
    total += Math.log(Math.abs(A[k * size + k]));
    for (let i = k + 1; i < size; i++) {
      const factor = A[i * size + k] / A[k * size + k];
      for (let j = k + 1; j < size && factor !== 0; j++) A[i * size + j] -= factor * A[k * size + j];
    }
  }
  return total;
}

export class Space {
  readonly coordinates: Coordinates;
  /** One for each coordinate. */
  readonly priors: readonly Prior[];
  /** The number of first coordinates, whose parameters have ends. The rest are linear in parameters of the whole line. */
  readonly shaped: number;
  /** The constraints on several parameters that cut the prior further. `logPrior` does not allow for their mass. */
  readonly joint: readonly Constraint[];
  /** Those of them of which a part is fixed. They are not built into the coordinates, so each point is tested. */
  private readonly tested: { readonly free: Constraint['free']; readonly places: number[] }[];
  private readonly run: Compiled;
  /** What `run` writes: the parameters, the priors' log-densities, their constant, and each group's Jacobian. */
  private readonly out: Float64Array;
  private readonly jacobians: { readonly entries: Float64Array; readonly size: number }[] = [];

  constructor(
    readonly structure: Pick<Block, 'parameters' | 'constraints'>,
    priors: readonly Prior[],
    readonly fixed: Params,
  ) {
    const { parameters, constraints } = structure;
    const priorOf = new Map(priors.map((prior) => [prior.name, prior]));
    const isFree = (name: string): boolean => !Object.hasOwn(fixed, name);
    const placeOf = (name: string): number => parameters.findIndex((one) => one.name === name);
    this.joint = constraints.filter(({ names, always }) => !always && names.length > 1 && names.some(isFree));
    const whole = this.joint.filter(({ names }) => names.every(isFree));
    const isJoint = (name: string, among = this.joint): boolean => among.some(({ names }) => names.includes(name));
    const endsOf = ({ name }: Parameter): number => {
      const { lower, upper } = priorOf.get(name) as Prior;
      return Number(lower > -Infinity) + Number(upper < Infinity);
    };
    const alone = parameters
      .filter(({ name }) => isFree(name) && !isJoint(name, whole))
      .sort((a, b) => endsOf(b) - endsOf(a));
    const groups = [
      ...whole.map(oneToOne),
      ...alone.map((one) => ownInterval(one, isJoint(one.name) ? one.range : (priorOf.get(one.name) as Prior))),
    ];
    // Rounding can put a parameter on an end, where the sampler gives it no weight even if a fit may go there.
    const open = parameters.map((one) =>
      isFree(one.name) ? { ...one, range: between(one.range.lower, one.range.upper) } : one,
    );
    this.coordinates = new Coordinates({ parameters: open, constraints: groups }, fixed);
    const { axes, expressions, variables } = this.coordinates;
    this.priors = axes.map(({ parameter }) => priorOf.get(parameters[parameter].name) as Prior);
    this.shaped = axes.length - alone.filter((one) => endsOf(one) === 0).length;
    this.tested = this.joint
      .filter((one) => !whole.includes(one))
      .map(({ names, free }) => ({ free, places: names.map(placeOf) }));

    const own = axes.map(({ parameter }) => expressions[parameter]);
    const constant = this.priors.reduce(
      (total, { squared, mass }, j) => add(total, add(squared ? log(mul(2, own[j])) : 0, -Math.log(mass))),
      ZERO,
    );
    const outputs = [...expressions, ...this.priors.map((prior, j) => logDensityOf(prior, own[j])), constant];
    const blocks = groups.map((group) => range(axes.length).filter((j) => axes[j].constraint === group));
    this.out = new Float64Array(blocks.reduce((size, { length }) => size + length ** 2, outputs.length));
    for (const block of blocks) {
      const values = block.map((j) => own[j]);
      this.jacobians.push({
        entries: this.out.subarray(outputs.length, outputs.length + block.length ** 2),
        size: block.length,
      });
      for (const j of block) outputs.push(...derivatives(values, variables[j]));
    }
    this.run = compile(outputs, [variables]);
  }

  get size(): number {
    return this.priors.length;
  }

  /** All the parameters at the point that `logPrior` was last given. */
  get theta(): Float64Array {
    return this.out.subarray(0, this.structure.parameters.length);
  }

  /** The log-density there of the law of coordinate j, on the law's own scale. */
  lawAt(j: number): number {
    return this.out[this.structure.parameters.length + j];
  }

  /** The prior's log-density in the coordinates, or −∞. */
  logPrior(u: ArrayLike<number>): number {
    const out = this.run(this.out, u);
    let total = 0;
    for (let j = 0; j <= this.size; j++) total += this.lawAt(j);
    for (const { entries, size } of this.jacobians) total += logDeterminant(entries, size);
    if (!Number.isFinite(total) || this.coordinates.isOutside(out)) return -Infinity;
    return this.tested.every(({ free, places }) => free(places.map((i) => out[i]))) ? total : -Infinity;
  }

  /** The quantile of coordinate j under its prior; undefined if that is flat, or is cut by a joint constraint. */
  quantile(j: number, p: number): number | undefined {
    const { name, law, squared, lower, mass } = this.priors[j];
    if (!law || this.joint.some(({ names }) => names.includes(name))) return undefined;
    const natural = this.coordinates.expressions[this.coordinates.axes[j].parameter];
    const at = (x: number): number => evaluate([natural], () => Math.sinh(x))[0];
    const wanted = cdfAt(law, squared, lower) + p * mass;
    const direction = Math.sign(at(1) - at(0));
    let x = 0;
    for (let step = 32; step > 1e-9; step /= 2)
      x += cdfAt(law, squared, at(x)) < wanted ? direction * step : -direction * step;
    return Math.sinh(x);
  }
}

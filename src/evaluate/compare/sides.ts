// Models with different left sides, as densities of the same observations. If a model is of z = f(y), then
// log p(y) = log p(z) + log |∂z/∂y|. Earlier values of y are known by then, so a difference has the slope 1.

import { tangents } from '../../compiler/derivative.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { div, type Expr, mul, ONE, variable, variablesOf, ZERO } from '../../compiler/graph.ts';
import { toExpr } from '../../compiler/parse.ts';
import { childrenOf, isCall, type Syntax } from '../../compiler/syntax.ts';
import { columnNamed } from '../../data/table.ts';
import { InputError, quoted } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { tabulate } from '../../math/vector.ts';
import { nameOf, type Written } from '../../model/sample.ts';
import type { Model } from '../../model/structure.ts';

/** One series of one model, in each of its rows. */
export interface Side {
  /** The observations y that all the models explain, with a gap where this one has none. */
  readonly common: Float64Array;
  readonly logSlopes: Float64Array;
}

interface Left {
  readonly syntax: Syntax;
  readonly written: Written;
  readonly values: Float64Array;
}

const named = (name: string): Syntax => ({ kind: 'name', name, text: name });

const leftsOf = (model: Model): Left[] =>
  model.written
    .flatMap((written) => written.series.map((syntax) => ({ syntax, written })))
    .slice(0, model.series.length)
    .map((left, i) => ({ ...left, values: columnOf(model.y, i) }));

/** The columns whose present values it holds. */
function columnsIn(syntax: Syntax, written: Written): string[] {
  if (syntax.kind === 'name') return [columnNamed(written.names, syntax.name) ?? syntax.name];
  return isCall(syntax, 'lag') ? [] : childrenOf(syntax).flatMap((part) => columnsIn(part, written));
}

/** The derivative in the present value of a column. Its variables are the texts of the parts that it adds to `inputs`. */
function slopeOf(syntax: Syntax, isColumn: (name: string) => boolean, inputs: Map<string, Syntax>): Expr {
  const slopes = new Map<string, Expr>();
  const input = (part: Syntax, slope?: Expr): Expr => {
    inputs.set(part.text, part);
    if (slope) slopes.set(part.text, slope);
    return variable(part.text);
  };
  const expr = toExpr(syntax, {
    name: (name) => input(named(name), isColumn(name) ? ONE : ZERO),
    call(call) {
      if (isCall(call, 'lag')) return input(call, ZERO);
      const [inner] = (call as Syntax & { kind: 'call' }).args;
      if (isCall(call, 'diff')) return input(call, slopeOf(inner, isColumn, inputs));
      if (!isCall(call, 'returns')) return undefined;
      return input(call, div(mul(100, slopeOf(inner, isColumn, inputs)), input(inner)));
    },
  });
  return tangents([expr], (name) => slopes.get(name))[0];
}

function sideOf({ syntax, written, values }: Left, column: string): Side {
  const inputs = new Map<string, Syntax>();
  const slope = slopeOf(syntax, (name) => columnsIn(named(name), written)[0] === column, inputs);
  const names = variablesOf([slope]);
  const columns = names.map((name) => written.values(inputs.get(name) as Syntax));
  const evaluate = compile([slope], [names]);
  const slopes = values.map((value, t) => {
    const row = Float64Array.from(columns, (one) => one[t]);
    return Number.isNaN(value) ? value : evaluate(new Float64Array(1), row)[0];
  });
  const signs = new Set(slopes.filter((_, t) => !Number.isNaN(values[t])).map((one) => Math.sign(one) + 0 * one));
  if (signs.size > 1 || !(signs.has(1) || signs.has(-1))) {
    throw new InputError(
      `${syntax.text} does not rise or fall steadily with "${column}", so its likelihood is not one of that column. Give the models the same left side.`,
    );
  }
  return {
    common: written.values(named(column)).map((value, t) => value + 0 * values[t]),
    logSlopes: slopes.map((one) => Math.log(Math.abs(one))),
  };
}

/** For each series, the side of each model. */
export function sidesOf(models: readonly Model[]): Side[][] {
  const refusal = (): InputError =>
    new InputError(
      `The models explain different things: ${quoted([...new Set(models.map(({ series }) => series.join(', ')))])}. Give them the same left side, or transforms of one column such as y and log(y).`,
    );
  const [{ series }] = models;
  if (models.some((one) => one.series.length !== series.length)) throw refusal();
  const plain = (name: string): string => name.replace(/\s/g, '').toLowerCase();
  return series.map((name, i) => {
    const places = models.map((one) => one.series.map(plain).indexOf(plain(name)));
    if (places.every((place) => place >= 0))
      return models.map(({ y }, k) => ({ common: columnOf(y, places[k]), logSlopes: tabulate(y.rows, () => 0) }));
    const lefts = models.map((one) => leftsOf(one)[i]);
    if (lefts.some((left, k) => !left || plain(nameOf(left.syntax)) !== plain(models[k].series[i]))) throw refusal();
    const [candidates, ...others] = lefts.map(({ syntax, written }) => columnsIn(syntax, written));
    const column = candidates.find((one) => others.every((columns) => columns.includes(one)));
    if (column === undefined) throw refusal();
    return lefts.map((left) => sideOf(left, column));
  });
}

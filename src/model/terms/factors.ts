// Factors and interactions, in the notation of Wilkinson and Rogers (1973), coded as R's treatment contrasts.

import { isCall, type Syntax } from '../../compiler/syntax.ts';
import { isMissing, numberOf, shown } from '../../data/table.ts';
import { InputError, quoted } from '../../errors.ts';
import { checkStateCount } from '../block.ts';
import { nameOf, type Sample } from '../sample.ts';

/** Factors and numeric regressors that are multiplied. */
export type Interaction = readonly Syntax[];

/** A column of the design matrix. */
export interface Dummy {
  readonly name: string;
  readonly values: Float64Array;
}

/** The levels of a column that came as a factor, from R or pandas. */
function declaredLevels(syntax: Syntax, sample: Sample): readonly string[] | undefined {
  const inner = isCall(syntax, 'factor') ? syntax.args[0] : syntax;
  return inner?.kind === 'name' ? sample.levelsOf(inner.name) : undefined;
}

const isFactor = (syntax: Syntax, sample: Sample): boolean =>
  isCall(syntax, 'factor') ||
  (syntax.kind === 'name' && (!!declaredLevels(syntax, sample) || sample.holdsText(syntax.name)));

/** Whether a term is read by R's rules. Without a factor, `+`, `*` and `/` are arithmetic. */
export function isFactorial(syntax: Syntax, sample: Sample): boolean {
  if (syntax.kind !== 'binary') return isFactor(syntax, sample);
  return (
    syntax.operator === ':' ||
    ('+*/'.includes(syntax.operator) && [syntax.left, syntax.right].some((side) => isFactorial(side, sample)))
  );
}

const union = (parts: readonly Syntax[]): Interaction => [...new Map(parts.map((one) => [nameOf(one), one])).values()];

/** a*b is a + b + a:b, and a/b is a + a:b. */
export function interactionsOf(syntax: Syntax, sample: Sample): Interaction[] {
  if (syntax.kind !== 'binary' || !isFactorial(syntax, sample)) return [[syntax]];
  const left = interactionsOf(syntax.left, sample);
  const right = interactionsOf(syntax.right, sample);
  if (syntax.operator === '+') return [...left, ...right];
  checkStateCount(left.length * right.length);
  if (syntax.operator === '/') return [...left, ...right.map((inner) => union([...left.flat(), ...inner]))];
  const crossed = left.flatMap((a) => right.map((b) => union([...a, ...b])));
  return syntax.operator === ':' ? crossed : [...left, ...right, ...crossed];
}

/** A factor's level in each row; undefined in a gap. Among words, `none` is a level like any other. */
function levelsOf(syntax: Syntax, sample: Sample): (string | number | undefined)[] {
  if (isCall(syntax, 'factor') && (syntax.args.length !== 1 || syntax.named.size > 0)) {
    throw new InputError(`Cannot read ${syntax.text}. Write factor(x), with one column or expression.`);
  }
  const inner = isCall(syntax, 'factor') ? syntax.args[0] : syntax;
  const cells = inner.kind === 'name' ? sample.cells(inner.name) : Array.from(sample.values(inner));
  if (declaredLevels(syntax, sample)) return cells.map((cell) => cell?.toString());
  return cells.map((cell) => {
    if (isMissing(cell) && !/^none$/i.test(String(cell))) return undefined;
    return Number.isNaN(numberOf(cell)) ? String(cell).trim().normalize() : numberOf(cell);
  });
}

/** Levels such as `Yes` and `yes` stay apart, as in R, but one is likely a slip. */
function warnOfLookalikes(name: string, levels: readonly (string | number)[], sample: Sample): void {
  const plain = levels.map((level) => String(level).normalize('NFKC').toLowerCase().replace(/\.$/, ''));
  const alike = levels.filter((_, k) => plain.indexOf(plain[k]) !== plain.lastIndexOf(plain[k]));
  if (alike.length > 0)
    sample.warn(`${quoted(alike.map(String))} are different levels of "${name}". If that is a slip, spell them alike.`);
}

/** One dummy for each level that has an observation: as declared, or else numbers by size and words by the alphabet. */
function dummiesOf(syntax: Syntax, sample: Sample, observed: readonly number[]): Dummy[] {
  const cells = levelsOf(syntax, sample);
  const levels = [...new Set(observed.flatMap((t) => cells[t] ?? []))];
  const name = nameOf(syntax);
  const declared = declaredLevels(syntax, sample);
  if (syntax.kind === 'name' && !declared && levels.length > 12 && 2 * levels.length > observed.length) {
    throw new InputError(
      `Column "${name}" holds ${levels.length} different texts, such as ${shown(levels[0])}. Write numbers in it, or factor(${syntax.text}) for a dummy for each.`,
    );
  }
  if (levels.length < 2)
    throw new InputError(`The factor "${name}" has fewer than two levels where the series is observed. Remove it.`);
  checkStateCount(levels.length - 1);
  const { compare } = new Intl.Collator('en');
  levels.sort((a, b) => (typeof a === 'number' && typeof b === 'number' ? a - b : compare(String(a), String(b))));
  warnOfLookalikes(name, levels, sample);
  if (declared) levels.sort((a, b) => declared.indexOf(String(a)) - declared.indexOf(String(b)));
  const known = new Set<unknown>(levels);
  const strange = cells.findIndex(
    (cell, t) => t > observed[observed.length - 1] && cell !== undefined && !known.has(cell),
  );
  if (strange >= 0) {
    const message = `"${name}" is ${shown(cells[strange])} at ${sample.time[strange]}, a level with no observation. A forecast needs one of ${quoted(levels.map(String))}.`;
    if (strange >= cells.length - sample.future) throw new InputError(message);
    sample.warn(message);
  }
  return levels.map((level) => ({
    name: `${name}${level}`,
    values: Float64Array.from(cells, (cell) => (known.has(cell) ? +(cell === level) : Number.NaN)),
  }));
}

const isWithin = (names: readonly string[], other: readonly string[]): boolean =>
  names.every((name) => other.includes(name));

/**
 * The columns of each interaction, in order of degree. A factor loses its first level if the rest of its interaction lies
 * within an earlier term, or is empty where the model has a constant. `numeric` names the model's other regressors.
 */
export function designOf<Term extends { readonly parts: Interaction }>(
  terms: readonly Term[],
  numeric: readonly string[],
  hasConstant: boolean,
  sample: Sample,
  observed: readonly number[],
): (Term & { dummies: Dummy[] })[] {
  const earlier = numeric.map((name) => [name]);
  let constant = hasConstant;
  return terms
    .toSorted((a, b) => a.parts.length - b.parts.length)
    .flatMap((term) => {
      const names = term.parts.map(nameOf);
      if (earlier.some((other) => other.length === names.length && isWithin(names, other))) return [];
      let dummies: Dummy[] = [{ name: '', values: new Float64Array(sample.time.length).fill(1) }];
      let addsToOne = true;
      for (const part of term.parts) {
        const rest = names.filter((name) => name !== nameOf(part));
        const factor = isFactor(part, sample);
        const contrasts = rest.length === 0 ? constant : earlier.some((other) => isWithin(rest, other));
        const own = factor
          ? dummiesOf(part, sample, observed).slice(+contrasts)
          : [{ name: nameOf(part), values: sample.values(part) }];
        checkStateCount(dummies.length * own.length);
        const before = dummies;
        dummies = own.flatMap((b) =>
          before.map((a) => ({
            name: a.name ? `${a.name}:${b.name}` : b.name,
            values: a.values.map((x, t) => x * b.values[t]),
          })),
        );
        addsToOne &&= factor && !contrasts;
      }
      const empty = dummies.filter(({ values }) => observed.every((t) => values[t] === 0));
      if (empty.length > 0)
        sample.warn(`No observation has ${quoted(empty.map(({ name }) => name))}, so no effect is estimated there.`);
      dummies = dummies.filter((dummy) => !empty.includes(dummy));
      // Every cell of a table of factors would repeat the constant. R reports NA for the last.
      if (addsToOne && constant) dummies.pop();
      constant ||= addsToOne;
      earlier.push(names);
      return [{ ...term, dummies }];
    });
}

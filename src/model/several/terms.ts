// What a formula says of a term when there are several series: which of them have it, and how they share it.

import { type Call, isCall, type Syntax, summands } from '../../compiler/syntax.ts';
import { InputError, unknownName, wholeNumber } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { FORMS, type Form } from '../covariance.ts';
import { nameOf, type Sample } from '../sample.ts';
import { Arguments } from '../terms/term.ts';

export interface Shared {
  /** The term as one series would have it. */
  readonly term: Syntax;
  /** The series that have it. */
  readonly series: readonly number[];
  /** Whether each has its own copy, one with equal parameters, the very same one, or that times a loading. */
  readonly kind: 'own' | 'equal' | 'common' | 'loaded';
  /** The form, or the rank, of the covariance of the copies' shocks, if the formula gives one. */
  readonly covariance?: Form | number;
  /** Whether it stands inside another term, as the `plus=` of `sv` does. */
  readonly nested?: boolean;
}

export const isNoise = (syntax: Syntax): boolean => isCall(syntax, 'noise');

/** A series by its text, or by its place counted from 1. */
function seriesOf(syntax: Syntax, { series }: Sample): number {
  if (syntax.kind === 'number') return wholeNumber('The number of a series', syntax.value, 1, series.length) - 1;
  const bare = (text: string): string => text.replaceAll(' ', '');
  const found = series.map(bare).indexOf(bare(nameOf(syntax)));
  if (found < 0) throw unknownName('series', nameOf(syntax), series);
  return found;
}

/** Takes the words about the covariance out of a term's arguments. */
function withCovariance(shared: Shared, term: Call, sample: Sample): Shared {
  const formOf = (arg: Syntax): Form | undefined =>
    FORMS.find((form) => arg.text === form && !sample.names.includes(form));
  const named = new Map(term.named);
  const rank = named.get('rank');
  named.delete('rank');
  const asked: (Form | number)[] = term.args.flatMap((arg) => formOf(arg) ?? []);
  if (rank) {
    const what = `With ${shared.series.length} series, the rank in ${term.text}`;
    asked.push(wholeNumber(what, new Arguments(term).constant('rank', rank), 1, shared.series.length));
  }
  if (asked.length > 1) throw new InputError(`${term.text} asks for two covariances. Keep one.`);
  if (asked.length > 0 && shared.kind !== 'own') {
    throw new InputError(`${term.text} is shared, so it has no covariance to choose. Drop that, or the sharing.`);
  }
  return { ...shared, term: { ...term, named, args: term.args.filter((arg) => !formOf(arg)) }, covariance: asked[0] };
}

/** The plain terms inside `only`, `common` and `equal`, each with what those say of it. */
export function unwrap(syntax: Syntax, sample: Sample, outer?: Omit<Shared, 'term'>): Shared[] {
  const within = outer ?? { series: range(sample.series.length), kind: 'own' };
  return summands(syntax).flatMap((term): Shared[] => {
    if (term.kind !== 'call') return [{ ...within, term }];
    if (!['only', 'common', 'equal'].includes(term.name)) return [withCovariance({ ...within, term }, term, sample)];
    const args = new Arguments(term);
    const loaded = term.name === 'common' && args.flag('loadings');
    const inside = args.required('terms');
    if (term.name === 'only') {
      const chosen = [args.required('series'), ...term.args.slice(2).map(() => args.required('series'))]
        .flatMap((one) => (one.kind === 'list' ? one.items : [one]))
        .map((one) => seriesOf(one, sample));
      args.finish();
      const series = within.series.filter((i) => chosen.includes(i));
      if (series.length === 0) throw new InputError(`${term.text} leaves no series. Name one that has these terms.`);
      return unwrap(inside, sample, { ...within, series });
    }
    args.finish();
    if (within.kind !== 'own')
      throw new InputError(`${term.text} is shared twice. Keep one of common( ) and equal( ).`);
    return unwrap(inside, sample, { ...within, kind: loaded ? 'loaded' : (term.name as 'common' | 'equal') });
  });
}

/** The terms in a term's `plus=`. */
export function nestedIn({ term, series, kind }: Shared, sample: Sample): Shared[] {
  const plus = term.kind === 'call' && term.named.get('plus');
  return plus ? unwrap(plus, sample, { series, kind, nested: true }) : [];
}

/** The term as series i has it. */
export function termFor(shared: Shared, sample: Sample, i: number): Syntax {
  const { term } = shared;
  if (term.kind !== 'call' || !term.named.has('plus')) return term;
  const named = new Map(term.named);
  const own = nestedIn(shared, sample).flatMap((one) => (one.series.includes(i) ? [one.term] : []));
  const plus = (left: Syntax, right: Syntax): Syntax => ({
    kind: 'binary',
    operator: '+',
    left,
    right,
    text: `${left.text} + ${right.text}`,
  });
  if (own.length > 0) named.set('plus', own.reduce(plus));
  else named.delete('plus');
  return { ...term, named };
}

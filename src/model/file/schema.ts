// The shape of a model file. docs/model.schema.json is generated from it.

import * as z from 'zod/mini';
import { InputError, unknownName } from '../../errors.ts';
import { familyNames } from '../families.ts';

function about<Schema extends z.ZodMiniType>(description: string, schema: Schema): z.ZodMiniOptional<Schema> {
  const optional = z.optional(schema);
  z.globalRegistry.add(optional, { description });
  return optional;
}

const name = z.string().check(z.minLength(1));
const names = z.array(name).check(z.minLength(1));
const cell = z.union([z.number(), z.string()]).register(z.globalRegistry, { id: 'entry' });
const vector = z.union([cell, z.array(cell)]).register(z.globalRegistry, { id: 'vector' });
const matrix = z
  .union([cell, z.array(z.array(cell)), z.strictObject({ diagonal: z.array(cell) })])
  .register(z.globalRegistry, { id: 'matrix' });

const perSeries = <Schema extends z.ZodMiniType>(one: Schema) => z.union([one, z.array(z.nullable(one))]);

const texts = z.union([name, z.array(name)]);

const end = z.nullable(z.number());

const parameter = z.strictObject({
  range: about(
    'A named range, or [lower, upper] with null for no limit. The default is real.',
    z.union([z.enum(['real', 'positive', 'sd', 'variance', 'correlation', 'probability']), z.tuple([end, end])]),
  ),
  closed: about('Whether the ends of [lower, upper] belong to the range.', z.boolean()),
  start: about('Where a fit starts. The default follows the units of the data.', z.number()),
  scale: about('The size of a change that matters.', z.number().check(z.positive())),
  alternatives: about('Further starts, where the likelihood may have several peaks.', z.array(z.number())),
  prior: about('Its prior, such as halfnormal(1). The default follows the units of the data.', z.string()),
});

const constraint = z.strictObject({
  stationary: about('The coefficients of an autoregression, from lag 1 on.', names),
  invertible: about('The coefficients of a moving average, with plus signs.', names),
  covariance: about('The rows of the lower triangle of a covariance matrix.', z.array(names).check(z.minLength(1))),
});

const state = z.strictObject({
  name,
  start: about(
    'The default is known if initialMean or initialCovariance is given, and otherwise diffuse.',
    z.enum(['known', 'stationary', 'diffuse']),
  ),
  coefficient: about('Whether this is a constant that a fit reports with its standard error.', z.boolean()),
});

export const definitionSchema = z.strictObject({
  $schema: z.optional(z.string()),
  version: about('The version of the format.', z.literal(1)),
  title: z.optional(z.string()),
  description: z.optional(z.string()),
  series: z.union([name, names]),
  parameters: about('The parameters, by name.', z.record(z.string(), parameter)),
  constraints: about('Conditions on several parameters together.', z.array(constraint)),
  define: about('Named expressions. Each may use those before it.', z.record(z.string(), cell)),
  states: about('The states of a model in matrices.', z.array(z.union([name, state]))),
  shocks: about('Names for the columns of selection.', z.array(name)),
  signals: about('Names for the rows of loadings, for use in observe and logDensity.', names),
  transition: about('T: states by states. The default is the identity.', matrix),
  stateIntercept: about('d: one entry for each state.', vector),
  selection: about('R: states by shocks. The default is the identity.', matrix),
  stateCovariance: about('Q: shocks by shocks.', matrix),
  loadings: about('Z: signals by states. There is one signal for each series, unless signals says otherwise.', matrix),
  observationIntercept: about('c: one entry for each signal.', vector),
  observationCovariance: about('H: series by series.', matrix),
  crossCovariance: about('Shocks by series: Cov(η, ε) of the shock that leaves a time and the noise at it.', matrix),
  initialMean: about('The mean of the states whose start is known.', vector),
  initialCovariance: about('The covariance of the states whose start is known.', matrix),
  initialTime: about('The time that initialMean and initialCovariance describe. The default is 1.', z.literal([0, 1])),
  components: about(
    'What smooth reports: expressions in the states, which beside matrices are linear.',
    z.record(z.string(), z.string()),
  ),
  family: about('The family of all series, or of each.', perSeries(z.enum(familyNames))),
  trials: about("The binomial family's numbers of trials.", perSeries(name)),
  logDensity: about('An expression in y, signals, parameters and columns.', perSeries(name)),
  support: about('The values that logDensity allows.', perSeries(z.enum(['real', 'positive', 'count']))),
  initial: about('Statements that give the states one interval before the first row.', texts),
  step: about('Statements that run substeps times on the way into each row.', texts),
  observe: about('One statement for each series, such as "cases ~ poisson(rate)".', texts),
  substeps: about('The steps between two rows. The default is 1.', z.number()),
  interval: about('The time between rows: a number, or an expression in columns. The default is 1.', cell),
  reset: about('States that return to 0 after each row.', texts),
  covariates: about(
    'Columns on a clock of their own, which is the column t. The command also takes the path of a table.',
    z.union([name, z.record(z.string(), z.array(z.number()))]),
  ),
  densityFloor: about('A number that is added to the density of each row.', z.number().check(z.positive())),
});

/** What a model file holds. */
export type Definition = z.input<typeof definitionSchema>;
export type ParameterDefinition = z.input<typeof parameter>;
export type Cell = z.input<typeof cell>;
export type MatrixDefinition = z.input<typeof matrix>;
export type VectorDefinition = z.input<typeof vector>;

type Issue = z.core.$ZodIssue;

/** A place in the file, counted from 1: `transition[2][1]`. */
const pathText = (path: readonly PropertyKey[]): string =>
  path.map((key, i) => (typeof key === 'number' ? `[${key + 1}]` : `${i ? '.' : ''}${String(key)}`)).join('');

/** Of the forms that a value might have had, the complaints of those that it came nearest to. */
function nearest(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const all = issue.errors.flatMap(([first]) => nearest({ ...first, path: [...issue.path, ...first.path] }));
  const depth = ({ path, code }: Issue): number => path.length + (/^invalid_(type|value)$/.test(code) ? 0 : 0.5);
  const deepest = Math.max(...all.map(depth));
  return all.filter((one) => depth(one) === deepest);
}

function wanted(issue: Issue): string {
  if (issue.code === 'invalid_value') return issue.values.map((value) => JSON.stringify(value)).join(' or ');
  if (issue.code !== 'invalid_type')
    return 'origin' in issue && issue.origin === 'number' ? 'positive' : 'of another length';
  const kind = { record: 'object', tuple: 'array' }[issue.expected as string] ?? issue.expected;
  return `${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

const KEYS = new Map<unknown, object>([
  [undefined, definitionSchema.shape],
  ['parameters', parameter.shape],
  ['constraints', constraint.shape],
  ['states', state.shape],
]);

/** Returns `value` if it has the shape of `schema`. `what` names it in an error. */
export function checked<Shape>(schema: z.ZodMiniType<Shape>, value: unknown, what: string): Shape {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A file of a later version, or a misspelt key, explains the other complaints.
  const first = issues.find(({ path, code }) => path[0] === 'version' || code === 'unrecognized_keys') ?? issues[0];
  const found = nearest(first);
  const [issue] = found;
  const where = issue.path.length > 0 ? `${pathText(issue.path)} in ${what}` : what;
  if (issue.code === 'unrecognized_keys') {
    throw unknownName(`key of ${where} like`, issue.keys[0], Object.keys(KEYS.get(issue.path[0]) ?? { diagonal: 0 }));
  }
  const given = issue.path.reduce((part, key) => (part as Record<PropertyKey, unknown>)?.[key], value);
  const forms = [...new Set(found.filter(({ path }) => `${path}` === `${issue.path}`).map(wanted))].join(' or ');
  throw new InputError(
    `The value of ${where} must be ${forms}, ${given === undefined ? 'and is missing' : `not ${shown(given)}`}.`,
  );
}

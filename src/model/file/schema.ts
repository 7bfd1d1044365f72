// The shape of a model file. docs/model.schema.json is generated from it.

import * as z from 'zod/mini';
import { InputError, unknownName } from '../../errors.ts';
import { familyNames } from '../families.ts';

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

export const parameter = z.strictObject({
  range: z.optional(
    z.union([z.enum(['real', 'positive', 'sd', 'variance', 'correlation', 'probability']), z.tuple([end, end])]),
  ),
  closed: z.optional(z.boolean()),
  start: z.optional(z.number()),
  scale: z.optional(z.number().check(z.positive())),
  alternatives: z.optional(z.array(z.number())),
  prior: z.optional(z.string()),
});

export const constraint = z.strictObject({
  stationary: z.optional(names),
  invertible: z.optional(names),
  covariance: z.optional(z.array(names).check(z.minLength(1))),
});

export const state = z.strictObject({
  name,
  start: z.optional(z.enum(['known', 'stationary', 'diffuse'])),
  coefficient: z.optional(z.boolean()),
});

export const definitionSchema = z.strictObject({
  $schema: z.optional(z.string()),
  version: z.optional(z.literal(1)),
  title: z.optional(z.string()),
  description: z.optional(z.string()),
  series: z.union([name, names]),
  parameters: z.optional(z.record(z.string(), parameter)),
  constraints: z.optional(z.array(constraint)),
  define: z.optional(z.record(z.string(), cell)),
  states: z.optional(z.array(z.union([name, state]))),
  shocks: z.optional(z.array(name)),
  signals: z.optional(names),
  transition: z.optional(matrix),
  stateIntercept: z.optional(vector),
  selection: z.optional(matrix),
  stateCovariance: z.optional(matrix),
  loadings: z.optional(matrix),
  observationIntercept: z.optional(vector),
  observationCovariance: z.optional(matrix),
  crossCovariance: z.optional(matrix),
  initialMean: z.optional(vector),
  initialCovariance: z.optional(matrix),
  initialTime: z.optional(z.literal([0, 1])),
  components: z.optional(z.record(z.string(), z.string())),
  family: z.optional(perSeries(z.enum(familyNames))),
  trials: z.optional(perSeries(name)),
  logDensity: z.optional(perSeries(name)),
  support: z.optional(perSeries(z.enum(['real', 'positive', 'count']))),
  initial: z.optional(texts),
  step: z.optional(texts),
  observe: z.optional(texts),
  substeps: z.optional(z.number()),
  interval: z.optional(cell),
  reset: z.optional(texts),
  covariates: z.optional(z.union([name, z.record(z.string(), z.array(z.number()))])),
  densityFloor: z.optional(z.number().check(z.positive())),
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

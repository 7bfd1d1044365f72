// The shape of a model file as a JSON Schema, for editors. `node scripts/schema.js` writes it to docs/. The descriptions
// are kept here, so that a page which only checks a file does not load them.

import { globalRegistry, toJSONSchema, type ZodMiniType } from 'zod/mini';
import { constraint, definitionSchema, parameter, state } from './schema.ts';

type Undescribed = '$schema' | 'title' | 'description' | 'name' | 'series';

function describe<Shape extends Record<string, ZodMiniType>>(
  { shape }: { shape: Shape },
  descriptions: Record<Exclude<keyof Shape, Undescribed>, string>,
): void {
  for (const [key, description] of Object.entries<string>(descriptions))
    globalRegistry.add(shape[key], { description });
}

export function jsonSchema(): object {
  describe(parameter, {
    range: 'A named range, or [lower, upper] with null for no limit. The default is real.',
    closed: 'Whether the ends of [lower, upper] belong to the range.',
    start: 'Where a fit starts. The default follows the units of the data.',
    scale: 'The size of a change that matters.',
    alternatives: 'Further starts, where the likelihood may have several peaks.',
    prior: 'Its prior, such as halfnormal(1). The default follows the units of the data.',
  });
  describe(constraint, {
    stationary: 'The coefficients of an autoregression, from lag 1 on.',
    invertible: 'The coefficients of a moving average, with plus signs.',
    covariance: 'The rows of the lower triangle of a covariance matrix.',
  });
  describe(state, {
    start: 'The default is known if initialMean or initialCovariance is given, and otherwise diffuse.',
    coefficient: 'Whether this is a constant that a fit reports with its standard error.',
  });
  describe(definitionSchema, {
    version: 'The version of the format.',
    parameters: 'The parameters, by name.',
    constraints: 'Conditions on several parameters together.',
    define: 'Named expressions. Each may use those before it.',
    states: 'The states of a model in matrices.',
    shocks: 'Names for the columns of selection.',
    signals: 'Names for the rows of loadings, for use in observe and logDensity.',
    transition: 'T: states by states. The default is the identity.',
    stateIntercept: 'd: one entry for each state.',
    selection: 'R: states by shocks. The default is the identity.',
    stateCovariance: 'Q: shocks by shocks.',
    loadings: 'Z: signals by states. There is one signal for each series, unless signals says otherwise.',
    observationIntercept: 'c: one entry for each signal.',
    observationCovariance: 'H: series by series.',
    crossCovariance: 'Shocks by series: Cov(η, ε) of the shock that leaves a time and the noise at it.',
    initialMean: 'The mean of the states whose start is known.',
    initialCovariance: 'The covariance of the states whose start is known.',
    initialTime: 'The time that initialMean and initialCovariance describe. The default is 1.',
    components: 'What smooth reports: expressions in the states, which beside matrices are linear.',
    family: 'The family of all series, or of each.',
    trials: "The binomial family's numbers of trials.",
    logDensity: 'An expression in y, signals, parameters and columns.',
    support: 'The values that logDensity allows.',
    initial: 'Statements that give the states one interval before the first row.',
    step: 'Statements that run substeps times on the way into each row.',
    observe: 'One statement for each series, such as "cases ~ poisson(rate)".',
    substeps: 'The steps between two rows. The default is 1.',
    interval: 'The time between rows: a number, or an expression in columns. The default is 1.',
    reset: 'States that return to 0 after each row.',
    covariates: 'Columns on a clock of their own, which is the column t. The command also takes the path of a table.',
    densityFloor: 'A number that is added to the density of each row.',
  });
  return { title: 'Kalmont model file', ...toJSONSchema(definitionSchema) };
}

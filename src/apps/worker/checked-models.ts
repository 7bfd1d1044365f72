// A batch of models as it arrives from another machine. See checked-plans.ts.

import { type ModelProgram, quadraticsWidth } from '../../../kernels/models/program.ts';
import { type ModelKernel, type ModelsPlan, modelsWork } from '../../../kernels/models/task.ts';
import { type Bfgs, MOST_COORDINATES, STATE } from '../../../kernels/refit/bfgs.ts';
import { COMPILED } from '../../inference/importance/batch/run.ts';
import { limits } from '../../limits.ts';
import type { Dense } from '../../math/dense.ts';
import { sum } from '../../math/vector.ts';
import type { Work } from '../../runtime/batches.ts';
import type { Field } from './untrusted.ts';

const MOST = {
  inputs: 2 ** 12,
  times: 2 ** 24,
  words: 2 ** 27,
  nodes: 4096,
  iterations: 1000,
  pairs: 32,
  islands: 2 ** 12,
} as const;

/** BFGS on states of so many numbers. */
export function bfgsIn(field: Field, width: number): Bfgs {
  const coordinates = field.at('coordinates').whole(1, MOST_COORDINATES);
  field.must(width >= STATE.x + 2 * coordinates, 'have a state that holds its point and its trial');
  return {
    iteration: field.at('iteration').program([width, coordinates + 2], width),
    coordinates,
    mostIterations: field.at('mostIterations').whole(1, MOST.iterations),
  };
}

function programOf(field: Field): ModelProgram {
  const variables = field.at('variables').whole(1, limits.parameters);
  const states = field.at('states').whole(1, COMPILED.states);
  const shocks = field.at('shocks').whole(0, 2 * COMPILED.states);
  const inputs = field.at('inputs').dense(MOST.times, MOST.inputs);
  const data = field.at('data').whole(1, MOST.inputs);
  const known = [variables, inputs.cols, data];
  const series = field
    .at('series')
    .list(1, limits.series)
    .map((own) => {
      const narrowest = own
        .at('narrowest')
        .list(0, COMPILED.signals)
        .map((one) => one.number());
      const nodes = own.at('nodes').whole(1, Math.min(MOST.nodes ** (1 / narrowest.length), 16));
      return { density: own.at('density').program([...known, narrowest.length], 3), narrowest, nodes };
    });
  const signals = sum(series.map(({ narrowest }) => narrowest.length));
  const entries = (states + signals) * (states + 1) + shocks * (states + shocks);
  return {
    variables,
    states,
    shocks,
    system: field.at('system').program(known, entries),
    start: field.at('start').program([variables, inputs.cols], states * (states + 1)),
    flat: field
      .at('flat')
      .list(0, states)
      .map((state) => state.whole(0, states - 1)),
    series,
    inputs,
    data,
    offset: field.at('offset').number(),
  };
}

function kernelOf(field: Field): ModelKernel {
  const program = programOf(field.at('program'));
  const settling = field.at('settling');
  const island = field.at('island');
  const gradient = settling.at('gradient').flag();
  const bfgs = field
    .at('bfgs')
    .optional((own) => bfgsIn(own, own.at('iteration').at('outputs').list(1, MOST.inputs).length));
  field.must(
    !bfgs || (gradient && bfgs.coordinates === program.variables),
    'search by the gradient in its own variables',
  );
  return {
    program,
    sharesData: field.at('sharesData').flag(),
    terms: field.at('terms').optional((own) => own.whole(0, 2 * program.variables)),
    settling: { tolerance: settling.at('tolerance').number(), rounds: settling.at('rounds').whole(1, 64), gradient },
    island: {
      pairs: island.at('pairs').whole(1, MOST.pairs),
      every: island.at('every').whole(1, program.inputs.rows),
      resamples: island.at('resamples').flag(),
      heavyStart: island.at('heavyStart').optional((own) => own.flag()),
    },
    bfgs,
  };
}

export function modelling(field: Field, { first, count }: { first: number; count: number }): Work<ModelsPlan> {
  const kernel = kernelOf(field.at('kernel'));
  const { program, sharesData, terms = 0, bfgs } = kernel;
  const from = field.at('from').whole(0, first);
  const tableOf = (own: Field, fits: (cols: number) => boolean, shared = false): Dense => {
    const table = own.dense(MOST.words, MOST.words);
    own.must(
      fits(table.cols) && (shared ? table.rows === 1 : table.rows >= first - from + count),
      'hold a whole row for every item',
    );
    return table;
  };
  const byTime = (key: string, width: number): Dense =>
    tableOf(field.at(key), (cols) => cols === width * program.inputs.rows, sharesData);
  const starts = field.at('starts').optional((own) => tableOf(own, (cols) => cols === bfgs?.iteration.outputs.length));
  const points = starts ? undefined : tableOf(field.at('points'), (cols) => cols > 0 && cols % program.variables === 0);
  const plan = {
    kernel,
    from,
    data: byTime('data', program.data),
    quadratics: byTime('quadratics', quadraticsWidth(program) * (sharesData ? 1 + terms : 1)),
    starts,
    points,
    guesses: terms > 0 ? tableOf(field.at('guesses'), (cols) => cols === terms + 1) : undefined,
    islands: field.at('islands').whole(0, MOST.islands),
    purpose: field.at('purpose').whole(0, 2 ** 32 - 1),
  };
  return modelsWork(plan, count);
}

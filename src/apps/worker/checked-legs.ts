// A leg of particle filters as it arrives from another machine. See checked-plans.ts.

import {
  ARITY,
  CLOUD,
  type FilterProgram,
  LEG,
  type Leg,
  type Primitive,
  roundedParticles,
  STAGES,
  type Stage,
} from '../../../kernels/particles/plan.ts';
import { legWork } from '../../../kernels/particles/task.ts';
import { limits } from '../../limits.ts';
import type { Dense } from '../../math/dense.ts';
import type { Work } from '../../runtime/batches.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Field } from './untrusted.ts';

const PRIMITIVES = Object.keys(ARITY) as Primitive[];

function programOf(field: Field): FilterProgram {
  const states = field.at('states').whole(1, limits.particleStates + limits.parameters);
  const emits = field.at('emits').whole(0, limits.series);
  const [constants, rows, steps] = field
    .at('widths')
    .list(3)
    .map((width) => width.whole(0, limits.operations));
  const [initial, enter, step, observe] = STAGES.map((name): Stage => {
    const own = field.at(name);
    const draws = own
      .at('draws')
      .list(0, limits.operations)
      .map((draw) => draw.oneOf(PRIMITIVES));
    const checks = own.at('checks').whole(0, limits.operations);
    const results = name === 'observe' ? 1 + emits : states;
    const outputs = draws.reduce((count, draw) => count + ARITY[draw], 2 * checks + results);
    const program = own
      .at('program')
      .program([states, draws.length, constants, rows, name === 'step' ? steps : 0], outputs);
    own.at('program').must(program.code.length <= limits.operations, `have ${limits.operations} operations at most`);
    return { program, draws, checks };
  });
  return {
    ...{ initial, enter, step, observe, states, emits },
    substeps: field.at('substeps').whole(1, limits.substeps),
    widths: [constants, rows, steps],
    shared: field.at('shared').flag(),
  };
}

function tableOf(field: Field, rows: number, cols: number): Dense {
  return { rows, cols, data: field.at('data').floats(rows * cols) };
}

function cloudOf(field: Field, length: number): Floats {
  return field.value instanceof Float32Array && field.value.length === length ? field.value : field.floats(length);
}

export function filtering(field: Field, { first, count }: { first: number; count: number }): Work<Leg> {
  const program = programOf(field.at('program'));
  const { widths, substeps } = program;
  const particles = field.at('particles').whole(4, roundedParticles(limits.particles));
  field.at('particles').must(particles === roundedParticles(particles), 'be divided by its groups');
  const origin = field.at('origin').whole(0, first);
  const needed = first + count - origin;
  const rows = field.at('rows').at('rows').whole(1, LEG.rows);
  const steps = widths[2] > 0 ? rows * substeps : 0;
  field.at('steps').must(steps <= Math.max(LEG.steps, substeps), 'be those of one leg');
  const filters = program.shared
    ? 1
    : field
        .at('constants')
        .at('rows')
        .whole(needed, 2 ** 24);
  const clouds = field
    .at('clouds')
    .optional((own) =>
      own.list(needed, 2 ** 24).map((one) => cloudOf(one, (CLOUD.states + program.states) * particles)),
    );
  const leg: Leg = {
    ...{ program, particles, origin, clouds },
    constants: tableOf(field.at('constants'), filters, widths[0]),
    rows: tableOf(field.at('rows'), rows, widths[1]),
    steps: tableOf(field.at('steps'), steps, widths[2]),
    purpose: field.at('purpose').whole(0, 2 ** 31 - 1),
    starts: field.at('starts').flag(),
    keeps: field.at('keeps').oneOf(['nothing', 'last', 'all']),
  };
  return legWork(leg, count, 'filtering', 'gpu');
}

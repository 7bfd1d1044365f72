// Data sets drawn from a model with dynamics, for the parametric bootstrap.

import type { Dense } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import { columnsOf, type Filters, faultIn, runFiltersNow } from './filters.ts';
import { checkFeedback } from './paths.ts';

/** The smallest cloud. Its first particle is the data set. */
const PARTICLES = 4;

/** Gives data sets with the gaps of the model's own. */
export function dataDrawer(model: Model, theta: Float64Array): (stream: Stream) => { y: Dense } {
  const to = observedRows(model);
  checkFeedback(model, to);
  const { cols } = model.y;
  const { emitted } = columnsOf(model);
  const filters: Filters = {
    model,
    theta,
    first: 0,
    count: 1,
    particles: PARTICLES,
    use: 'forward',
    emits: true,
    ignores: true,
  };
  return (stream) => {
    const data = model.y.data.slice();
    for (const passed of runFiltersNow(filters, { from: 0, to, keeps: 'all' }, stream.word())) {
      const fault = faultIn(filters, passed);
      if (fault) throw fault;
      for (const [k, record] of passed.found[0].records.entries()) {
        for (let i = 0, cell = (passed.from + k) * cols; i < cols; i++, cell++)
          if (!Number.isNaN(data[cell])) data[cell] = record[(emitted + i) * PARTICLES];
      }
    }
    return { y: { ...model.y, data } };
  };
}

// A small recursion for tests of the engine.

import { RecursionBuilder } from '../../kernels/draws/builder.ts';
import { add, mul } from '../../src/compiler/graph.ts';

/** A standard normal AR(1), which emits so many multiples of itself: 1, 2, … */
export function autoregression(steps, emits = 0) {
  const builder = new RecursionBuilder(steps);
  const x = builder.register(builder.startNormal());
  builder.set(x, add(mul(builder.known(0.6), x), mul(builder.known(0.8), builder.normal())));
  for (let k = 1; k <= emits; k++) builder.emit(mul(k, x));
  return builder.build(1);
}

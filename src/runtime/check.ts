// The host side of shaders/check.wgsl.

import source from '../../shaders/check.wgsl';
import random from '../../shaders/random.wgsl';
import { ComputationError } from '../errors.ts';
import { Stream } from '../math/random.ts';
import type { Gpu } from './gpu.ts';

const SEED = 0x9e3779b9;
const STEPS = 8;
const WORKGROUPS = 2;
const THREADS = 64 * WORKGROUPS;

/** Ten times what WGSL's bounds on `log` and `exp` allow, and a tenth of the error of half precision. */
const TOLERANCE = 5e-5;

/** Throws unless the device's integers are exact, and its floats as good as single precision. */
export async function checkDevice(gpu: Gpu): Promise<void> {
  const pipeline = await gpu.pipeline('check', source + random);
  const [answers] = await gpu.run((commands) => {
    const buffer = commands.storage('answers', 2 * THREADS);
    commands.dispatch(pipeline, [commands.shelved('uniform', Uint32Array.of(SEED, STEPS)), buffer], WORKGROUPS);
    return [buffer];
  });
  const totals = new Float32Array(answers);
  const words = new Uint32Array(answers);
  for (let i = 0; i < THREADS; i++) {
    const stream = new Stream(SEED, i);
    const total = stream.normals(STEPS).reduce((sum, z) => sum + Math.exp(z), 0);
    if (words[2 * i + 1] !== stream.word() >>> 0) throw new ComputationError('Its random numbers are wrong.');
    if (!(Math.abs(totals[2 * i] / total - 1) < TOLERANCE))
      throw new ComputationError(`It gave ${totals[2 * i].toPrecision(7)} for ${total.toPrecision(7)}.`);
  }
}

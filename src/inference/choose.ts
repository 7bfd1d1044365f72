// Loads a model's inference. A new one is a folder beside kalman/ and a new `InferenceKind`.

import { type InferenceKind, inferenceKind, type Model } from '../model/structure.ts';
import type { Inference } from './inference.ts';

const LOADERS: Record<InferenceKind, () => Promise<{ inference: Inference }>> = {
  kalman: () => import('./kalman/inference.ts'),
  importance: () => import('./importance/inference.ts'),
  particle: () => import('./particle/inference.ts'),
};

/** The method `laplace` replaces importance sampling. For a Gaussian model it is exact, and changes nothing. */
export async function inferenceFor(model: Model, method?: string): Promise<Inference> {
  const kind = inferenceKind(model);
  const approximates = kind === 'importance' && method === 'laplace';
  const { inference: usual } = await LOADERS[kind]();
  // The forward pass runs on matrices.
  if (kind === 'particle') return usual;
  const inference = approximates ? { ...usual, ...(await import('./importance/laplace.ts')).byLaplace } : usual;
  return (await import('./paths/feedback.ts')).withForwardPass(inference);
}

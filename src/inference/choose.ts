// Loads a model's inference. A new one, such as a particle filter, is a folder beside kalman/ and a new `InferenceKind`.

import { type InferenceKind, inferenceKind, type Model } from '../model/structure.ts';
import type { Inference } from './inference.ts';

const LOADERS: Record<InferenceKind, () => Promise<{ inference: Inference }>> = {
  kalman: () => import('./kalman/inference.ts'),
  importance: () => import('./importance/inference.ts'),
};

export const inferenceFor = async (model: Model): Promise<Inference> =>
  (await LOADERS[inferenceKind(model)]()).inference;

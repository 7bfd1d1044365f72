// The bootstrap and its relatives. Each loads on its first call, with the shaders and the algebra that it needs.

import type { BootstrapOptions, BootstrapResult } from '../bootstrap/bootstrap.ts';
import type { FitEachOptions, FitEachResult } from '../bootstrap/each.ts';
import type { LrTestOptions, LrTestResult } from '../bootstrap/ratio.ts';
import type { StudyOptions, StudyResult } from '../bootstrap/study.ts';
import type { Definition } from '../model/file/schema.ts';
import type { Table } from '../model/frame.ts';
import type { Model } from '../model/structure.ts';

export type { CheckpointStore } from '../bootstrap/checkpoint.ts';
export type {
  BootstrapOptions,
  BootstrapResult,
  FitEachOptions,
  FitEachResult,
  LrTestOptions,
  LrTestResult,
  StudyOptions,
  StudyResult,
};

/** The distribution of a model's estimates, from refits to resampled series. */
export async function bootstrap(model: Model, options?: BootstrapOptions): Promise<BootstrapResult> {
  return (await import('../bootstrap/bootstrap.ts')).bootstrap(model, options);
}

/** The bias, the error and the coverage of a model's estimates, over data sets drawn from known parameters. */
export async function study(model: Model, options?: StudyOptions): Promise<StudyResult> {
  return (await import('../bootstrap/study.ts')).study(model, options);
}

/** The likelihood-ratio test of a null that is nested in a model, by the bootstrap. */
export async function lrTest(model: Model, options?: LrTestOptions): Promise<LrTestResult> {
  return (await import('../bootstrap/ratio.ts')).lrTest(model, options);
}

/** One model, fitted to each of many columns. The column `each` of the model stands for them in turn. */
export async function fitEach(
  description: string | Definition,
  table: Table,
  options?: FitEachOptions,
): Promise<FitEachResult> {
  return (await import('../bootstrap/each.ts')).fitEach(description, table, options);
}

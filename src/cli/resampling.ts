// What the commands that resample share: their flags, their checkpoint, and the account of their refits.

import type { CheckpointStore } from '../bootstrap/checkpoint.ts';
import type { Account } from '../bootstrap/refits.ts';
import type { Model } from '../model/structure.ts';
import type { Call, Flag } from './command.ts';
import { assignments, MODEL_FLAGS, number } from './flags.ts';

export const RESAMPLING_FLAGS: readonly Flag[] = [
  ...MODEL_FLAGS,
  { usage: '--scheme <S>', help: 'innovations (default), parametric or wild' },
  { usage: '--hold <K>', help: 'innovations held in place after the diffuse ones (default 0)', parse: number },
  { usage: '--gaps <G>', help: 'kept (default), or random to draw them afresh' },
  { usage: '--checkpoint <FILE>', help: 'keep progress in a file, and resume from it' },
];

export const REPLICATES: Flag = {
  usage: '--replicates <N>',
  help: 'bootstrap replications (default 1000; 200 unless Gaussian)',
  parse: number,
};

export const NULL_FLAGS: readonly Flag[] = [
  { usage: '--restrict <a=0>', help: 'the null hypothesis, as values of parameters', parse: assignments },
  { usage: '--against <FORMULA>', help: 'the null hypothesis, as a smaller model' },
];

/** The library's options, as the command line gives them. */
export type Flagged<Options> = Omit<Options, 'checkpoint' | 'future' | 'against'> & {
  against?: string;
  checkpoint?: string;
  future?: string;
};

type Unflagged<Options> = Omit<Options, 'checkpoint'> & { checkpoint?: CheckpointStore };

/** The options, with the store that `--checkpoint` names in place of its path. */
export async function withCheckpoint<Options extends { checkpoint?: string }>({
  checkpoint: path,
  ...others
}: Options): Promise<Unflagged<Options>> {
  return path === undefined
    ? others
    : { ...others, checkpoint: (await import('../io/checkpoint.ts')).checkpointFile(path) };
}

/** Those options, with the model that `--against` describes in place of its formula. */
export async function withNull<Options extends { checkpoint?: string; against?: string; rows?: string }>(
  call: Call<Options>,
): Promise<Unflagged<Omit<Options, 'against'>> & { against?: Model }> {
  const { against: formula, ...others } = call.options;
  const { model } = await import('../model/model.ts');
  const against = formula === undefined ? undefined : model(formula, await call.table(), { rows: call.options.rows });
  return { ...(await withCheckpoint(others)), against };
}

/** The result, with the replicates that were kept for `--out` hidden from `--json`. */
export function hiding<Result extends object>(result: Result, ...keys: (keyof Result)[]): Result {
  for (const key of keys) if (key in result) Object.defineProperty(result, key, { enumerable: false });
  return result;
}

export const counted = (count: number): string => count.toLocaleString('en');

export function accountLine({ failed, refitted, onBoundary, checked, disagreed }: Account): string {
  const check = checked > 0 ? `; ${counted(checked)} checked in f64, of which ${counted(disagreed)} differed` : '';
  return `${counted(onBoundary)} on a boundary, ${counted(refitted)} refitted in f64, ${counted(failed)} failed${check}`;
}

// The devices that a job can run on.

import { adapterAdvice } from '#platform';
import { allGpus, refusalsOf } from '../runtime/adapters.ts';
import { CPU } from '../runtime/context.ts';
import type { Device } from '../runtime/gpu.ts';

export interface DevicesResult {
  /** In order of preference. `option` is the value of the `device` option that picks each. */
  readonly devices: (Device & { readonly option: string })[];
  /** Why an adapter cannot be used, or how to get one. It is absent if all is well. */
  readonly warnings?: string[];
}

export async function devices(): Promise<DevicesResult> {
  const adapters = (await allGpus()).map(({ option, gpu }) => ({ ...gpu.info, option }));
  const warnings = refusalsOf('gpu');
  if (adapters.length === 0 && warnings.length === 0)
    warnings.push(`There is no WebGPU adapter. To get one, ${adapterAdvice('gpu')}.`);
  return { devices: [...adapters, { ...CPU, option: 'cpu' }], ...(warnings.length > 0 && { warnings }) };
}

// The devices that a job can run on.

import { allGpus } from '../runtime/adapters.ts';
import { CPU } from '../runtime/context.ts';
import type { Device } from '../runtime/gpu.ts';

export interface DevicesResult {
  /** In order of preference. `option` is the value of the `device` option that picks each. */
  readonly devices: (Device & { readonly option: string })[];
}

export async function devices(): Promise<DevicesResult> {
  const adapters = (await allGpus()).map(({ source, gpu }) => ({
    ...gpu.info,
    option: source === 'hardware' ? 'gpu' : source,
  }));
  return { devices: [...adapters, { ...CPU, option: 'cpu' }] };
}

// Under Node, adapters come from Dawn. It is large and has no build for some systems, so it is loaded on first use.

import { setImmediate } from 'node:timers/promises';
import { ComputationError } from '../../errors.ts';
import type { AdapterSource } from '../adapters.ts';
import { loadFailure } from './advice.ts';
import { loadLibrary, quietly, withVariables } from './native.ts';
import { findSwiftShader, MANIFEST } from './swiftshader.ts';

/** Node crashes if the object that an adapter came from is collected. */
const instances: GPU[] = [];

async function ask(
  flags: string[],
  options: GPURequestAdapterOptions,
  variables: Record<string, string> = {},
): Promise<GPUAdapter | null> {
  const dawn = await import('webgpu').catch((error: Error) => {
    throw new ComputationError(loadFailure(error));
  });
  // The import's own requests count as work under way until the next turn.
  await setImmediate();
  // Dawn looks for adapters within the call, before it returns its promise.
  return withVariables(variables, () =>
    quietly(() => {
      instances.push(dawn.create(flags));
      return instances[instances.length - 1].requestAdapter(options);
    }),
  );
}

const onLinux = process.platform === 'linux';

/** No display, and no hardware even where Mesa has a driver for it. */
const MESA = { EGL_PLATFORM: 'surfaceless', LIBGL_ALWAYS_SOFTWARE: 'true' };

export const adapterSources: readonly AdapterSource[] = [
  {
    name: 'hardware',
    async request() {
      const options = { powerPreference: 'high-performance' } as const;
      // Deno has a WebGPU of its own.
      if (globalThis.navigator?.gpu) return navigator.gpu.requestAdapter(options);
      return onLinux && !loadLibrary('libvulkan.so.1') ? null : ask([], options);
    },
  },
  {
    name: 'llvmpipe',
    request: async () =>
      onLinux && loadLibrary('libEGL.so.1') ? ask(['backend=opengles'], { featureLevel: 'compatibility' }, MESA) : null,
  },
  {
    name: 'swiftshader',
    async request() {
      const folder = onLinux && (await findSwiftShader());
      if (!folder || !(loadLibrary('libvulkan.so.1') || loadLibrary(`${folder}/libvulkan.so.1`))) return null;
      const driver = `${folder}/${MANIFEST}`;
      return ask(['backend=vulkan'], {}, { VK_ICD_FILENAMES: driver, VK_DRIVER_FILES: driver });
    },
  },
];

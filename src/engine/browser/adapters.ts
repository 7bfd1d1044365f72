// In a browser there is one adapter: the one that it offers.

import type { AdapterSource } from '../adapters.ts';

export const adapterSources: readonly AdapterSource[] = [
  {
    name: 'hardware',
    request: async () => globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' }),
  },
];

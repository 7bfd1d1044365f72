// kalmont devices

import type { DevicesResult } from '../../../verbs/devices.ts';
import type { Command } from '../command.ts';
import { table } from '../text.ts';

export const devices: Command<unknown, DevicesResult> = {
  usage: 'devices',
  summary: 'the WebGPU adapters that can be used',
  example: 'devices',
  flags: [],
  run: async () => (await import('../../../verbs/devices.ts')).devices(),
  print: (result) => [
    table([
      ['name', 'backend', 'software', '--device'],
      ...result.devices.map(({ name, backend, software, option }) => [name, backend, software ? 'yes' : 'no', option]),
    ]),
  ],
};

// Fits stochastic volatility with leverage to the DAX: on WebGPU if there is any adapter, and otherwise on the CPU.

import { spawnSync } from 'node:child_process';
import { devices } from 'kalmont';

const { devices: found, warnings = [] } = await devices();
const hasAdapter = found.some(({ backend }) => backend === 'webgpu');
if (!hasAdapter) console.error([...warnings, 'Without a WebGPU adapter, the fit runs on the CPU.'].join('\n'));

const call = [
  'fit',
  'data/eu-stock-markets.csv',
  'returns(dax) ~ sv(leverage)',
  '--device',
  hasAdapter ? 'gpu' : 'cpu',
];
const { status } = spawnSync(process.execPath, ['dist/node/cli.js', ...call, ...process.argv.slice(2)], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;

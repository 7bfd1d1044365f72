// Keeps each shader that a test compiles in the folder KALMONT_TEST_SHADERS, for scripts/naga.js. A scan is also kept in
// the form that hardware gets, which the tests' own adapters never ask for.

import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { emitWgsl } from '../../src/compiler/emit/wgsl.ts';
import { Gpu } from '../../src/runtime/gpu.ts';
import { GpuMachine, shapeOf } from '../../src/runtime/gpu-machine.ts';
import { TUNINGS } from '../../src/runtime/tuning.ts';

const folder = process.env.KALMONT_TEST_SHADERS;
mkdirSync(folder, { recursive: true });

function keep(shader) {
  const text = JSON.stringify(shader);
  writeFileSync(`${folder}/${createHash('sha256').update(text).digest('hex')}.json`, text);
}

// A shader that Dawn refuses was broken by its test, and is not kept.
const { compile } = Gpu.prototype;
Gpu.prototype.compile = async function (label, code, stage) {
  const pipeline = await compile.call(this, label, code, stage);
  keep({ label, code, ...stage });
  return pipeline;
};

const seen = new WeakSet();
const { launch } = GpuMachine.prototype;
GpuMachine.prototype.launch = function (scan, ...rest) {
  if (!seen.has(scan)) {
    const { hardware } = TUNINGS;
    const code = emitWgsl(scan, shapeOf(this.gpu.tuned(hardware), scan));
    const resolved = code.replace('override WORKGROUP: u32;', `const WORKGROUP = ${hardware.workgroup}u;`);
    keep({ label: `${scan.name} on hardware`, code: resolved, entryPoint: 'main' });
    seen.add(scan);
  }
  launch.call(this, scan, ...rest);
};

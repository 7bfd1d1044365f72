// deno run --allow-read scripts/naga.js FOLDER: validates with naga, the shader compiler of Deno and Firefox, all the
// shaders that test/support/record-shaders.js has kept. The shortest of each kind is also compiled to a pipeline.

import { readdirSync, readFileSync } from 'node:fs';
import process from 'node:process';

const filesIn = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => ({ name, text: readFileSync(`${folder}/${name}`, 'utf8') }));

const shaders = filesIn(process.argv[2], '.json')
  .map(({ text }) => JSON.parse(text))
  .sort((a, b) => a.code.length - b.code.length);

const adapter = await navigator.gpu.requestAdapter();
if (!adapter)
  throw new Error("Deno has no adapter. Install mesa-vulkan-drivers, and name lavapipe's file in VK_ICD_FILENAMES.");
const device = await adapter.requestDevice();

const faults = new Set();
const kinds = new Set();
for (const { label, code, ...stage } of shaders) {
  const kind = `${label} (${stage.entryPoint})`;
  for (const filter of ['validation', 'internal']) device.pushErrorScope(filter);
  const module = device.createShaderModule({ label, code });
  if (!kinds.has(kind)) device.createComputePipeline({ label, layout: 'auto', compute: { module, ...stage } });
  kinds.add(kind);
  for (const error of [await device.popErrorScope(), await device.popErrorScope()])
    if (error) faults.add(`${kind}: ${error.message}`);
}

// A file is known by its first line.
for (const { name, text } of filesIn(`${import.meta.dirname}/../shaders`, '.wgsl'))
  if (!shaders.some(({ code }) => code.includes(text.split('\n')[0]))) faults.add(`No test compiles shaders/${name}.`);

for (const fault of faults) console.error(fault);
console.log(
  `naga: ${faults.size} faults in ${shaders.length} shaders of these kinds: ${[...kinds].sort().join(', ')}.`,
);
process.exit(faults.size > 0 ? 1 : 0);

// The type declarations of the public surface: those of the entry points, and of what they refer to.

import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** Pairs of path and text, under `folder`. Checking the types is left to `npm run typecheck`. */
export function declarationsOf(entries, folder) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const emitting = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  const program = ts.createProgram(entries, { ...options, ...emitting });
  const wanted = new Set(entries.map((entry) => resolve(entry)));
  const files = [];
  for (const source of wanted) {
    const keep = (_, text) => {
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) wanted.add(resolve(dirname(source), fileName));
      }
      // WebGPU's types are global, so TypeScript does not say where they come from.
      const reference = /\bGPU[A-Z]/.test(text) ? '/// <reference types="@webgpu/types" />\n' : '';
      files.push([resolve(folder, relative('.', source).replace(/\.ts$/, '.d.ts')), reference + text]);
    };
    if (program.emit(program.getSourceFile(source), keep).emitSkipped) {
      throw new Error(`${source} has no declaration. \`npm run typecheck\` says why.`);
    }
  }
  return files;
}

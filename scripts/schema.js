// Writes docs/model.schema.json from the schema that checks model files.

import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const contents = "export { jsonSchema } from './src/model/file/json-schema.ts';";
const bundle = await build({ stdin: { contents, resolveDir: '.' }, bundle: true, format: 'esm', write: false });
const { jsonSchema } = await import(`data:text/javascript,${encodeURIComponent(bundle.outputFiles[0].text)}`);
writeFileSync('docs/model.schema.json', `${JSON.stringify(jsonSchema(), null, 2)}\n`);

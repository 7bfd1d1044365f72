// The shape of a model file as a JSON Schema, for editors. `node scripts/schema.js` writes it to docs/.

import { toJSONSchema } from 'zod/mini';
import { definitionSchema } from './schema.ts';

export const jsonSchema = (): object => ({ title: 'Kalmont model file', ...toJSONSchema(definitionSchema) });

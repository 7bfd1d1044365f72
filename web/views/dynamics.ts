// The editor of a model file. Each change is simulated in the preview.

import { html, nothing } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { repeat } from 'lit-html/directives/repeat.js';
import type { Definition, ParameterDefinition } from '../../src/model/file/schema.ts';
import { copyOf, download } from '../actions.ts';
import { definitionIn, jsonOf, linesOf, STATEMENTS, tidied, trackOf } from '../definition.ts';
import { type State, update } from '../state.ts';
import { codeField, filePicker, textIn, type View } from './controls.ts';

const HEADINGS = {
  initial: { label: 'At the start', help: 'The names that are set here are the states.' },
  step: { label: 'At each step', help: '= sets a name, and ~ draws it. t is the time, and dt the step.' },
  observe: { label: 'What is observed', help: 'One statement for each series.' },
};

/** The positions of a slider. */
const NOTCHES = 200;

const write = (definition: Definition, more: Partial<State> = {}): void =>
  update({ json: jsonOf(definition), showsPreview: true, ...more });

function parameterView({ centres }: State, definition: Definition, name: string, own: ParameterDefinition): View {
  const { [name]: _, ...others } = definition.parameters ?? {};
  const { start } = own;
  const centre = Object.hasOwn(centres, name) ? centres[name] : (start ?? 1);
  const track = trackOf(own, centre);
  const set = (value: number, middle: number): void =>
    write(
      { ...definition, parameters: { ...definition.parameters, [name]: { ...own, start: value } } },
      { centres: { ...centres, [name]: middle } },
    );
  const slide = (event: Event): void =>
    set(Number(track.valueAt(Number(textIn(event)) / NOTCHES).toPrecision(3)), centre);
  function type(event: Event): void {
    const value = Number.parseFloat(textIn(event));
    if (Number.isFinite(value)) set(value, value);
  }
  const position = Math.round(NOTCHES * Math.min(Math.max(track.shareOf(start ?? centre) || 0, 0), 1));
  return html`
    <div class="parameter">
      <span>${name}</span>
      <input type="range" aria-label=${name} aria-valuetext=${start ?? 'not set'} max=${NOTCHES}
        .value=${live(String(position))} @input=${slide}>
      <input type="number" step="any" aria-label="Value of ${name}" .value=${String(start ?? '')} @change=${type}>
      <button type="button" aria-label="Remove ${name}"
        @click=${() => write({ ...definition, parameters: others })}>×</button>
    </div>`;
}

function additionView(definition: Definition): View {
  function add(event: Event): void {
    event.preventDefault();
    const row = (event.target as HTMLElement).parentElement as HTMLElement;
    const input = row.querySelector('input') as HTMLInputElement;
    const range = row.querySelector('select')?.value as ParameterDefinition['range'];
    const name = input.value.trim();
    input.value = '';
    if (!name) input.focus();
    else write({ ...definition, parameters: { ...definition.parameters, [name]: { range, start: 0.5 } } });
  }
  return html`
    <div class="addition">
      <input aria-label="New parameter" placeholder="new parameter" spellcheck="false"
        @keydown=${(event: KeyboardEvent) => event.key === 'Enter' && add(event)}>
      <select aria-label="Its range">
        ${['positive', 'real', 'probability', 'correlation'].map((range) => html`<option>${range}</option>`)}
      </select>
      <button type="button" @click=${add}>Add</button>
    </div>`;
}

function editorOf(state: State, definition: Definition): View {
  const statements = STATEMENTS.filter((key) => key in definition).map((key) =>
    codeField({
      id: key,
      ...HEADINGS[key],
      value: linesOf(definition[key]).join('\n'),
      onInput: (text) => write({ ...definition, [key]: text.split('\n') }),
    }),
  );
  return html`
    ${repeat(
      Object.entries(definition.parameters ?? {}),
      ([name]) => name,
      ([name, own]) => parameterView(state, definition, name, own),
    )}
    <small>Simulations use these values; a fit starts from them.</small>
    ${additionView(definition)} ${statements}`;
}

export function dynamicsView(state: State): View {
  const definition = definitionIn(state.json);
  const replace = (json: string): void => update({ json, centres: {}, showsPreview: true });
  const save = (): void => download('model.json', new Blob([tidied(state.json)], { type: 'application/json' }));
  return html`
    ${definition ? editorOf(state, definition) : nothing}
    <details>
      <summary>The whole model file</summary>
      ${codeField({ id: 'json', label: 'Its JSON', value: state.json, onInput: replace })}
    </details>
    <div class="actions">
      ${filePicker('model-file', 'Open a model…', async (file) => replace(await (await copyOf(file)).content.text()))}
      <button type="button" @click=${save}>Download model</button>
    </div>`;
}

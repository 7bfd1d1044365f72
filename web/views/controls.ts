// Labelled controls, and the one that each kind of option gets.

import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { live } from 'lit-html/directives/live.js';
import { ref } from 'lit-html/directives/ref.js';
import type { Option } from '../../src/api/options.ts';
import { copyOf } from '../actions.ts';
import { labelOf, MENUS, withoutFlags } from '../fields.ts';
import { current, fieldOf, type State, setField, update } from '../state.ts';

export type View = TemplateResult | typeof nothing;

interface Control {
  readonly id: string;
  readonly label: string;
  readonly value: string;
  readonly help?: string;
  onInput(value: string): void;
}

export const textIn = ({ target }: Event): string => (target as HTMLInputElement).value;

const helpIdOf = ({ id, help }: Pick<Control, 'id' | 'help'>) => (help ? `${id}-help` : nothing);

const labelled = ({ id, label, help }: Pick<Control, 'id' | 'label' | 'help'>, control: View): View => html`
  <div class="field">
    <label for=${id}>${label}</label>${control}${help ? html`<small id="${id}-help">${help}</small>` : nothing}
  </div>`;

export function textField(field: Control & { placeholder?: string; required?: boolean }): View {
  const { id, value, onInput, placeholder, required } = field;
  return labelled(
    field,
    html`<input id=${id} spellcheck="false" autocapitalize="off" placeholder=${placeholder ?? nothing}
      aria-describedby=${helpIdOf(field)} ?required=${required} .value=${live(value)}
      @input=${(event: Event) => onInput(textIn(event))}>`,
  );
}

/** The characters on a line of code in the form. */
const LINE = 36;

/** Code, in as many lines as it needs. Enter in a `single` one submits the form, as it does in a text field. */
export function codeField(field: Control & { placeholder?: string; single?: boolean }): View {
  const { id, value, onInput, placeholder, single } = field;
  const rows = value.split('\n').reduce((sum, line) => sum + Math.max(Math.ceil(line.length / LINE), 1), 0);
  function onKey(event: KeyboardEvent): void {
    if (!single || event.key !== 'Enter' || event.isComposing) return;
    event.preventDefault();
    (event.target as HTMLTextAreaElement).form?.requestSubmit();
  }
  return labelled(
    field,
    html`<textarea id=${id} rows=${Math.min(rows, 16)} spellcheck="false" autocapitalize="off"
      placeholder=${placeholder ?? nothing} aria-describedby=${helpIdOf(field)} .value=${live(value)}
      @input=${(event: Event) => onInput(textIn(event))} @keydown=${onKey}></textarea>`,
  );
}

export type Choices = readonly (readonly [value: string, words: string])[];

export const optionViews = (choices: Choices, chosen: string): View[] =>
  choices.map(([value, words]) => html`<option value=${value} .selected=${live(value === chosen)}>${words}</option>`);

/** A value that is not among the choices joins them, as `other` or as itself. */
export function menu(field: Control & { choices: Choices; other?: string; disabled?: boolean }): View {
  const { id, value, onInput, choices, other = value, disabled } = field;
  const all: Choices = choices.some(([one]) => one === value) ? choices : [...choices, [value, other]];
  return labelled(
    field,
    html`<select id=${id} aria-describedby=${helpIdOf(field)} ?disabled=${disabled}
      @change=${(event: Event) => onInput(textIn(event))}>${optionViews(all, value)}</select>`,
  );
}

/** A button that opens a file. It forgets the file at once, so that the same one can be chosen again. */
export function filePicker(id: string, words: string, onFile: (file: File) => Promise<void>): View {
  function onChange({ target }: Event): void {
    const input = target as HTMLInputElement;
    const [file] = input.files ?? [];
    input.value = '';
    if (file) onFile(file).catch((error: Error) => update({ error: error.message }));
  }
  return html`<label class="button">${words}<input type="file" id=${id} @change=${onChange}></label>`;
}

export function chips(
  name: string,
  label: string,
  choices: Choices,
  chosen: string,
  onInput: Control['onInput'],
): View {
  const chip = ([value, words]: Choices[number]): View => html`
    <label>
      <input type="radio" name=${name} value=${value} .checked=${live(value === chosen)} @change=${() => onInput(value)}>${words}
    </label>`;
  return html`<div class="chips" role="radiogroup" aria-label=${label}>${choices.map(chip)}</div>`;
}

function tableField(state: State, name: string, help: string): View {
  const set = (source: State['source']): void => update({ tables: { ...current().tables, [name]: source } });
  const chosen = state.tables[name];
  return html`
    <div class="field whole">
      <div class="actions">
        ${filePicker(`option-${name}`, `${labelOf(name)}…`, async (file) => set(await copyOf(file)))}
        ${chosen ? html`<button type="button" @click=${() => set(undefined)}>Remove ${chosen.name}</button>` : nothing}
      </div>
      <small>${help}</small>
    </div>`;
}

export function optionField(state: State, name: string, option: Option): View {
  const { kind, flag, required, placeholder } = option;
  const help = withoutFlags(option.help);
  const value = fieldOf(state, name);
  const onInput = (text: string): void => setField(name, text);
  const field = { id: `option-${name}`, label: labelOf(name), value, help, onInput };
  if (kind === 'table') return tableField(state, name, help);
  if (kind === 'switch') {
    return html`
      <div class="field whole">
        <label>
          <input type="checkbox" id=${field.id} aria-describedby=${helpIdOf(field)} .checked=${live(value !== '')}
            @change=${() => onInput(value ? '' : 'on')}> ${flag === 'negated' ? `No ${field.label.toLowerCase()}` : field.label}
        </label>
        <small id=${helpIdOf(field)}>${help}</small>
      </div>`;
  }
  if (Object.hasOwn(MENUS, name)) {
    const choices = Object.entries(MENUS[name]).filter(([one]) => one !== 'gpu' || state.engine?.hasGpu);
    return menu({ ...field, help: undefined, choices });
  }
  if (kind === 'expressions') return codeField({ ...field, help: `${help}. One on a line.` });
  const time = placeholder === 'TIME' && state.preview?.outline.time;
  return textField({ ...field, required, placeholder: time ? `such as ${time}` : placeholder });
}

/** Options behind a heading, which names those that are set. They open by themselves if a message names one. */
export function foldedOptions(state: State, title: string, options: [string, Option][], message = ''): View {
  if (options.length === 0) return nothing;
  const inForce = options.flatMap(([name, { kind }]) => {
    const text = kind === 'table' ? state.tables[name]?.name : fieldOf(state, name).trim();
    return text ? [`${labelOf(name)}: ${text}`] : [];
  });
  const isNamed = options.some(([name]) => message.includes(`“${labelOf(name)}”`));
  const details = html`
    <details ${ref((details) => isNamed && details?.setAttribute('open', ''))}>
      <summary>${title}${inForce.length > 0 ? html` <strong>${inForce.join('; ')}</strong>` : nothing}</summary>
      <div class="fields">${options.map(([name, option]) => optionField(state, name, option))}</div>
    </details>`;
  // They close again for the next file.
  return html`${keyed(state.source?.id, details)}`;
}

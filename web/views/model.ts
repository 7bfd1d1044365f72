// The model: a formula with its menus, or the editor of dynamics.

import { html, nothing } from 'lit-html';
import { FAMILY } from '../../src/api/options.ts';
import { randomWalk } from '../definition.ts';
import { labelOf, operationNamed } from '../fields.ts';
import { componentsFor, formulaOf, leftOf, type Parts, partsOf, regressorTerm, TRANSFORMS } from '../formula.ts';
import { fieldOf, type State, setField, update } from '../state.ts';
import { chips, codeField, menu, optionField, textField, type View } from './controls.ts';
import { dynamicsView } from './dynamics.ts';

function menus({ formula, preview }: State): View {
  const { columns = [], season = 12 } = preview?.outline ?? {};
  const parts = partsOf(formula);
  const { series = '', transform = '', components = '', others = [] } = parts ?? {};
  const names = columns.map(({ name }) => name);
  const rewrite = (change: Partial<Parts>): void =>
    update({ formula: formulaOf({ left: '', components, others, ...parts, ...change }), showsPreview: true });
  const common = { other: 'as in the formula', disabled: !parts };
  const unused = names.filter((name) => name !== series && !others.includes(regressorTerm(name)));
  const removal = (term: string): View => html`
    <button type="button" class="term" aria-label="Remove ${term}"
      @click=${() => rewrite({ others: others.filter((one) => one !== term) })}>${term} ×</button>`;
  return html`
    <div class="fields">
      ${menu({
        ...common,
        id: 'series',
        label: 'Series',
        value: series,
        choices: columns.map(({ name, fault }) => [name, fault ? `${name} (not numbers)` : name]),
        onInput: (name) => rewrite({ left: leftOf(name, transform) }),
      })}
      ${menu({
        id: 'transform',
        label: 'Transform',
        value: transform,
        disabled: !series,
        choices: [['', 'none'], ...TRANSFORMS.map((name) => [name, name] as const)],
        onInput: (name) => rewrite({ left: leftOf(series, name) }),
      })}
      ${menu({
        ...common,
        id: 'components',
        label: 'Components',
        value: components,
        choices: componentsFor(season, names),
        onInput: (terms) => rewrite({ components: terms }),
      })}
      ${menu({
        id: 'regressor',
        label: 'Regressor',
        value: '',
        disabled: !parts || unused.length === 0,
        choices: [['', 'Add…'], ...unused.map((name) => [name, name] as const)],
        onInput: (name) => rewrite({ others: [...others, regressorTerm(name)] }),
      })}
    </div>
    ${others.length > 0 ? html`<div class="actions">${others.map(removal)}</div>` : nothing}`;
}

/** Several series, or several models, may each have a family of their own, which no menu could give. */
function familyField(state: State): View {
  const isList = state.operation === 'compare' || /^\s*\[/.test(state.formula);
  if (!isList) return optionField(state, 'family', FAMILY.family);
  return textField({
    id: 'option-family',
    label: labelOf('family'),
    help: `${FAMILY.family.help}; or one for each, between commas`,
    value: fieldOf(state, 'family'),
    onInput: (text) => setField('family', text),
  });
}

function formulaView(state: State): View {
  const { options } = operationNamed(state.operation);
  const hasTrials = fieldOf(state, 'family').includes('binomial') || fieldOf(state, 'trials');
  return html`
    ${menus(state)}
    ${codeField({
      id: 'formula',
      label: 'Formula',
      single: true,
      placeholder: 'sales ~ auto',
      value: state.formula,
      onInput: (formula) => update({ formula }),
    })}
    <p id="formula-fault" role="status" class="warning">${state.preview?.fault ?? nothing}</p>
    ${options.family ? familyField(state) : nothing}
    ${options.trials && hasTrials ? optionField(state, 'trials', FAMILY.trials) : nothing}`;
}

export function modelView(state: State): View {
  const { source, kind, json, formula, preview } = state;
  const { takes } = operationNamed(state.operation);
  if (!source || !(preview || formula || json) || takes === 'table' || takes === 'nothing') return nothing;
  function choose(next: string): void {
    const usable = preview?.outline.columns.filter(({ fault }) => !fault) ?? [];
    const column = usable.find(({ name }) => name === partsOf(formula)?.series) ?? usable[0] ?? { name: 'y' };
    update({ kind: next as State['kind'], json: json || randomWalk(column), showsPreview: true });
  }
  const kinds = Object.entries({ formula: 'From a formula', dynamics: 'Own dynamics' });
  return html`
    <fieldset id="model">
      <legend>Model</legend>
      ${chips('kind', 'Kind of model', kinds, kind, choose)}
      ${kind === 'formula' ? formulaView(state) : dynamicsView(state)}
    </fieldset>`;
}

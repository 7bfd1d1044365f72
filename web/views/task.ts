// The choice of an operation, its options, and the button that runs it. All come from the table of operations.

import { html, nothing } from 'lit-html';
import { groups } from '../../src/api/table.ts';
import { hyphenated } from '../../src/apps/cli/flags.ts';
import { cancel, openExample } from '../actions.ts';
import { COMMON, DATA_OPTIONS, FORMULA_FIELDS, operationNamed, optionsOf } from '../fields.ts';
import { isOutdated, type State, update } from '../state.ts';
import { chips, codeField, foldedOptions, optionField, optionViews, textIn, type View } from './controls.ts';

const choose = (operation: string): void => update({ operation, error: undefined });

function otherMenu(chosen: string): View {
  const groupViews = Object.entries(groups).map(([title, members]) => {
    const names = members.filter(({ name, example }) => example && !(name in COMMON)).map(({ name }) => name);
    const choices = names.map((name) => [name, hyphenated(name)] as const);
    return names.length > 0 ? html`<optgroup label=${title}>${optionViews(choices, chosen)}</optgroup>` : nothing;
  });
  return html`
    <select id="operation" aria-label="Another task" @change=${(event: Event) => choose(textIn(event) || 'forecast')}>
      ${optionViews([['', 'Another task…']], chosen in COMMON ? '' : chosen)}${groupViews}
    </select>`;
}

const rivalsField = ({ rivals }: State): View =>
  codeField({
    id: 'rivals',
    label: 'Other models',
    help: 'Formulas to set beside the model below, one on a line.',
    value: rivals,
    onInput: (text) => update({ rivals: text }),
  });

const LAWS = 'normal, student, uniform, halfnormal, halfcauchy, lognormal, exponential, gamma, invgamma and beta';

function priorsHelp({ preview }: State): View {
  const names = preview?.parameters?.join(', ');
  return html`
    <small>
      ${names ? `The parameters are ${names}.` : 'To set priors, choose components other than Automatic.'}
      Any that has no prior here gets a default. The laws are ${LAWS}.
    </small>`;
}

export function taskView(state: State): View {
  const operation = operationNamed(state.operation);
  const { name, summary, example = '', takes } = operation;
  const common = COMMON[name];
  const options = optionsOf(operation).filter(([key]) => !(key in DATA_OPTIONS) && !FORMULA_FIELDS.includes(key));
  const shown = options.filter(
    ([key, { required }]) => required || key === operation.argument || common?.shown.includes(key),
  );
  const rest = options.filter((option) => !shown.includes(option));
  const choices = Object.entries(COMMON).map(([key, { label }]) => [key, label] as const);
  const load = () => openExample(`The example of ${hyphenated(name)}`, example);
  return html`
    <fieldset id="task">
      <legend>Task</legend>
      ${chips('task', 'Task', choices, name, choose)} ${otherMenu(name)}
      <p>
        ${common?.purpose ?? `It gives ${summary}.`}
        ${common || takes === 'nothing' ? nothing : html`<button type="button" @click=${load}>Load its example</button>`}
      </p>
      ${takes === 'models' ? rivalsField(state) : nothing}
      <div class="fields">${shown.map(([key, option]) => optionField(state, key, option))}</div>
      ${common?.shown.includes('prior') ? priorsHelp(state) : nothing}
      ${foldedOptions(state, 'More options', rest, state.error)}
    </fieldset>`;
}

function statusOf(state: State): string {
  const { work, wasCancelled, result, error } = state;
  if (work) return work.isDrawing ? 'Drawing the figures…' : `${work.progress?.stage ?? 'Working'}…`;
  if (wasCancelled) return 'Cancelled.';
  if (!result || error) return '';
  return isOutdated(state) ? 'The result is out of date.' : 'Done.';
}

export function runView(state: State): View {
  const { work, error, operation } = state;
  const { done = 0, total = 0 } = work?.progress ?? {};
  function stop({ target }: Event): void {
    ((target as HTMLElement).previousElementSibling as HTMLElement).focus();
    cancel();
  }
  // A stage that has ended says nothing of the next, so the bar is then indeterminate.
  return html`
    <div id="run">
      <p id="run-error" role="alert" class="warning">${error ?? nothing}</p>
      <div class="actions">
        <button type="submit">Run ${(COMMON[operation]?.label ?? hyphenated(operation)).toLowerCase()}</button>
        ${work ? html`<button type="button" @click=${stop}>Cancel</button>` : nothing}
        <span id="status" role="status">${statusOf(state)}</span>
      </div>
      ${work ? html`<progress aria-label="Progress" value=${done < total ? done / total : nothing}></progress>` : nothing}
    </div>`;
}

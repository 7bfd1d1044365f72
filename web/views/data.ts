// The file and how it is read, and the plot of what it holds.

import { html, nothing } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { live } from 'lit-html/directives/live.js';
import { galleryOf } from '../../src/apps/report/page.ts';
import { openExample, openFile } from '../actions.ts';
import { EXAMPLES } from '../examples.ts';
import { DATA_OPTIONS } from '../fields.ts';
import { fieldOf, type State, setField, update } from '../state.ts';
import { filePicker, foldedOptions, menu, type View } from './controls.ts';

function groupMenu(state: State): View {
  const groups = state.preview?.outline.groups;
  if (!groups) return nothing;
  return menu({
    id: 'group',
    label: 'Group',
    help: `The table holds a series for each ${groups.columns}.`,
    value: fieldOf(state, 'where'),
    choices: [['', 'all, with a result for each'], ...groups.choices],
    onInput: (where) => setField('where', where),
  });
}

export function dataView(state: State): View {
  const { source, example, dataError } = state;
  const examples = menu({
    id: 'example',
    label: 'Or an example',
    value: example,
    choices: [['', 'Choose…'], ...Object.keys(EXAMPLES).map((name) => [name, name] as const)],
    onInput: (name) => (Object.hasOwn(EXAMPLES, name) ? openExample(name, EXAMPLES[name]) : update({})),
  });
  return html`
    <fieldset id="data">
      <legend>Data</legend>
      <div class="actions">
        ${filePicker('file', 'Open a file…', openFile)}
        <span id="file-name">${source?.name ?? 'CSV, xlsx, text or JSON'}</span>
      </div>
      <p id="data-error" role="alert" class="warning">${dataError ?? nothing}</p>
      ${examples} ${groupMenu(state)}
      ${source ? foldedOptions(state, 'How the file is read', Object.entries(DATA_OPTIONS), dataError) : nothing}
    </fieldset>`;
}

const WELCOME = html`
  <h2>From a spreadsheet to a forecast</h2>
  <ol>
    <li>Open a file with a column of dates and one of numbers, or drop it on this page.</li>
    <li>Check the plot. The model is chosen for you, and you can change it.</li>
    <li>Pick a task, such as a forecast or the impact of an intervention, and run it.</li>
  </ol>`;

export function previewView(state: State): View {
  const { source, preview, width, dataError, showsPreview, kind } = state;
  if (!preview) {
    const isReading = source && !dataError;
    const welcome = state.result ? nothing : WELCOME;
    return html`<section id="preview">${isReading ? html`<p>Reading ${source.name}…</p>` : welcome}</section>`;
  }
  const { outline, figures, fault } = preview;
  const onToggle = ({ target }: Event): void => update({ showsPreview: (target as HTMLDetailsElement).open });
  return html`
    <section id="preview">
      <details .open=${live(showsPreview)} @toggle=${onToggle}>
        <summary>${outline.summary}</summary>
        ${outline.notes.map((note) => html`<p class="warning">${note}</p>`)}
        <p role="status" class="warning">${kind === 'dynamics' ? (fault ?? nothing) : nothing}</p>
        ${guard([figures, width], () => (width > 0 ? galleryOf(figures, { document, width }) : nothing))}
      </details>
    </section>`;
}

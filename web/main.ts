// The page: draws the state whenever it changes, and listens for what happens outside the form.

import { html, render } from 'lit-html';
import { cancel, openFile, refreshPreview, run } from './actions.ts';
import { current, onUpdate, type State, update } from './state.ts';
import { dataView, previewView } from './views/data.ts';
import { modelView } from './views/model.ts';
import { resultView } from './views/result.ts';
import { runView, taskView } from './views/task.ts';

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

function submit(event: Event): void {
  event.preventDefault();
  void run();
}

// Without `autocomplete="off"`, the browser would refill the fields after Back, and the state would not know.
const pageView = (state: State) => html`
  <form id="form" aria-label="Analysis" autocomplete="off" @submit=${submit}>
    ${dataView(state)} ${taskView(state)} ${modelView(state)} ${runView(state)}
  </form>
  <div id="output">${previewView(state)} ${resultView(state)}</div>
`;

let drawn = current();

/** Brings into view what has just appeared. */
function reveal({ result, dataError, kind, source }: State, before: State): void {
  const isBeside = getComputedStyle(element('form')).display !== 'contents';
  if (dataError && dataError !== before.dataError) element('data-error').scrollIntoView({ block: 'nearest' });
  if (isBeside && kind === 'dynamics' && (kind !== before.kind || source !== before.source))
    document.getElementById('model')?.scrollIntoView({ block: 'nearest' });
  if (!result || result.order === before.result?.order) return;
  if (isBeside) scrollTo(0, 0);
  else element('result').scrollIntoView();
}

function draw(state: State): void {
  render(pageView(state), element('page'));
  element('engine').textContent = state.engine?.words ?? '';
  reveal(state, drawn);
  drawn = state;
}

for (const type of ['dragover', 'dragleave', 'drop'] as const) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dropping', type === 'dragover');
    const [file] = event.dataTransfer.files;
    if (type === 'drop' && file) void openFile(file);
  });
}
addEventListener('keydown', ({ key }) => key === 'Escape' && cancel());

onUpdate(draw);
onUpdate(refreshPreview);
draw(current());

// Charts are drawn at their true width. That waits for the next frame, since it changes the height that is observed.
new ResizeObserver(([{ contentRect }]) => {
  const width = Math.floor(contentRect.width);
  if (width !== current().width) requestAnimationFrame(() => update({ width }));
}).observe(element('result'));

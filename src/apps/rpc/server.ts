// `kalmont serve`. This process only passes messages, and a child process, the engine, does the work. So native code
// such as Dawn's cannot write to the protocol's stream, a call that never yields can be stopped, and a crash is an error.

import { constants } from 'node:buffer';
import { type ChildProcess, fork } from 'node:child_process';
import { version } from '../../../package.json';
import { isRecord } from '../../options.ts';
import { CODES, errorLine, type Id, lineOf, PROTOCOL, type Reply, type Request } from './messages.ts';

/** Milliseconds for a cancelled call to stop by itself, which saves its checkpoint and keeps the engine warm. */
const GRACE = 1000;

/** Milliseconds between checks that somebody still waits for the answers, once the input has closed. */
const PROBE_INTERVAL = 250;

const STDERR = 2;
const LINE_FEED = 10;

const write = (text: Reply['line']): void => void process.stdout.write(text);

const cancelledLine = (id: Id): string => errorLine(id, CODES.cancelled, 'The call was cancelled.');

/** Runs requests on the engine, one at a time and in order. */
class Dispatcher {
  private engine?: ChildProcess;
  private readonly waiting: Request[] = [];
  private running?: { readonly id: Id; deadline?: NodeJS.Timeout };
  private closing = false;

  constructor(private readonly script: URL) {
    this.engine = this.start();
  }

  submit(request: Request): void {
    this.waiting.push(request);
    this.advance();
  }

  cancel(id: unknown): void {
    const place = this.waiting.findIndex((request) => request.id === id);
    const { running, engine } = this;
    if (place >= 0) write(cancelledLine(this.waiting.splice(place, 1)[0].id));
    else if (running && running.id === id && !running.deadline) {
      engine?.send('cancel');
      running.deadline = setTimeout(() => engine?.kill('SIGKILL'), GRACE);
    }
  }

  /** Ends the engine once every request has its answer. */
  close(): void {
    this.closing = true;
    this.advance();
  }

  /** Ends it as soon as the call under way has stopped. */
  abandon(): void {
    this.waiting.length = 0;
    this.cancel(this.running?.id);
    this.close();
  }

  private start(): ChildProcess {
    const engine = fork(this.script, { stdio: ['ignore', STDERR, STDERR, 'ipc'], serialization: 'advanced' });
    engine.on('message', ({ line, final }: Reply) => {
      if (engine.killed) return;
      if (final) this.finish(line);
      else write(line);
    });
    // A message that cannot be sent, or a process that cannot be started, ends in `close` too.
    engine.on('error', () => {});
    engine.once('close', (status, signal) => {
      this.engine = undefined;
      if (!this.running) return;
      const { id, deadline } = this.running;
      const cause = `The engine stopped (${signal ?? `status ${status}`}), as it does when memory runs out or a driver fails. Try a smaller job, or device "cpu".`;
      this.finish(deadline ? cancelledLine(id) : errorLine(id, CODES.computation, cause));
    });
    return engine;
  }

  private finish(line: Reply['line']): void {
    clearTimeout(this.running?.deadline);
    this.running = undefined;
    write(line);
    this.advance();
  }

  private advance(): void {
    if (this.running) return;
    const request = this.waiting.shift();
    if (request) {
      this.running = { id: request.id };
      this.engine ??= this.start();
      this.engine.send(request);
    } else if (this.closing) this.engine?.kill('SIGKILL');
  }

  get busy(): boolean {
    return this.running !== undefined;
  }
}

/** Each line of a stream; undefined for one that is too long for a string. */
async function* linesOf(stream: AsyncIterable<Buffer>): AsyncGenerator<string | undefined> {
  let parts: Buffer[] = [];
  let length = 0;
  function add(part: Buffer): void {
    length += part.length;
    if (length <= constants.MAX_STRING_LENGTH) parts.push(part);
  }
  function take(): string | undefined {
    const line = length <= constants.MAX_STRING_LENGTH ? Buffer.concat(parts).toString() : undefined;
    parts = [];
    length = 0;
    return line;
  }
  for await (const chunk of stream) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end));
      yield take();
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  yield take();
}

const isId = (id: unknown): id is Id => id === null || typeof id === 'string' || typeof id === 'number';

/** Acts on one line, and returns its answer if that needs no engine. */
function receive(line: string | undefined, dispatcher: Dispatcher): string | undefined {
  if (line === undefined) return errorLine(null, CODES.request, 'The message is over 512 MB. Give the data as a file.');
  if (line.trim() === '') return undefined;
  let message: Record<string, unknown> | null;
  try {
    message = JSON.parse(line);
  } catch (error) {
    return errorLine(null, CODES.parse, `The line is not JSON (${(error as Error).message}). Send one object a line.`);
  }
  const { jsonrpc, id, method, params = {} } = message ?? {};
  if (jsonrpc !== '2.0' || typeof method !== 'string' || !(id === undefined || isId(id))) {
    const form = '{"jsonrpc":"2.0","id":1,"method":"fit","params":{…}}';
    return errorLine(isId(id) ? id : null, CODES.request, `This is no request. Send one object a line, as ${form}.`);
  }
  if (method === 'rpc.cancel') dispatcher.cancel((params as { id?: Id } | null)?.id);
  // A message without an id asks for no answer.
  if (id === undefined) return undefined;
  if (method === 'rpc.cancel') return lineOf({ id, result: null });
  if (method === 'rpc.version') return lineOf({ id, result: { protocol: PROTOCOL, version } });
  if (!isRecord(params)) return errorLine(id, CODES.params, 'The params must be an object: { model, data, options }.');
  dispatcher.submit({ id, method, params: params as Request['params'] });
  return undefined;
}

/** Answers requests until the input closes, nobody reads the output, or `signal` is aborted. `engine` is its script. */
export async function serve(engine: URL, { signal }: { signal: AbortSignal }): Promise<object> {
  const dispatcher = new Dispatcher(engine);
  function stop(): void {
    dispatcher.abandon();
    process.stdin.destroy();
  }
  signal.addEventListener('abort', stop);
  process.once('SIGTERM', stop);
  process.stdout.once('error', stop);
  try {
    for await (const line of linesOf(process.stdin)) {
      const answer = receive(line, dispatcher);
      if (answer) write(answer);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  } finally {
    dispatcher.close();
  }
  // Only a write tells whether the client has gone. A space before the next message is still JSON.
  setInterval(() => dispatcher.busy && write(' '), PROBE_INTERVAL).unref();
  return {};
}

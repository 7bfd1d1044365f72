// The process in which `kalmont serve` works. It lives from call to call, and with it the device and the compiled kernels.

import { InputError } from '../../errors.ts';
import type { Progress } from '../../runtime/context.ts';
import { CODES, errorLine, lineOf, type Order, ProtocolError, type Reply, type Request } from './messages.ts';
import { answer } from './methods.ts';
import { bytesOf } from './packing.ts';

/** Milliseconds before the first notice of progress, and between notices. */
const PROGRESS_INTERVAL = 100;

const send = (reply: Reply): void => void process.send?.(reply);

function failureOf(error: Error): [code: number, message: string] {
  if (error instanceof ProtocolError) return [error.code, error.message];
  if (error instanceof InputError) return [CODES.input, error.message];
  if (/Invalid string length|string longer than/.test(error.message)) {
    return [CODES.input, 'The result is over 512 MB. Ask for less at a time, or let the command write it with --out.'];
  }
  return [CODES.computation, error.message];
}

async function respond({ id, method, params }: Request, signal: AbortSignal): Promise<Reply['line']> {
  let next = performance.now() + PROGRESS_INTERVAL;
  function onProgress(progress: Progress): void {
    if (performance.now() < next) return;
    next = performance.now() + PROGRESS_INTERVAL;
    send({ line: lineOf({ method: 'rpc.progress', params: { id, ...progress } }), final: false });
  }
  try {
    return bytesOf({ jsonrpc: '2.0', id, result: await answer(method, params, { signal, onProgress }) });
  } catch (error) {
    if (signal.aborted) return errorLine(id, CODES.cancelled, 'The call was cancelled.');
    return errorLine(id, ...failureOf(error as Error));
  }
}

let cancellation = new AbortController();

process.on('message', async (order: Order) => {
  if (order === 'cancel') return cancellation.abort();
  cancellation = new AbortController();
  send({ line: await respond(order, cancellation.signal), final: true });
});

// The server decides what Ctrl-C means, and nothing is left to do once it has gone.
process.on('SIGINT', () => {});
process.once('disconnect', () => process.exit());
process.on('error', () => process.exit());

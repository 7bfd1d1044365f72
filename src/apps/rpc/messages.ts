// The messages of `kalmont serve`: JSON-RPC 2.0, one to a line. docs/protocol.md describes them.

/** It rises when a client of the last version could no longer work. An added method or key leaves it as it is. */
export const PROTOCOL = 1;

/** The first four are JSON-RPC's own. The others are the command's exit statuses. */
export const CODES = {
  parse: -32700,
  request: -32600,
  method: -32601,
  params: -32602,
  computation: 1,
  input: 2,
  cancelled: 130,
} as const;

export type Id = string | number | null;

export interface Request {
  readonly id: Id;
  readonly method: string;
  readonly params: Readonly<Record<string, unknown>>;
}

/** A message that cannot be acted on, as against a call that failed. */
export class ProtocolError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export const lineOf = (message: object): string => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`;

export const errorLine = (id: Id, code: number, message: string): string => lineOf({ id, error: { code, message } });

/** What the server sends its engine: a request, or word to cancel the one under way. */
export type Order = Request | 'cancel';

/** What the engine sends back: a line for the client, and whether it answers the request. */
export interface Reply {
  readonly line: string | Uint8Array;
  readonly final: boolean;
}

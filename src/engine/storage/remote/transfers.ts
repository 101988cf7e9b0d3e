import { join } from 'node:path';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { packageRoot } from '../../../package-root.ts';
import { PgError } from '../../errors.ts';
import type { BucketAddress } from './bucket-options.ts';
import type { TransferChannel, TransferReply, TransferRequest } from './transfer-worker.ts';

const TIMEOUT_MILLISECONDS = 30_000;
/** Every session waits while the thread does, so this is short. */
const BLOCKING_TIMEOUT_MILLISECONDS = 5000;
const VERBS = { GET: 'read', PUT: 'write', DELETE: 'delete' } as const;

type Method = TransferRequest['method'];

function failed(method: Method, { url }: BucketAddress, key: string, reason: string): PgError {
  return new PgError('io_error', `could not ${VERBS[method]} remote storage: ${reason}`, {
    detail: `The object is ${url}${key}.`,
  });
}

/** The engine's end of the transfer worker. */
export class Transfers {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private readonly waiting = new Map<number, (reply: TransferReply) => void>();
  private lastId = 0;

  constructor() {
    const { port1, port2 } = new MessageChannel();
    const workerData: TransferChannel = { port: port2, signal: this.signal };
    const script = join(packageRoot, 'dist', 'transfer-worker.js');
    this.worker = new Worker(script, { workerData, transferList: [port2], env: {}, execArgv: [] });
    this.worker.on('error', (error) => this.failAll(error.message));
    this.port = port1.on('message', (reply: TransferReply) => this.deliver(reply));
  }

  run(method: Method, address: BucketAddress, key: string, body?: Uint8Array): Promise<Uint8Array | undefined> {
    return new Promise((resolve, reject) => {
      this.send({ method, address, key, body, timeoutMilliseconds: TIMEOUT_MILLISECONDS }, (reply) =>
        reply.failure === undefined ? resolve(reply.body) : reject(failed(method, address, key, reply.failure)),
      );
    });
  }

  /** For callers that cannot be suspended. */
  getBlocking(address: BucketAddress, key: string): Uint8Array {
    const replies: TransferReply[] = [];
    this.send({ method: 'GET', address, key, timeoutMilliseconds: BLOCKING_TIMEOUT_MILLISECONDS }, (reply) =>
      replies.push(reply),
    );
    const deadline = performance.now() + BLOCKING_TIMEOUT_MILLISECONDS;
    while (replies.length === 0 && performance.now() < deadline) {
      const seen = Atomics.load(this.signal, 0);
      const received = receiveMessageOnPort(this.port);
      if (received) this.deliver(received.message);
      else Atomics.wait(this.signal, 0, seen, deadline - performance.now());
    }
    const { body, failure = 'the request timed out' } = replies[0] ?? {};
    if (!body) throw failed('GET', address, key, failure);
    return body;
  }

  async stop(): Promise<void> {
    this.failAll('the server is shutting down');
    this.port.close();
    await this.worker.terminate();
  }

  private send(request: Omit<TransferRequest, 'id'>, onReply: (reply: TransferReply) => void): void {
    this.waiting.set(++this.lastId, onReply);
    this.port.postMessage({ ...request, id: this.lastId });
  }

  private deliver(reply: TransferReply): void {
    this.waiting.get(reply.id)?.(reply);
    this.waiting.delete(reply.id);
  }

  private failAll(failure: string): void {
    for (const id of this.waiting.keys()) this.deliver({ id, failure });
  }
}

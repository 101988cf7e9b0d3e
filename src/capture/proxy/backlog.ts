const BATCH_INTERVAL_MS = 4;
const MAX_WAITING_BYTES = 256 * 1024;

/**
 * Work on traffic that has already been forwarded, kept in the order in which the traffic passed. When clients take
 * turns, it runs at once, while the server is busy anyway. When several compete for the proxy, it runs in batches a
 * few milliseconds apart, which costs far less than a decode and a file write between every two reads.
 */
export class Backlog {
  #tasks: (() => void)[] = [];
  #bytes = 0;
  #isScheduled = false;
  #lastOwner = 0;
  /** How often traffic has moved from one connection to another since the last batch. */
  #switches = 0;
  #isContended = false;

  add(owner: number, bytes: number, task: () => void): void {
    this.#tasks.push(task);
    this.#bytes += bytes;
    if (owner !== this.#lastOwner) this.#switches++;
    this.#lastOwner = owner;
    if (this.#bytes > MAX_WAITING_BYTES) this.#run();
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    if (this.#isContended) setTimeout(this.#runScheduled, BATCH_INTERVAL_MS);
    else setImmediate(this.#runScheduled);
  }

  readonly #runScheduled = (): void => {
    this.#isScheduled = false;
    this.#isContended = this.#switches > 2;
    this.#switches = 0;
    this.#run();
  };

  #run(): void {
    const tasks = this.#tasks;
    this.#tasks = [];
    this.#bytes = 0;
    for (const task of tasks) task();
  }
}

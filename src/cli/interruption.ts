const INTERRUPTED = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;

/** Runs the work so that Ctrl-C lets it clear up before the process ends. A second Ctrl-C ends it at once. */
export async function untilInterrupted(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const interruption = new AbortController();
  for (const [name, status] of Object.entries(INTERRUPTED)) {
    process.on(name, () => (interruption.signal.aborted ? process.exit(status) : interruption.abort(status)));
  }
  try {
    await work(interruption.signal);
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    process.exit(interruption.signal.reason);
  }
}

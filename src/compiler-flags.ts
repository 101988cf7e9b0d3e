/**
 * For a process that replays sessions, or answers them. Node 20's V8 optimizes code that has hardly run, which there
 * takes nearly half of all processor time. A server under steady load warms up sooner without this. Later versions
 * have a cheaper tier, and lack the flag.
 */
export const FLAGS_FOR_VARIED_WORK = process.versions.v8.startsWith('11.3.') ? ['--interrupt-budget=700000'] : [];

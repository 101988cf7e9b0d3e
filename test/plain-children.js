// tap loads its own hooks into every Node process that a test starts. They double a server's start-up time, and change
// what signals do to it, so the tests' children run without them, as they do for users.
import processOnSpawn from 'process-on-spawn';

processOnSpawn.removeAllListeners();
delete process.env.NODE_OPTIONS;

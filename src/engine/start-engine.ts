import type { Engine, EngineOptions } from './engine-options.ts';

/**
 * Starts the engine in this process.
 *
 * @example
 * const engine = await startEngine();
 * const client = new pg.Client(engine.url);
 * // ...
 * await engine.stop();
 */
export async function startEngine(options: EngineOptions = {}): Promise<Engine> {
  const { startServer } = await import('./server/start.ts');
  return startServer(options);
}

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
  // The parser's WebAssembly compiles on other threads while the engine's own code loads.
  const parser = import('../sql/index.ts').then(({ loadParser }) => loadParser());
  const [{ startServer }] = await Promise.all([import('./server/start.ts'), parser]);
  return startServer(options);
}

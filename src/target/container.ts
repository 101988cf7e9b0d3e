import type { StartedTestContainer } from 'testcontainers';
import { UserError } from '../user-error.ts';
import { awaitLogin } from './readiness.ts';
import { loginUrl, type Target, type TargetOptions } from './target.ts';

const DEFAULT_PORT = 5432;

async function startContainer(
  image: string,
  options: TargetOptions,
): Promise<{ container: StartedTestContainer; url: string }> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const { port = DEFAULT_PORT, user = 'postgres', database = 'postgres', password = crypto.randomUUID() } = options;
  // The variables of the official image, which most others follow. Its port is published, so it gets a password.
  const environment = {
    POSTGRES_USER: user,
    POSTGRES_PASSWORD: password,
    POSTGRES_DB: database,
    ...options.environment,
  };
  let output = '';
  // Only a login shows that the server is ready, so testcontainers itself waits for nothing.
  const definition = new GenericContainer(image)
    .withExposedPorts(port)
    .withEnvironment(environment)
    .withWaitStrategy(Wait.forAll([]))
    .withLogConsumer((lines) =>
      lines.on('data', (line) => {
        output = (output + line).slice(-2000);
      }),
    );
  if (options.command) definition.withCommand([...options.command]);
  const container = await definition.start().catch((error: Error) => {
    throw new UserError(`docker:${image} did not start: ${error.message}\n${output}`.trimEnd());
  });
  const url = loginUrl(container.getHost(), container.getMappedPort(port), {
    user,
    database,
    password: environment.POSTGRES_PASSWORD,
  });
  const failure = await awaitLogin(url, options, () => undefined);
  if (failure === undefined) return { container, url };
  await container.stop();
  throw new UserError(`docker:${image} did not start: ${failure}\n${output}`.trimEnd());
}

export async function startContainerTarget(image: string, options: TargetOptions): Promise<Target> {
  if (image === '') throw new UserError('docker: needs an image, as in docker:postgres:17');
  let running = await startContainer(image, options);
  const stop = async () => void (await running.container.stop());
  return {
    kind: 'docker',
    name: `docker:${image}`,
    get url() {
      return running.url;
    },
    async restart() {
      await stop();
      running = await startContainer(image, options);
    },
    stop,
  };
}

/** A running server that sessions are played on. */
export interface Target {
  readonly kind: 'url' | 'postgres' | 'engine' | 'exec' | 'docker';
  /** For people and reports. It never holds a password. */
  readonly name: string;
  /** Where an administrator logs in. A restart can change it. */
  readonly url: string;
  /** Replaces a server that crashed or hangs. Absent on a server that we did not start. */
  restart?(): Promise<void>;
  /** Stops a server that we started, and removes its files. Safe to call twice. */
  stop(): Promise<void>;
}

/** How to log in to, and configure, an `exec:` or `docker:` server. */
export interface TargetOptions {
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  /** The port that the server listens on inside its container. */
  readonly port?: number;
  readonly environment?: Readonly<Record<string, string>>;
  /** Replaces the image's command. */
  readonly command?: readonly string[];
  /** Seconds to wait for the first login. */
  readonly startupTimeout?: number;
}

export function loginUrl(host: string, port: number, options: TargetOptions): string {
  const user = encodeURIComponent(options.user ?? 'postgres');
  const password = options.password === undefined ? '' : `:${encodeURIComponent(options.password)}`;
  const database = encodeURIComponent(options.database ?? 'postgres');
  return `postgres://${user}${password}@${host}:${port}/${database}?sslmode=disable`;
}

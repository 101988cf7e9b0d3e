export interface EngineOptions {
  /** `HOST:PORT`, or the folder of a Unix socket. The default is a free port on 127.0.0.1. */
  readonly listen?: string;
  /** The directory that keeps the data. Without one, the data lives in memory until `stop`. */
  readonly data?: string;
  /** The password of the superuser `postgres`. With one, every login needs a password; without, only loopback is served. */
  readonly password?: string;
  /** A certificate and its key, as PEM, to offer TLS with. */
  readonly tls?: { readonly cert: string | Uint8Array; readonly key: string | Uint8Array };
  /** The server's values for run-time settings, such as `max_connections` or `TimeZone`. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
}

export interface Engine {
  /** For any driver: the superuser, with the password if there is one, and the database `postgres`. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  /** Ends all sessions, and leaves nothing running. It may be called more than once. */
  stop(): Promise<void>;
}

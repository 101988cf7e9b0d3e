import { UserError } from '../user-error.ts';
import type { Pairs } from '../wire/messages.ts';
import type { ServerAddress } from '../wire/server-address.ts';
import { AdminConnection } from './admin-connection.ts';
import { type ClusterObjects, dropDatabase, listClusterObjects, undoClusterChanges } from './cluster.ts';
import {
  CREATE_OPTIONS,
  checkEmpty,
  checkLoginReaches,
  createDatabase,
  emptyDatabase,
  newScratchName,
  QUICK_CREATE_OPTIONS,
} from './scratch-database.ts';
import { startTarget, targetAddress } from './start-target.ts';
import type { Target, TargetOptions } from './target.ts';

/** What both sides must agree on before their answers can. A server whose default differs gets these at login. */
const STANDARD_SETTINGS: Pairs = [
  ['client_encoding', 'UTF8'],
  ['TimeZone', 'UTC'],
  ['DateStyle', 'ISO, MDY'],
  ['IntervalStyle', 'postgres'],
  ['lc_monetary', 'C'],
  ['lc_numeric', 'C'],
  ['lc_time', 'C'],
  ['default_text_search_config', 'pg_catalog.english'],
];
const HEALTH_LIMIT_MS = 3000;

/** The names that a play finds in place, which differ from server to server. */
export interface Surroundings extends ClusterObjects {
  readonly database: string;
  readonly user: string;
  readonly userOid?: string;
}

export interface Scratch {
  readonly address: ServerAddress;
  readonly settings: Pairs;
  readonly surroundings: Surroundings;
}

export interface StageOptions extends TargetOptions {
  /** Play in the login database, for a server without CREATE DATABASE. */
  readonly inPlace?: boolean;
}

/** A target that plays happen on. It hands out scratch databases, clears up after them, and revives its server. */
export class Stage {
  #version = '';
  #defaults: Pairs = [];
  #userOid: string | undefined;
  #createOptions: readonly string[];
  #hasWorked = false;
  #isClosed = false;
  #creating: Promise<unknown> | undefined;
  /** Open only between two plays, where no session can see it. A login costs as much as a short play. */
  #spareAdmin: AdminConnection | undefined;
  readonly #live = new Set<string>();

  private constructor(
    private target: Target,
    private readonly spec: string,
    private readonly options: StageOptions,
  ) {
    this.#createOptions = target.kind === 'postgres' ? QUICK_CREATE_OPTIONS : CREATE_OPTIONS;
  }

  static async open(spec: string, options: StageOptions = {}): Promise<Stage> {
    const stage = new Stage(await startTarget(spec, options), spec, options);
    try {
      await AdminConnection.use(stage.address, (admin) => stage.#survey(admin));
      return stage;
    } catch (error) {
      await stage.target.stop();
      throw stage.#explain(error);
    }
  }

  get name(): string {
    return this.target.name;
  }

  get identity(): { name: string; version: string } {
    return { name: this.name, version: this.#version };
  }

  /** The server's own values of the settings that shape answers. */
  get defaults(): Pairs {
    return this.#defaults;
  }

  /** Others may be using a server that we did not start. */
  get isShared(): boolean {
    return this.target.kind === 'url';
  }

  /** Whether a scratch database was ever made here. Until then, a failure is the user's to mend. */
  get hasWorked(): boolean {
    return this.#hasWorked;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  get address(): ServerAddress {
    return targetAddress(this.target);
  }

  /** The database that the target names, as it is, for live traffic. It is never cleared. */
  async loginDatabase(settings: Pairs = []): Promise<Scratch> {
    return this.#describe(this.address, await AdminConnection.use(this.address, listClusterObjects), settings);
  }

  async createScratch(): Promise<Scratch> {
    try {
      return await this.#create().catch(async (error) => {
        if (!this.#hasWorked || this.isShared) throw error;
        await this.#renew();
        return this.#create();
      });
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** `clusterStatements` are those of the play that reached beyond its database. */
  async dropScratch({ address, surroundings }: Scratch, clusterStatements: readonly string[]): Promise<void> {
    if (this.#isClosed) return;
    const clearUp = async (admin: AdminConnection) => {
      const isGone = await this.#remove(admin, address.database);
      if (clusterStatements.length === 0) return isGone;
      return (await undoClusterChanges(admin, surroundings, clusterStatements, this.isShared)) && isGone;
    };
    const isClean = await this.#withAdmin(clearUp, this.target.kind === 'postgres').catch(() => false);
    if (!isClean && !this.isShared) await this.#renew();
  }

  /** After a crash or a hang: restarts a server of ours that no longer answers. */
  async revive(): Promise<void> {
    const ping = AdminConnection.use(this.address, (admin) => admin.tryColumn('select 1'), HEALTH_LIMIT_MS);
    await ping.catch(() => (this.#isClosed ? undefined : this.target.restart?.()));
  }

  /** Resolves to the scratch databases that could not be dropped. */
  async close(): Promise<string[]> {
    this.#isClosed = true;
    this.#takeSpareAdmin()?.close();
    if (this.isShared) await this.#creating;
    if (this.isShared && this.#live.size > 0) {
      const removeAll = async (admin: AdminConnection) => {
        for (const database of [...this.#live]) await this.#remove(admin, database);
      };
      await AdminConnection.use(this.address, removeAll, HEALTH_LIMIT_MS).catch(() => {});
    }
    await this.target.stop();
    return this.isShared ? [...this.#live] : [];
  }

  async #withAdmin<Result>(work: (admin: AdminConnection) => Promise<Result>, keepsIt = false): Promise<Result> {
    const admin = this.#takeSpareAdmin() ?? (await AdminConnection.open(this.address));
    try {
      return await work(admin);
    } finally {
      if (keepsIt && !this.#isClosed) this.#spareAdmin = admin;
      else admin.close();
    }
  }

  #takeSpareAdmin(): AdminConnection | undefined {
    const admin = this.#spareAdmin;
    this.#spareAdmin = undefined;
    return admin?.connection.socket.writable ? admin : undefined;
  }

  async #survey(admin: AdminConnection): Promise<void> {
    this.#version = admin.connection.initialSetting('server_version') ?? '';
    if (this.options.inPlace) await checkEmpty(admin);
    [this.#userOid] = (await admin.tryColumn('select oid from pg_catalog.pg_roles where rolname = current_user')) ?? [];
    for (const [name] of STANDARD_SETTINGS) {
      const value = admin.connection.initialSetting(name) ?? (await admin.tryColumn(`show ${name}`))?.[0];
      if (value !== undefined) this.#defaults = [...this.#defaults, [name, value]];
    }
  }

  async #create(): Promise<Scratch> {
    if (this.#isClosed) throw new UserError('the run was stopped');
    const { inPlace } = this.options;
    const address = inPlace ? this.address : { ...this.address, database: newScratchName() };
    const { database } = address;
    const creating = this.#withAdmin(async (admin) => {
      const before = await listClusterObjects(admin);
      if (inPlace && this.#live.has(database) && !(await emptyDatabase(admin)))
        throw new UserError('its database cannot be emptied');
      this.#live.add(database);
      if (!inPlace) this.#createOptions = [await createDatabase(admin, database, this.#createOptions)];
      return before;
    });
    this.#creating = creating.catch(() => {});
    const objects = await creating;
    if (!this.#hasWorked && !inPlace) await checkLoginReaches(address);
    this.#hasWorked = true;
    return this.#describe(address, objects, STANDARD_SETTINGS);
  }

  #describe(address: ServerAddress, objects: ClusterObjects, wanted: Pairs): Scratch {
    const settings = wanted.filter(([name, value]) => (new Map(this.#defaults).get(name) ?? value) !== value);
    const { database, user } = address;
    return { address, settings, surroundings: { ...objects, database, user, userOid: this.#userOid } };
  }

  async #remove(admin: AdminConnection, database: string): Promise<boolean> {
    const isGone = await (this.options.inPlace ? emptyDatabase(admin) : dropDatabase(admin, database));
    if (isGone) this.#live.delete(database);
    return isGone;
  }

  /** Replaces a server of ours with a new one, which is the surest way to undo anything. */
  async #renew(): Promise<void> {
    if (this.#isClosed) return;
    this.#takeSpareAdmin()?.close();
    await this.target.stop();
    this.target = await startTarget(this.spec, this.options);
    if (this.#isClosed) await this.target.stop();
  }

  #explain(error: unknown): UserError {
    return new UserError(`${this.name}: ${error instanceof Error ? error.message : error}`, { cause: error });
  }
}

// Reads the published shards. Every address is relative, so any sub-path works.

/** @import {Account, BountyRow, Branch, Coin, Detail, Fund, Lists, Summary, Target, UsedId} from "./types.js" */

/**
 * Rows that can be read without loading them all.
 * @template T
 * @typedef {{length: number, slice(from: number, to: number): T[] | Promise<T[]>}} Rows
 */

/** A file of the site could not be read. */
export class LoadError extends Error {
  /** @param {string} reason @param {boolean} [missing] */
  constructor(reason, missing = false) {
    super(`The ledger’s data could not be loaded: ${reason}.`);
    this.missing = missing;
  }
}

/** A shard is gzip, unless its host has had the browser undo that. @param {Response} response */
async function unpack(response) {
  const bytes = new Uint8Array(await response.arrayBuffer());
  const stream = new Blob([bytes]).stream();
  return new Response(bytes[0] === 0x1f ? stream.pipeThrough(new DecompressionStream("gzip")) : stream).json();
}

/** @param {string} path @param {RequestCache} cache */
async function load(path, cache) {
  const response = await fetch(path, { cache }).catch(() => {
    throw new LoadError("the server cannot be reached");
  });
  if (!response.ok) throw new LoadError(`the server answered ${response.status}`, response.status === 404);
  return unpack(response).catch(() => {
    throw new LoadError("it is cut short, or is not JSON");
  });
}

/** Guesses a repository from the address of its Pages site. @param {{hostname: string, pathname: string}} site */
export function repositoryOf({ hostname, pathname }) {
  const owner = /^([a-z0-9-]+)\.github\.io$/.exec(hostname)?.[1];
  const name = /^\/([\w.-]+)\//.exec(pathname)?.[1] ?? hostname;
  return owner ? `https://github.com/${owner}/${name}` : "";
}

/** One snapshot of a ledger. */
export class Ledger {
  /** @type {Map<string, Promise<any>>} */
  #shards = new Map();
  /** @type {Map<string, string> | undefined} By login. */
  #names;

  /** Pages lets a browser keep a file for ten minutes, so the summary is always asked for anew. */
  static async open() {
    return new Ledger(await load("data/summary.json", "no-cache"));
  }

  /** @param {Summary} summary */
  constructor(summary) {
    this.summary = summary;
    this.layout = summary.layout;
    this.tip = summary.blocks[0];
    this.policy = summary.rules.policy;
    this.hasForge = this.policy.forge !== "none";
    this.onGitea = this.policy.forge === "gitea";
    /** Under rules 2 payments go by id, and there are bounties. */
    this.paysById = (this.policy.rules ?? 1) >= 2;
    this.moves = this.policy.moves ?? 0;
    this.repository = /^https?:\/\//.test(summary.repository) ? summary.repository : this.onGitea ? "" : repositoryOf(location);
    /** Gitea and Forgejo are best known by the name of the site. */
    this.forgeName = this.onGitea ? this.repository.split("/")[2] ?? "the forge" : "GitHub";
  }

  /** The earliest date of the next block. A ledger's time never goes back, whatever this machine's clock says. */
  get now() {
    return Math.max(Math.floor(Date.now() / 1000), this.tip.time);
  }

  /** Tells whether a bounty can still take a pledge or be awarded. @param {BountyRow} bounty */
  isOpen(bounty) {
    return !bounty.closing && this.now < bounty.deadline;
  }

  /** @param {string} name */
  shard(name) {
    let shard = this.#shards.get(name);
    if (!shard) {
      shard = load(`data/${this.layout.folder}/${name}.json.gz`, "no-cache");
      this.#shards.set(name, shard);
      shard.catch(() => this.#shards.delete(name)); // so that trying again can work
    }
    return shard;
  }

  /** @template {keyof Lists} K @param {K} name @returns {Rows<Lists[K]>} */
  list(name) {
    const { rows, per_shard: size } = this.layout[name];
    return {
      length: rows,
      slice: async (from, to) => {
        const first = Math.floor(from / size);
        const shards = [];
        for (let i = first; i * size < Math.min(to, rows); i++) shards.push(this.shard(`${name}/${i}`));
        return (await Promise.all(shards)).flat().slice(from - first * size, to - first * size);
      },
    };
  }

  /** @template {keyof Lists} K @param {K} name @param {number} place */
  async row(name, place) {
    return (await this.list(name).slice(Math.max(0, place), place + 1))[0];
  }

  /** @template {keyof Lists} K @param {K} name */
  async all(name) {
    return this.list(name).slice(0, Infinity);
  }

  /**
   * Keys are ASCII, and their FNV-1a hash picks the shard.
   * @param {"accounts" | "numbers" | "ids" | "subjects"} table @param {string} key
   */
  async lookUp(table, key) {
    if (!this.layout[table]) return undefined;
    let hash = 0x811c9dc5;
    for (const c of key) hash = Math.imul(hash ^ c.charCodeAt(0), 0x01000193) >>> 0;
    const shard = await this.shard(`${table}/${hash % this.layout[table]}`);
    return Object.hasOwn(shard, key) ? shard[key] : undefined;
  }

  /** @param {string} login @returns {Promise<Account | undefined>} */
  async account(login) {
    return /^(fund\/)?[\w.-]{1,40}$/i.test(login) ? this.lookUp("accounts", login.toLowerCase()) : undefined;
  }

  /** Finds the slip that has paid or cancelled an id. @param {string} payer @param {string} id @returns {Promise<UsedId | undefined>} */
  usedId(payer, id) {
    return this.lookUp("ids", `${payer.toLowerCase()}:${id}`);
  }

  /** Of each name that has got an account since the last move, the login then. @returns {Promise<Record<string, string>>} */
  async #logins() {
    return this.moves ? this.shard("logins") : {};
  }

  /** @param {string} name */
  async loginOf(name) {
    const logins = await this.#logins();
    return Object.hasOwn(logins, name.toLowerCase()) ? logins[name.toLowerCase()] : undefined;
  }

  /** @param {string} login */
  async nameOf(login) {
    const logins = await this.#logins();
    this.#names ??= new Map(Object.entries(logins).map(([name, bound]) => [bound.toLowerCase(), name]));
    return this.#names.get(login.toLowerCase());
  }

  /** @param {string} key A height as "12", or a pull request or issue as "#12". @returns {Promise<Target[]>} */
  async numbered(key) {
    return (await this.lookUp("numbers", key)) ?? [];
  }

  /**
   * Finds all whose hash begins with at least four digits.
   * @param {string} start
   * @returns {Promise<{coins: Coin[], targets: (Target & {hash: string})[]}>}
   */
  async hashed(start) {
    const prefix = start.toLowerCase();
    if (!/^[0-9a-f]{4,64}$/.test(prefix)) return { coins: [], targets: [] };
    /** @type {{coins?: Coin[], others?: (Target & {hash: string})[]}} */
    const { coins = [], others = [] } = await this.shard(`hashes/${prefix.slice(0, this.layout.hash_digits)}`);
    return { coins: coins.filter((c) => c.id.startsWith(prefix)), targets: others.filter((t) => t.hash.startsWith(prefix)) };
  }

  /** @param {string} txid @returns {Promise<Coin | undefined>} */
  async coin(txid) {
    return (await this.hashed(txid)).coins.findLast((c) => c.id === txid);
  }

  /** @param {Target["kind"]} kind @param {string} start */
  async places(kind, start) {
    const { targets } = await this.hashed(start);
    return [...new Set(targets.filter((t) => t.kind === kind).map((t) => t.place))];
  }

  /** Returns the transfers whose id or commit begins so. @param {string} start @returns {Promise<Detail[]>} */
  async details(start) {
    return Promise.all((await this.places("transfer", start)).slice(0, 2).map((place) => this.row("details", place)));
  }

  /** It is empty where everyone with a key votes. @returns {Promise<string[]>} */
  council() {
    return this.shard("council");
  }

  /** @returns {Promise<import("./types.js").BooksIndex>} */
  books() {
    return this.shard("books");
  }

  /** @returns {Promise<Fund[]>} */
  async funds() {
    return this.summary.rules.has_funds ? this.shard("funds") : [];
  }

  /** Finds a proposal that is no transfer. @param {string} id */
  async proposal(id) {
    const [place] = await this.places("block", id);
    const block = place === undefined ? undefined : await this.row("blocks", place);
    const proposal = block?.others.find((p) => p.id === id);
    return block && proposal && { block, proposal };
  }

  /** @param {string | number} name @returns {Promise<Branch>} */
  branch(name) {
    return this.shard(`proofs/${name}`);
  }
}

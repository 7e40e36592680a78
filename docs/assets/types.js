// The shapes of the files that update-ledger writes; internal/site has their
// other half. Times are seconds since 1970, and hashes are hex.

/**
 * @typedef {object} Summary
 * @property {string} repository Where the ledger lives now.
 * @property {boolean} [elsewhere] This site is published from a home that the ledger has left.
 * @property {Departure[]} [departures] The latest, oldest first.
 * @property {number} [unbound] The names with a key that wait for an account.
 * @property {Layout} layout
 * @property {Finding} [failure]
 * @property {number} warnings
 * @property {number} signatures_verified
 * @property {number} supply
 * @property {number} coins
 * @property {number} holders
 * @property {Rules} rules
 * @property {Block[]} blocks The newest, and none if not even the genesis passed.
 * @property {Transfer[]} transfers
 * @property {Movement[]} thanks The latest awards and payments with a memo, newest first.
 * @property {Balance[]} top
 * @property {BountyRow[]} bounties The largest open ones. A long subject is cut short.
 * @property {number} pledged What all open bounties hold.
 * @property {number[]} spread
 * @property {{start: number, step: number, counts: number[], volume: number[]}} activity
 *
 * @typedef {{forge: string, address?: string}} Home
 * @typedef {Home & {moves: number, block: number, time: number}} Departure The home after so many moves, and the block that left it.
 *
 * @typedef {{date: string, kind: string, from?: string, to: string, amount: number, memo?: string, subject?: string,
 *   number?: number, transfer?: string, coin: string}} Booked A movement of a statement.
 * @typedef {{months: {month: string, first: number, end: number}[], notes: {first: string, last: string, text: string}[]}} BooksIndex
 *
 * @typedef {{rows: number, per_shard: number}} List
 * @typedef {{transfers: Transfer, details: Detail, blocks: Block, balances: Balance, validators: Validator,
 *   movements: Booked, open_bounties: BountyRow, closed_bounties: BountyRow}} Lists The open bounties come largest last.
 * @typedef {Record<keyof Lists, List> &
 *   {folder: string, accounts: number, numbers: number, ids: number, subjects: number,
 *   hash_digits: number, proof_digits: number, bounty_digits: number}} Layout
 *
 * @typedef {{policy: Policy, adopted: boolean, has_council: boolean, has_funds?: boolean, signed: string[],
 *   voters: number, needed: number, high_needed: number}} Rules
 *
 * @typedef {object} Policy
 * @property {number} format
 * @property {string} ledger_id
 * @property {boolean} auto_merge
 * @property {string} transfer_approval
 * @property {string} quorum
 * @property {string} high_quorum
 * @property {boolean} signed_votes
 * @property {boolean} key_recovery
 * @property {number} expiry_hours
 * @property {number} proof_window
 * @property {number} max_amount
 * @property {boolean} registered_recipients_only
 * @property {boolean} [paid_registration]
 * @property {boolean} [signed_governance]
 * @property {boolean} [slips]
 * @property {string} [name]
 * @property {string} [symbol]
 * @property {"gitea" | "none"} [forge]
 * @property {string} [home]
 * @property {number} [moves]
 * @property {number} [rules]
 * @property {number} [unclaimed_days]
 *
 * @typedef {{rule: string, commit: string, pull?: number, message: string}} Finding
 * @typedef {{pull?: number, slip?: boolean, moves?: number}} Road The number of a slip is that of its issue, at the home after so many moves.
 * @typedef {Road & {id: string, time: number, from: string, amount: number, count: number,
 *   payments: {to: string, amount: number, memo?: string}[], kind?: string, subject?: string}} Transfer
 * @typedef {Road & {kind: string, id?: string, commit: string, author?: string, key?: string, coin?: string,
 *   votes?: {voter: string, signature?: string, key?: string}[], before_policy?: boolean,
 *   fund?: Fund, next_fund?: Fund, text?: string, account?: string, claims?: boolean}} Proposal
 * @typedef {Proposal & {id: string, author: string, block: number, body: string, unsigned: boolean, key: string,
 *   inputs: Holding[], outputs: Holding[], release?: Release}} Detail A return has no author, key or body.
 * @typedef {{commit: string, height: number, time: number, root: string, format: number, recorded: boolean,
 *   genesis?: boolean, repair?: boolean, first: number, transfers: number, volume: number, others: Proposal[], kinds: Record<string, number>,
 *   findings?: Finding[], moved_to?: Home}} Block
 *
 * @typedef {{id: string, owner: string, amount: number}} Holding
 * @typedef {Holding & {made_by?: string, spent_by?: string, leaf?: number}} Coin
 * @typedef {{kind: "transfer" | "block" | "root", place: number}} Target
 * @typedef {{sibling: string, left: boolean}} Step
 * @typedef {{leaves: string[], above: Step[]}} Branch
 *
 * @typedef {{rank: number, name: string, balance: number, coin_count: number, transfers: number, has_key: boolean, unbound?: boolean}} Balance
 * @typedef {Road & {transfer?: string, time: number, from?: string, to: string, amount: number, memo?: string, by?: string[],
 *   coin: string, kind?: string, refund?: boolean, subject?: string}} Movement A refund goes back from an escrow. The subject is a bounty's.
 * @typedef {{name: string, signers: string[], threshold: number, unconfirmed?: string[]}} Fund An unconfirmed signer counts for nothing.
 * @typedef {Fund & {time: number, block: string, by: string[]}} FundEvent
 * @typedef {{kind: string, key: string, time: number, block: string}} KeyEvent
 * @typedef {Balance & Stakes & {history: Movement[], coins: Holding[], keys: KeyEvent[], terms?: FundEvent[], has_badge: boolean}} Account
 * @typedef {{username: string, pubkey: string, score: number, status: string, last_vote?: string}} Validator
 *
 * @typedef {{kind: string, proposal: string, payments?: string, block: number, time: number}} UsedId
 *   The kind "void" cancelled it, and any other paid it. `payments` is the hash of what was paid.
 *
 * @typedef {object} BountyRow
 * @property {string} id Without "bounty/".
 * @property {string} subject
 * @property {string} arbiter
 * @property {number} opened
 * @property {number} deadline
 * @property {number} pledged
 * @property {number} backers
 * @property {boolean} can_close It has no outcome, and its arbiter can still sign for it.
 * @property {"awarded" | "cancelled" | "expired"} [closing]
 * @property {number} [closed]
 *
 * @typedef {BountyRow & {link: boolean, opener: string, badge: string, least: number, pledges: Movement[], payouts: Movement[]}} Bounty
 *   Its subject may be a link only if `link` says so. `least` is the smallest pledge that it takes next.
 * @typedef {{coin: string, payer: string, to: string, amount: number, due: number}} Deposit
 * @typedef {{account: string, deposits: Deposit[]}} Release What leaves an escrow, oldest first.
 *
 * @typedef {object} Stakes An account's part in the escrows that still hold something.
 * @property {(BountyRow & {share: number})[]} [backs] Each with the sum of its own pledges.
 * @property {BountyRow[]} [arbitrates]
 * @property {Deposit[]} [due_back] What it has paid to names with no key.
 * @property {Deposit[]} [unclaimed] What it has been paid while it has no key.
 * @property {number} [join_by] When the first of that is due.
 *
 * @typedef {{network: string, tx: string, commit?: string, chain_id?: number, contract?: string, publisher?: string,
 *   block?: number}} Anchor
 * @typedef {{path: string, chain: "bitcoin" | "ethereum", anchors: Anchor[], error?: string}} AnchorSource
 */

/**
 * @typedef {{page: string, subject: string, query: URLSearchParams}} Route From `#/page/subject?query`.
 * @typedef {{title: string, content: import("./view/dom.js").Child, live?: boolean} | {redirect: string}} View
 *   A page is drawn again when the ledger moves on, with what was typed and opened. One of the wallet is only if it is live.
 * @typedef {(ledger: import("./ledger.js").Ledger, route: Route) => Promise<View>} Page
 */

export {};

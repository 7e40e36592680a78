// Builds and checks Merkle proofs: the tree of format 1 and the trie of format 2, as pkg/merkle defines them.

import { fromHex, isHash, sha256, toHex, utf8 } from "./bytes.js";

/** @import {Branch, Step} from "../types.js" */
/** @typedef {{proof: Step[], other?: string}} Absence */

/** The height of a published branch in format 1. */
export const treeLevels = 9;

const none = "0".repeat(64);

/** @param {string} domain @param {string} hashes */
const tagged = (domain, hashes) => sha256(fromHex(toHex(utf8(domain)) + hashes));

/** @typedef {{leaf(txid: string): Promise<string>, node(left: string, right: string): Promise<string>}} Hasher */
/** @type {Hasher} */
const tree = { leaf: (txid) => sha256(txid), node: (left, right) => sha256(left + right) };
/** @type {Hasher} */
const trie = { leaf: (txid) => tagged("gitcoin/leaf/2", txid), node: (left, right) => tagged("gitcoin/node/2", left + right) };

/** @param {string} txid @param {number} i */
const isOne = (txid, i) => Boolean((parseInt(txid[i >> 2], 16) >> (3 - (i & 3))) & 1);

/** @param {Hasher} hasher @param {string} start @param {Step[]} proof */
async function fold(hasher, start, proof) {
  let hash = start;
  for (const { sibling, left } of proof) hash = await (left ? hasher.node(sibling, hash) : hasher.node(hash, sibling));
  return hash;
}

/** @param {string} txid @param {Step[]} proof */
const wellFormed = (txid, proof) => isHash(txid) && proof.length <= 256 && proof.every((s) => isHash(s.sibling));

/** Tells whether a path is the one that the bits of a txid spell. @param {string} txid @param {Step[]} proof */
const follows = (txid, proof) => proof.every((s, i) => s.left === isOne(txid, proof.length - 1 - i));

/** @param {number} format @param {string} root @param {string} txid @param {Step[]} proof */
export async function checkPresent(format, root, txid, proof) {
  if (!wellFormed(txid, proof) || (format === 2 && !follows(txid, proof))) return false;
  const hasher = format === 2 ? trie : tree;
  return (await fold(hasher, await hasher.leaf(txid), proof)) === root;
}

/** Only format 2 can show this. @param {string} root @param {string} txid @param {Absence} absence */
export async function checkAbsent(root, txid, { proof, other }) {
  if (!wellFormed(txid, proof) || !follows(txid, proof)) return false;
  if (other) return other !== txid && checkPresent(2, root, other, proof);
  return (await fold(trie, none, proof)) === root;
}

/** @param {Branch} branch @param {number} place The leaf's, within the branch. @returns {Promise<Step[]>} */
export async function treePath({ leaves, above }, place) {
  const proof = [];
  let row = await Promise.all(leaves.map(tree.leaf));
  // A short last branch of a large tree goes on pairing its node with itself.
  for (let i = place; above.length ? proof.length < treeLevels : row.length > 1; i >>= 1) {
    proof.push({ sibling: row[i ^ 1] ?? row[i], left: i % 2 === 1 });
    const below = row;
    row = await Promise.all(below.flatMap((left, j) => (j % 2 ? [] : [tree.node(left, below[j + 1] ?? left)])));
  }
  return [...proof, ...above];
}

/** @param {string[]} txids @param {number} depth @param {boolean} one */
const half = (txids, depth, one) => txids.filter((id) => isOne(id, depth) === one);

/** @param {string[]} txids @param {number} depth @returns {Promise<string>} */
async function trieHash(txids, depth) {
  if (txids.length < 2 || depth >= 256) return txids.length ? trie.leaf(txids[0]) : none;
  const [left, right] = await Promise.all([false, true].map((one) => trieHash(half(txids, depth, one), depth + 1)));
  return trie.node(left, right);
}

/** Follows a txid's bits to the place where it, another or none stands. @param {Branch} branch @param {string} txid @returns {Promise<Absence>} */
export async function triePath({ leaves, above }, txid) {
  const proof = [...above];
  let part = leaves;
  while (part.length > 1 && proof.length < 256) {
    const depth = proof.length;
    const left = isOne(txid, depth);
    proof.unshift({ sibling: await trieHash(half(part, depth, !left), depth + 1), left });
    part = half(part, depth, left);
  }
  return { proof, other: part[0] };
}

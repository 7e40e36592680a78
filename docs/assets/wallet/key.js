// A holder's Ed25519 key: signing with it, and keeping it under a passphrase.

import { fromBase64, fromHex, toBase64, utf8 } from "../proof/bytes.js";
import { attempt, BodyError } from "../proof/fields.js";
import { formatSlip, parseSlip, slipMessage } from "../proof/slip.js";
import { Problem } from "./problem.js";

/** @import {Bytes} from "../proof/bytes.js" */
/** @import {Draft} from "../proof/slip.js" */
/** @typedef {{rounds: number, salt: string, nonce: string, sealed: string}} Vault A seed under PBKDF2-SHA-256 and AES-256-GCM. */

/** PKCS #8 is the one form in which WebCrypto takes a seed alone. */
export const pkcs8Start = fromHex("302e020100300506032b657004220420");

/** Of PBKDF2, for the stored key and for a locked backup. */
export const rounds = 600_000;

/** @param {number} length */
export const random = (length) => crypto.getRandomValues(new Uint8Array(length));

export const newSeed = () => random(32);

/** @param {Bytes} seed */
const importSeed = (seed) => crypto.subtle.importKey("pkcs8", Uint8Array.of(...pkcs8Start, ...seed), "Ed25519", true, ["sign"]);

/** Returns it in base64url, as a ledger lists it. @param {Bytes} seed */
export async function publicKeyOf(seed) {
  return /** @type {string} */ ((await crypto.subtle.exportKey("jwk", await importSeed(seed))).x);
}

/** @param {Bytes} seed @param {string} message */
export const signMessage = async (seed, message) => new Uint8Array(await crypto.subtle.sign("Ed25519", await importSeed(seed), utf8(message)));

/** Returns a slip's text. It signs nothing that would read back as something else. @param {Bytes} seed @param {Draft} draft */
export async function sign(seed, draft) {
  const back = attempt(() => parseSlip(formatSlip({ ...draft, signature: new Uint8Array(64) })));
  if (back instanceof BodyError) throw new Problem(`This cannot be signed: ${back.message}.`);
  if (slipMessage(back) !== slipMessage(draft)) throw new Problem("This cannot be signed: a memo holds what a slip cannot.");
  return formatSlip({ ...draft, signature: await signMessage(seed, slipMessage(draft)) });
}

/** @param {string} passphrase @param {Bytes} salt @param {number} iterations */
async function derive(passphrase, salt, iterations) {
  // Keyboards differ in how they write one accented letter.
  const secret = await crypto.subtle.importKey("raw", utf8(passphrase.normalize("NFKC")), "PBKDF2", false, ["deriveKey"]);
  return crypto.subtle.deriveKey({ name: "PBKDF2", hash: "SHA-256", salt, iterations }, secret, { name: "AES-GCM", length: 256 }, false, ["encrypt", "decrypt"]);
}

/** @param {Bytes} seed @param {string} passphrase @returns {Promise<Vault>} */
export async function lock(seed, passphrase) {
  const [salt, iv] = [random(16), random(12)];
  const additionalData = utf8(await publicKeyOf(seed));
  const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv, additionalData }, await derive(passphrase, salt, rounds), seed);
  return { rounds, salt: toBase64(salt), nonce: toBase64(iv), sealed: toBase64(new Uint8Array(sealed)) };
}

/** Returns the seed of a public key, or nothing for a wrong passphrase. @param {{key: string, vault: Vault}} holder @param {string} passphrase */
export async function unlock({ key, vault }, passphrase) {
  const [salt, iv, sealed] = [vault.salt, vault.nonce, vault.sealed].map((text) => fromBase64(text) ?? new Uint8Array());
  const secret = await derive(passphrase, salt, vault.rounds);
  return crypto.subtle.decrypt({ name: "AES-GCM", iv, additionalData: utf8(key) }, secret, sealed).then((seed) => new Uint8Array(seed), () => undefined);
}

// Locks and unlocks a PKCS #8 key by PBES2 (RFC 8018), as `openssl pkcs8 -topk8` does.
// WebCrypto does all the cryptography. This file only writes and reads the DER around it.

import { fromHex, toHex, utf8 } from "../proof/bytes.js";
import { random, rounds } from "./key.js";
import { Problem } from "./problem.js";

/** @import {Bytes} from "../proof/bytes.js" */

const integer = 0x02;
const octets = 0x04;
const nothing = 0x05;
const identifier = 0x06;
const sequence = 0x30;

const pbes2 = "2a864886f70d01050d";
const pbkdf2 = "2a864886f70d01050c";
const hmacWithSha256 = "2a864886f70d0209";
const aes256Cbc = "60864801650304012a";

const hashes = new Map([["2a864886f70d0207", "SHA-1"], [hmacWithSha256, "SHA-256"], ["2a864886f70d020b", "SHA-512"]]);
const keyLengths = new Map([["608648016503040102", 128], [aes256Cbc, 256]]);

/** A file must not be able to keep the page busy for minutes. */
const maxRounds = 10_000_000;

export const damaged = () => new Problem("This key file is damaged or cut short. Try another copy of it.");

const otherLock = () => new Problem("This key file is locked in a way that a browser cannot open. " +
  "Lock a copy anew with “openssl pkcs8 -topk8 -v2 aes-256-cbc -in FILE -out COPY”, and load that.");

/** Writes one element, of under 256 bytes. @param {number} tag @param {...(number[] | Bytes)} parts */
function element(tag, ...parts) {
  const content = parts.flatMap((part) => [...part]);
  return [tag, ...(content.length < 128 ? [] : [0x81]), content.length, ...content];
}

/** @param {string} oid @param {number[]} parameters */
const algorithm = (oid, parameters) => element(sequence, element(identifier, fromHex(oid)), parameters);

/** Splits some bytes into the elements that they hold, each of under 64 KiB. @param {Bytes} bytes */
function elementsOf(bytes) {
  const elements = [];
  for (let at = 0; at < bytes.length;) {
    const lengthBytes = bytes[at + 1] > 0x80 ? bytes[at + 1] - 0x80 : 0;
    const start = at + 2 + lengthBytes;
    const length = lengthBytes ? parseInt(toHex(bytes.slice(at + 2, start)), 16) : bytes[at + 1];
    if (lengthBytes > 2 || !(start + length <= bytes.length)) throw damaged();
    elements.push({ tag: bytes[at], content: bytes.slice(start, start + length) });
    at = start + length;
  }
  return elements;
}

/** @param {{tag: number, content: Bytes} | undefined} found @param {number} tag */
function contentOf(found, tag) {
  if (found?.tag !== tag) throw damaged();
  return found.content;
}

/** @param {{tag: number, content: Bytes} | undefined} found */
function readAlgorithm(found) {
  const [oid, parameters] = elementsOf(contentOf(found, sequence));
  return { oid: toHex(contentOf(oid, identifier)), parameters };
}

/**
 * Other programs take the passphrase's bytes as they were typed, so this does too.
 * @param {string} passphrase @param {{salt: Bytes, iterations: number, hash: string}} kdf @param {number} length
 */
async function derive(passphrase, kdf, length) {
  const secret = await crypto.subtle.importKey("raw", utf8(passphrase), "PBKDF2", false, ["deriveKey"]);
  return crypto.subtle.deriveKey({ name: "PBKDF2", ...kdf }, secret, { name: "AES-CBC", length }, false, ["encrypt", "decrypt"]);
}

/** Returns an EncryptedPrivateKeyInfo, under PBKDF2-SHA-256 and AES-256-CBC. @param {Bytes} plain @param {string} passphrase */
export async function lockPkcs8(plain, passphrase) {
  const salt = random(16);
  const iv = random(16);
  const key = await derive(passphrase, { salt, iterations: rounds, hash: "SHA-256" }, 256);
  const sealed = new Uint8Array(await crypto.subtle.encrypt({ name: "AES-CBC", iv }, key, plain));
  // Three bytes are the shortest form of any count from 32,768 to 8,388,607.
  const count = element(integer, fromHex(rounds.toString(16).padStart(6, "0")));
  const kdf = algorithm(pbkdf2, element(sequence, element(octets, salt), count, algorithm(hmacWithSha256, element(nothing))));
  const scheme = algorithm(pbes2, element(sequence, kdf, algorithm(aes256Cbc, element(octets, iv))));
  return Uint8Array.from(element(sequence, scheme, element(octets, sealed)));
}

/**
 * Reads an EncryptedPrivateKeyInfo, and returns the function that unlocks it. For a wrong passphrase
 * that returns nothing, or now and then bytes that are no key.
 * @param {Bytes} file
 */
export function readLockedPkcs8(file) {
  const [info, data] = elementsOf(contentOf(elementsOf(file)[0], sequence));
  const scheme = readAlgorithm(info);
  if (scheme.oid !== pbes2) throw otherLock();
  const [kdf, cipher] = elementsOf(contentOf(scheme.parameters, sequence)).map(readAlgorithm);
  const length = keyLengths.get(cipher?.oid);
  if (kdf?.oid !== pbkdf2 || !length) throw otherLock();
  const [salt, count, ...optional] = elementsOf(contentOf(kdf.parameters, sequence));
  const prf = optional.find(({ tag }) => tag === sequence);
  const hash = prf ? hashes.get(readAlgorithm(prf).oid) : "SHA-1";
  const iterations = parseInt(toHex(contentOf(count, integer)), 16);
  if (!hash || !(iterations >= 1 && iterations <= maxRounds)) throw otherLock();
  const settings = { salt: contentOf(salt, octets), iterations, hash };
  const iv = contentOf(cipher.parameters, octets);
  const sealed = contentOf(data, octets);
  if (iv.length !== 16 || !sealed.length || sealed.length % 16) throw damaged();
  return async (/** @type {string} */ passphrase) => {
    const key = await derive(passphrase, settings, length);
    return crypto.subtle.decrypt({ name: "AES-CBC", iv }, key, sealed).then((plain) => new Uint8Array(plain), () => undefined);
  };
}

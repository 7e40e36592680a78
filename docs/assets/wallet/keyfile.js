// Reads and writes the key files of internal/wallet/keyfile, but for an OpenSSH key with a passphrase.

import { fromBase64, toHex, utf8 } from "../proof/bytes.js";
import { download } from "../view/dom.js";
import { pkcs8Start, publicKeyOf } from "./key.js";
import { damaged, lockPkcs8, readLockedPkcs8 } from "./pkcs8.js";
import { Problem } from "./problem.js";

/** @import {Bytes} from "../proof/bytes.js" */

const maxSize = 64 << 10;
const magic = "openssh-key-v1\0";
const keyType = "ssh-ed25519";

const otherKind = () => new Problem("This is not an Ed25519 private key, the only kind that a ledger takes.");
// Unlocking one takes bcrypt, which browsers do not offer.
const locked = () => new Problem("This OpenSSH key has a passphrase of its own, which a browser cannot open. " +
  "Make a copy, take the passphrase off the copy with “ssh-keygen -p -f COPY”, load that, and delete it.");

/** A file needs its passphrase, and none or a wrong one was given. */
export class Locked extends Problem {}

/** @param {string} label @param {number} width @param {number[] | Bytes} bytes */
function armour(label, width, bytes) {
  const lines = btoa(String.fromCharCode(...bytes)).replace(new RegExp(`.{1,${width}}`, "g"), "$&\n");
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** @param {number} n */
const uint32 = (n) => [24, 16, 8, 0].map((shift) => (n >>> shift) & 255);

/** Writes SSH strings: each has its length in front. @param {...(string | number[] | Bytes)} parts */
const strings = (...parts) => parts.map((p) => (typeof p === "string" ? utf8(p) : p)).flatMap((p) => [...uint32(p.length), ...p]);

/** Writes OpenSSH's format. @param {Bytes} seed */
async function formatKeyFile(seed) {
  const key = /** @type {Bytes} */ (fromBase64(await publicKeyOf(seed)));
  const secret = [...uint32(0), ...uint32(0), ...strings(keyType, key, [...seed, ...key], "gitcoin")];
  for (let i = 1; secret.length % 8; i++) secret.push(i);
  const bytes = [...utf8(magic), ...strings("none", "none", ""), ...uint32(1), ...strings(strings(keyType, key), secret)];
  return armour("OPENSSH PRIVATE KEY", 70, bytes);
}

/** Writes encrypted PKCS #8. @param {Bytes} seed @param {string} passphrase */
async function formatLockedKeyFile(seed, passphrase) {
  return armour("ENCRYPTED PRIVATE KEY", 64, await lockPkcs8(Uint8Array.of(...pkcs8Start, ...seed), passphrase));
}

/** @param {{name: string, key: string}} holder */
export function backupName({ name, key }, isLocked = false) {
  return `gitcoin-${name}-${key.replace(/\W|_/g, "").slice(0, 6)}${isLocked ? "-locked" : ""}.key`;
}

/** @param {{name: string, key: string}} holder @param {Bytes} seed @param {string} [passphrase] If given, it locks the file. */
export async function saveBackup(holder, seed, passphrase) {
  const file = await (passphrase ? formatLockedKeyFile(seed, passphrase) : formatKeyFile(seed));
  download(backupName(holder, Boolean(passphrase)), "application/octet-stream", file);
}

/** Reads SSH strings in a row. @param {Bytes} bytes */
function reader(bytes) {
  let at = 0;
  /** @param {number} length */
  const take = (length) => {
    if (at + length > bytes.length) throw damaged();
    return bytes.slice(at, (at += length));
  };
  const string = () => take(new DataView(take(4).buffer).getUint32(0));
  return { take, string, text: () => new TextDecoder().decode(string()) };
}

/** @param {Bytes} bytes */
async function parseOpenSSH(bytes) {
  const file = reader(bytes);
  if (toHex(file.take(magic.length)) !== toHex(utf8(magic))) throw damaged();
  const [cipher] = [file.text(), file.string(), file.string(), file.take(4)];
  const open = reader(file.string());
  if (open.text() !== keyType) throw otherKind();
  if (cipher !== "none") throw locked();
  const secret = reader(file.string());
  const [, , , pair] = [secret.take(8), secret.string(), secret.string(), secret.string()];
  const seed = pair.slice(0, 32);
  if (pair.length !== 64 || String(fromBase64(await publicKeyOf(seed))) !== String(open.string())) throw damaged();
  return seed;
}

/** @param {Bytes} bytes */
function parsePkcs8(bytes) {
  if (bytes.length !== 48 || !toHex(bytes).startsWith(toHex(pkcs8Start))) throw otherKind();
  return bytes.slice(pkcs8Start.length);
}

/** @param {Bytes} bytes @param {string} passphrase */
async function parseLockedPkcs8(bytes, passphrase) {
  const unlock = readLockedPkcs8(bytes);
  if (!passphrase) throw new Locked("This file is locked. Give its passphrase.");
  const plain = await unlock(passphrase);
  // Any key begins as a sequence, and what a wrong passphrase yields seldom does.
  if (plain?.[0] !== 0x30) throw new Locked("That is not this file’s passphrase. It may differ from your wallet’s.");
  return parsePkcs8(plain);
}

/** Returns the seed in a file. No error quotes the file. @param {Blob} file */
export async function readKeyFile(file, passphrase = "") {
  const noKey = new Problem("This is not a key file. Choose the backup that you saved when you joined, or a key that gitcoin made.");
  if (file.size > maxSize) throw noKey;
  // A key is ASCII, so this reads it in whichever encoding an editor has saved it.
  const text = String.fromCharCode(...new Uint8Array(await file.arrayBuffer()).filter((b) => b > 0 && b < 128)).trim().replace(/^["']|["']$/g, "");
  const [, label, content] = /-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*)(?:-----END)?/.exec(text) ?? [];
  if (text.startsWith("ssh-") || label?.endsWith("PUBLIC KEY")) throw new Problem("This is a public key, which cannot sign. Choose the private key’s file.");
  const bytes = fromBase64(label ? content.replace(/\s/g, "") : text);
  if (!label) {
    if (bytes?.length !== 32) throw noKey;
    return bytes;
  }
  if (!bytes) throw damaged();
  if (label === "ENCRYPTED PRIVATE KEY") return parseLockedPkcs8(bytes, passphrase);
  if (label === "OPENSSH PRIVATE KEY") return parseOpenSSH(bytes);
  if (label !== "PRIVATE KEY") throw otherKind();
  return parsePkcs8(bytes);
}

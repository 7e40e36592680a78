// Reads and writes the key files of internal/wallet/keyfile, but for those with a passphrase.

import { fromBase64, toHex, utf8 } from "../proof/bytes.js";
import { download } from "../view/dom.js";
import { pkcs8Start, publicKeyOf } from "./key.js";
import { Problem } from "./problem.js";

/** @import {Bytes} from "../proof/bytes.js" */

const maxSize = 64 << 10;
const magic = "openssh-key-v1\0";
const keyType = "ssh-ed25519";

const damaged = () => new Problem("This key file is damaged or cut short. Try another copy of it.");
const otherKind = () => new Problem("This is not an Ed25519 private key, the only kind that a ledger takes.");
// Unlocking one takes bcrypt, which browsers do not offer.
const locked = () => new Problem("This key file has a passphrase of its own, which a browser cannot open. " +
  "Make a copy, take the passphrase off the copy with “ssh-keygen -p -f COPY”, load that, and delete it.");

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
  const lines = btoa(String.fromCharCode(...bytes)).replace(/.{1,70}/g, "$&\n");
  return `-----BEGIN OPENSSH PRIVATE KEY-----\n${lines}-----END OPENSSH PRIVATE KEY-----\n`;
}

/** @param {{name: string, key: string}} holder */
export const backupName = ({ name, key }) => `gitcoin-${name}-${key.replace(/\W|_/g, "").slice(0, 6)}.key`;

/** @param {{name: string, key: string}} holder @param {Bytes} seed */
export const saveBackup = async (holder, seed) => download(backupName(holder), "application/octet-stream", await formatKeyFile(seed));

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

/** Returns the seed in a file. No error quotes the file. @param {Blob} file */
export async function readKeyFile(file) {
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
  if (label === "ENCRYPTED PRIVATE KEY") throw locked();
  if (!bytes) throw damaged();
  if (label === "OPENSSH PRIVATE KEY") return parseOpenSSH(bytes);
  if (label !== "PRIVATE KEY" || bytes.length !== 48 || !toHex(bytes).startsWith(toHex(pkcs8Start))) throw otherKind();
  return bytes.slice(pkcs8Start.length);
}

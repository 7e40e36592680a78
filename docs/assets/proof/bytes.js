// Encodings, and the two things asked of WebCrypto.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @param {string} text */
export const utf8 = (text) => new TextEncoder().encode(text);

/** @param {Bytes} bytes */
export const toHex = (bytes) => Array.from(bytes, (b) => b.toString(16).padStart(2, "0")).join("");

/** @param {string} hex */
export const fromHex = (hex) => Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));

/** @param {unknown} text @returns {text is string} */
export const isHash = (text) => typeof text === "string" && /^[0-9a-f]{64}$/.test(text);

/** Reads either alphabet, padded or not, and refuses spare bits that are set. @param {string} text */
export function fromBase64(text) {
  const plain = text.replace(/=+$/, "").replaceAll("-", "+").replaceAll("_", "/");
  if (!/^[A-Za-z0-9+/]*$/.test(plain) || plain.length % 4 === 1) return undefined;
  const binary = atob(plain);
  return btoa(binary).replace(/=+$/, "") === plain ? Uint8Array.from(binary, (c) => c.charCodeAt(0)) : undefined;
}

/** In the URL alphabet, with no padding. @param {Bytes} bytes */
export const toBase64 = (bytes) => btoa(String.fromCharCode(...bytes)).replace(/=+$/, "").replaceAll("+", "-").replaceAll("/", "_");

/** Joins fields as netstrings. @param {...string} fields */
export const frame = (...fields) => fields.map((field) => `${utf8(field).length}:${field},`).join("");

function subtle() {
  if (!crypto.subtle) throw new Error("Browsers offer cryptography only over HTTPS, or on this machine’s own address.");
  return crypto.subtle;
}

/** @param {string | Bytes} data */
export async function sha256(data) {
  return toHex(new Uint8Array(await subtle().digest("SHA-256", typeof data === "string" ? utf8(data) : data)));
}

const prime = 2n ** 255n - 19n;
const eighth = 0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n;
/** The y of each point of small order. Anyone can sign for those, and browsers differ on refusing them. */
const smallOrder = [0n, 1n, prime - 1n, eighth, prime - eighth];

/** @param {string} key In base64url. @param {string} message @param {Bytes} signature */
export async function verifySignature(key, message, signature) {
  const raw = fromBase64(key);
  if (raw?.length !== 32) return false;
  const y = BigInt(`0x${toHex(raw.slice().reverse())}`) % 2n ** 255n;
  if (y >= prime || smallOrder.includes(y)) return false;
  try {
    return await subtle().verify("Ed25519", await subtle().importKey("raw", raw, "Ed25519", false, ["verify"]), signature, utf8(message));
  } catch (error) {
    const name = error instanceof DOMException && error.name;
    if (name === "DataError") return false;
    throw name === "NotSupportedError" ? new Error("This browser cannot check Ed25519 signatures; a newer one can.") : error;
  }
}

// Reads the policy that a slip proposes, and says how it differs from the one in force.

/** @import {Ledger} from "../../ledger.js" */
/** @typedef {Record<string, unknown>} Fields A whole policy but for its funds. */

/** What a policy means by leaving a field out. docs/protocol.md lists the same. @type {Fields} */
const defaults = {
  format: 1,
  auto_merge: true,
  transfer_approval: "sender",
  quorum: "1/3",
  high_quorum: "2/3",
  council: [],
  signed_votes: false,
  key_recovery: true,
  expiry_hours: 48,
  proof_window: 100,
  max_amount: 0,
  registered_recipients_only: false,
  rules: 1,
  unclaimed_days: 0,
  signed_governance: false,
  paid_registration: false,
  slips: false,
  forge: "github",
  home: "",
  moves: 0,
  name: "",
  symbol: "",
  mute_mentions: false,
  clock_reset: "",
};

/** @param {object} written @returns {Fields} */
function complete(written) {
  const given = Object.entries(written).filter(([, value]) => value !== null);
  return { ...defaults, ...Object.fromEntries(given) };
}

/** Returns the policy in force as a slip would write it. @param {Ledger} ledger */
export const writtenPolicy = async (ledger) => ({ ...ledger.policy, council: await ledger.council() });

/** Returns every field of a POLICY line, or nothing if it is no JSON object. @param {string} line */
export function readPolicy(line) {
  try {
    const written = JSON.parse(line);
    return written && typeof written === "object" && !Array.isArray(written) ? complete(written) : undefined;
  } catch {
    return undefined;
  }
}

/** @param {Fields} policy @returns {string[]} */
export const councilOf = ({ council }) => (Array.isArray(council) ? council.map(String) : []);

/** Returns each field that would change, even one that this page does not know. @param {Ledger} ledger @param {Fields} next */
export async function differences(ledger, next) {
  const now = complete(await writtenPolicy(ledger));
  return [...new Set([...Object.keys(now), ...Object.keys(next)])]
    .map((field) => ({ field, before: now[field], after: next[field] }))
    .filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
}

/** Returns how many voters make a share such as "2/3". @param {unknown} share @param {number} voters */
export function quorumOf(share, voters) {
  const [above, below] = String(share).split("/").map(Number);
  return Math.max(1, Math.ceil((voters * above) / below));
}

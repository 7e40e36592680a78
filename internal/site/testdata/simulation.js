// A forgetful holder pays some debts, each as often as the wallet lets them without a warning or by replacing, while a
// model ledger lands whichever of their slips it can, expired and cancelled ones too.

import { transferOf } from "./assets/proof/body.js";
import { total } from "./assets/proof/fields.js";
import { parseSlip, slipId } from "./assets/proof/slip.js";
import { deriveOutputs } from "./assets/proof/transfer.js";
import { publicKeyOf } from "./assets/wallet/key.js";
import { planPayment } from "./assets/wallet/coins/order.js";
import { openWallet } from "./assets/wallet/context.js";
import { commit } from "./assets/wallet/plan.js";
import { Problem } from "./assets/wallet/problem.js";
import { load, save } from "./assets/wallet/store.js";

export async function simulate(seed, steps) {
  let state = seed * 2654435761 + 1;
  const below = (n) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % n;
  const [id, holder] = [`simulation-${seed}`, { name: "alice", key: await publicKeyOf(new Uint8Array(32)) }];
  const change = async (changes) => save(id, await load(id), changes);
  const world = { coins: [], history: [], time: 4e9 };
  const receive = () => world.coins.push({ id: (world.coins.length + 1).toString(16).padStart(64, "0"), owner: "alice", amount: 10 * (1 + below(2)) });
  const snapshot = () => {
    const { coins, history, time } = structuredClone(world);
    return {
      policy: { ledger_id: id, slips: true, expiry_hours: 1 }, summary: {}, tip: { time }, now: time,
      account: async () => ({ name: "alice", keys: [holder], history, coins: coins.filter((c) => !c.spent_by) }),
      coin: async (txid) => coins.find((c) => c.id === txid),
    };
  };
  receive();
  await change({ holder });
  const [snapshots, written, counts] = [[snapshot()], [], { signed: 0, landed: 0, twice: 0 }];

  async function pay() {
    const debt = below(4);
    try {
      // A cache may serve the snapshot before the last.
      const wallet = await openWallet(snapshots.at(below(5) ? -1 : -2) ?? snapshots[0]);
      const order = { payer: "alice", payments: [{ to: `payee-${debt}`, amount: 10, memo: `debt ${debt}` }] };
      let plan = await planPayment(wallet, order);
      if (plan.rivals) {
        if (plan.rivals.length > 1 || below(2)) return;
        plan = await planPayment(wallet, { ...order, replacing: plan.rivals[0].address });
      }
      if (plan.repeats.length) return;
      written.push(parseSlip(await commit(plan, new Uint8Array(32))));
      counts.signed++;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
    }
  }

  async function land(slip) {
    const inputs = world.coins.filter((c) => !c.spent_by && slip?.inputs.includes(c.id));
    if (inputs.length !== slip?.inputs.length) return;
    const transfer = (await slipId(slip)).slice(0, 32);
    for (const coin of inputs) coin.spent_by = transfer;
    world.coins.push(...(await deriveOutputs(transferOf(slip), total(inputs))).slice(1));
    counts[world.history.some((m) => m.to === slip.payments[0].to) ? "twice" : "landed"]++;
    world.history.push({ ...slip.payments[0], from: "alice", transfer, time: world.time });
  }

  const acts = [
    pay, pay, pay, pay, receive, receive,
    () => land(written[below(written.length || 1)]),
    () => snapshots.push(snapshot()), () => snapshots.push(snapshot()),
    () => (world.time += 4000),
    () => change({ slips: [] }),
    async () => change({ slips: (await load(id)).slips.map((e) => (below(2) ? e : { ...e, cancelled: true })) }),
  ];
  for (let i = 0; i < steps; i++) await acts[below(acts.length)]();
  for (const slip of [...written.filter(() => below(2)), ...written]) await land(slip);
  return counts;
}

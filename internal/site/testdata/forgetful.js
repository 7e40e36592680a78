// What a forgetful holder does in one browser under rules 2, with the wallet's own modules.
// Each act returns the slip that it signed, or "" if the wallet or a warning stopped it.

import { fromBase64 } from "./assets/proof/bytes.js";
import { planVoid } from "./assets/wallet/byid/plan.js";
import { reopenWallet } from "./assets/wallet/context.js";
import { planPayment, whyIrreplaceable } from "./assets/wallet/pay/review.js";
import { commit } from "./assets/wallet/plan.js";
import { Problem } from "./assets/wallet/problem.js";
import { track } from "./assets/wallet/track.js";

const orderFor = (to, amount) => ({ payer: "alice", payments: [{ to, amount, memo: "" }] });

const lastPaymentTo = async (wallet, to) => (await track(wallet)).findLast((t) => t.slip.payments?.[0].to === to);

const plans = {
  // The holder heeds no warning, and always pays both.
  followLink: (wallet, to) => planPayment(wallet, { ...orderFor(to, 10), link: to, both: true }),

  // The holder heeds warnings, and replaces a payment that is pending.
  async payByHand(wallet, to) {
    const order = orderFor(to, (await lastPaymentTo(wallet, to))?.slip.payments[0].amount ?? 10);
    let plan = await planPayment(wallet, order);
    if (plan.rivals?.length === 1 && !whyIrreplaceable(wallet.ledger, plan.rivals[0])) {
      plan = await planPayment(wallet, { ...order, replacing: plan.rivals[0].address });
    }
    return plan.repeats?.length === 0 && plan;
  },

  async correct(wallet, to) {
    const last = await lastPaymentTo(wallet, to);
    return last && planPayment(wallet, { ...orderFor(to, last.slip.payments[0].amount + 1), replacing: last.address });
  },

  async cancel(wallet, to) {
    const last = await lastPaymentTo(wallet, to);
    return last && planVoid(wallet, last.slip);
  },
};

export async function act(name, to, seed) {
  try {
    const plan = await plans[name](await reopenWallet(), to);
    return plan ? await commit(plan, fromBase64(seed)) : "";
  } catch (error) {
    if (error instanceof Problem) return "";
    throw error;
  }
}

export const beliefs = async () => (await track(await reopenWallet())).map((t) => ({ text: t.entry.text, state: t.state }));

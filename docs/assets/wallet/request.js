// The last step of joining: asking the ledger to list a key.

import { parseSlip } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { card, heading } from "../view/parts.js";
import { draftOf } from "./draft.js";
import { callout, form, redraw, submit, unlocking } from "./form.js";
import { sign } from "./key.js";
import { handOver } from "./post.js";
import { save } from "./store.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Bytes} from "../proof/bytes.js" */
/** @import {Route} from "../types.js" */

/** @param {Ledger} ledger @param {number} step From 0. */
export function progress({ hasForge, forgeName }, step) {
  return h("ol.progress", { "aria-label": "Steps" }, ["Make a key", "Save a backup", hasForge ? `Post on ${forgeName}` : "Send it in"]
    .map((label, i) => h(i < step ? "li.done" : "li", { "aria-current": i === step && "step" }, label)));
}

/** Returns a coin that spares its owner the vote, if there is one. @param {Ledger} ledger @param {string} name */
async function paidCoin(ledger, name) {
  const account = await ledger.account(name);
  return ledger.policy.paid_registration && !account?.unbound ? account?.coins[0]?.id : undefined;
}

/** Returns the coin that a request should name. One that it names stays good unless it has returned to its payer. @param {Ledger} ledger @param {string} name @param {string} [named] */
async function coinToName(ledger, name, named) {
  const coin = await paidCoin(ledger, name);
  const isHeld = (await ledger.account(name))?.coins.some(({ id }) => id === named);
  return coin && isHeld ? named : coin;
}

/** @param {Ledger} ledger @param {Holder} holder @param {Bytes} seed */
export async function signRequest(ledger, { name, key }, seed) {
  return sign(seed, draftOf(ledger, { kind: "register", from: name, key, coin: await paidCoin(ledger, name) }));
}

/** A notice of a payment links to joining, and reaches its reader before the site shows that payment. */
function siteBehind() {
  return callout("warn", h("strong", "Were you just told of a payment?"),
    h("p", "This site does not show one yet, and is often a few minutes behind. Wait here before you send anything in: ",
      "once the payment shows, you can join with no vote."));
}

/** Returns the page of someone whose key is not listed yet. @param {Ledger} ledger @param {Stored} stored @param {Holder} holder @param {Route} route */
export async function awaitListing(ledger, stored, holder, route) {
  const request = holder.request ? parseSlip(holder.request) : undefined;
  const coin = await paidCoin(ledger, holder.name);
  const kept = (await ledger.account(holder.name))?.unbound;
  const top = [heading("One step left", `Ask the ledger to list your key, as ${holder.name}.`), progress(ledger, 2)];
  if (!holder.request || !request || request.expires < ledger.now || request.coin !== (await coinToName(ledger, holder.name, request.coin))) {
    const { fields, seed } = unlocking(holder);
    const again = async () => {
      await save(ledger.policy.ledger_id, stored, { holder: { ...holder, request: await signRequest(ledger, holder, await seed()) } });
      redraw();
    };
    // The earlier request may be posted already, and be approved while this page is open.
    const live = Boolean(coin && request && !request.coin);
    const closeIt = ledger.hasForge ? " If you have posted the first one, close its issue." : "";
    const why = live ? `You have been paid meanwhile, so a new request needs no vote.${closeIt}` : "Your request to join is out of date.";
    return { live, content: [top, card("Sign a new request", form(again, [h("p", why), fields], submit("Sign")))] };
  }
  const voters = kept ? "This name is kept from before the ledger moved, so show the voters by other means that it was yours. The high quorum then votes"
    : ledger.summary.rules.has_council ? "The council then votes" : "The members then vote";
  const mayBePaid = !coin && !kept && ledger.policy.paid_registration && route.query.has("name");
  return {
    live: true,
    content: [top, mayBePaid && siteBehind(), card(ledger.hasForge ? "Post your request" : "Send your request in", h("div.form", await handOver(ledger, holder.request))),
      callout("accent", h("strong", "What happens next"),
        h("p", coin ? "You have been paid, so nobody has to vote. It takes a few minutes." : `${voters} on it, which can take days.`,
          " This page moves on by itself, and you can close it meanwhile.", ledger.hasForge && " If anything is wrong, an answer under your issue says what."))],
  };
}

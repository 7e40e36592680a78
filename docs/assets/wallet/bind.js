// After a move: ties a holder's name to their account on the new host, whose login may be any.

import { nameRule } from "../proof/fields.js";
import { parseSlip } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { card, heading } from "../view/parts.js";
import { draftOf } from "./draft.js";
import { callout, field, form, input, nameIn, redraw, submit, unlocking } from "./form.js";
import { sign } from "./key.js";
import { handOver } from "./post.js";
import { Problem } from "./problem.js";
import { save } from "./store.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */

/** Tells whether what is stored is a binding that can land at this home. @param {Ledger} ledger @param {string} request */
async function isCurrent(ledger, request) {
  const { kind, after = "", expires } = parseSlip(request);
  const [place] = await ledger.places("block", after);
  return kind === "bind" && expires >= ledger.now && place >= (ledger.summary.departures?.at(-1)?.block ?? 0);
}

/** The login is never filled in: the one that is spelled like the name may be a stranger's. @param {Ledger} ledger @param {Stored} stored @param {Holder} holder */
function signing(ledger, stored, holder) {
  const box = input({ id: "login", autocomplete: "off" });
  const { fields, seed } = unlocking(holder);
  const signIt = async () => {
    const account = nameIn(box);
    if (!nameRule(ledger.policy).takes(account)) throw new Problem(`Give your username on ${ledger.forgeName}, which is not an e-mail address.`, box);
    const taken = await ledger.nameOf(account);
    if (taken) throw new Problem(`That login has the name ${taken} on this ledger already, and an account has one name for good. Use another account.`, box);
    const request = await sign(await seed(), draftOf(ledger, { kind: "bind", from: holder.name, account }));
    await save(ledger.policy.ledger_id, stored, { holder: { ...holder, request } });
    redraw();
  };
  return form(signIt, [
    field(`Your username on ${ledger.forgeName}`, box, `Copy it from your profile’s address. It need not be ${holder.name}. Whoever has the login that you sign can take your name for good.`),
    fields,
  ], submit("Sign"));
}

/** Returns the page of a holder whose name is unbound. @param {Ledger} ledger @param {Stored} stored @param {Holder} holder */
export async function awaitBinding(ledger, stored, holder) {
  const top = heading("Bind your name", `The ledger has moved to ${ledger.forgeName}, and has kept the name ${holder.name} and its balance for you. You can pay once it knows your account there.`);
  if (!holder.request || !(await isCurrent(ledger, holder.request))) return { live: false, content: [top, card("Say which account is yours", signing(ledger, stored, holder))] };
  return {
    live: true,
    content: [top, card("Post your binding", h("div.form", await handOver(ledger, holder.request))),
      callout("accent", h("strong", "What happens next"), h("p", "Nobody has to vote. It takes a few minutes, and this page moves on by itself. If anything is wrong, an answer under your issue says what.")),
      h("details.card", h("summary", "Not your login? Do not post it, and sign another"), signing(ledger, stored, holder))],
  };
}

// Joins and pays, and tells the test what it would post.

import { lastSaved, press, seen, shown } from "./hands.js";

const passphrase = "correct horse battery";
const tell = (what, body) => fetch(`tell/${what}`, { method: "POST", body });
try {
  await shown("is waiting for dave");
  await press("Make my key", { passphrase }, "Save your backup");
  await press("Download the backup", {}, "");
  while (!seen.saved.length) await new Promise((go) => setTimeout(go, 5));
  await press("Continue", { backup: await lastSaved() }, "One step left");
  await tell("backup", await lastSaved());
  await tell("issue", document.querySelector("#post").href);
  await shown("You can spend");
  await press("Pay someone", {}, "What for");
  await press("Review", { "to-0": "bob", "amount-0": "20", "memo-0": "für café" }, "Check and sign");
  await press("Sign and go to GitHub", { passphrase }, "Post it");
  await tell("issue", seen.opened[0]);
  await shown("It has landed");
  document.querySelector(".callout a").click();
  await shown("Verified in your browser");
  await tell("end", "");
} catch (error) {
  await tell("end", `${error}`);
}

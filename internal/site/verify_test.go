package site_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// blank opens a tab in which the explorer's modules can be imported.
func blank(t *testing.T) *tab {
	files, _ := generate(t, lt.New(t, lt.Config{}))
	b := open(t, files)
	b.load("#/")
	return b
}

func TestVerifyAgreesWithTheVectors(t *testing.T) {
	vectors := json.RawMessage(lt.Must(os.ReadFile("../../testdata/vectors.json"))(t))
	got := call[struct {
		Cases  map[string]int
		Faults []string
	}](blank(t), `
		const modules = await Promise.all(["body", "bytes", "fields", "merkle", "paymentid", "slip", "transfer", "votes"].map((name) => import("./assets/proof/" + name + ".js")));
		const m = Object.assign({}, ...modules), cases = {}, faults = [];
		const expect = (kind, name, got, want) => {
			cases[kind] = (cases[kind] ?? 0) + 1;
			if (JSON.stringify(got) !== JSON.stringify(want)) faults.push(kind + ", " + name + ": " + JSON.stringify(got));
		};
		const steps = (c) => (c.steps ?? []).map((s) => ({ sibling: s.sibling, left: s.direction === "left" }));
		for (const set of args[0].sets) {
			const branch = { leaves: (set.txids ?? []).toSorted(), above: [] };
			for (const c of set.proofs ?? []) {
				expect("proof", c.why, await m.checkPresent(set.format, set.root, c.txid, steps(c)), c.valid);
				const built = async () => set.format === 2 ? (await m.triePath(branch, c.txid)).proof : m.treePath(branch, branch.leaves.indexOf(c.txid));
				if (c.valid) expect("path", c.why, await built(), steps(c));
			}
			for (const c of set.absences ?? []) expect("absence", c.why, await m.checkAbsent(set.root, c.txid, { proof: steps(c), other: c.other }), c.valid);
		}
		for (const v of args[0].transfers) {
			const body = m.tryBody(v.body);
			const verdict = body instanceof Error ? "unreadable"
				: !(await m.verifySignature(v.public_key, m.signedMessage(body), body.signature)) ? "bad-signature"
				: !(await m.checkPresent(v.format, body.root, body.inputs[0], body.proofs[0])) ? "bad-proof" : "valid";
			expect("transfer", v.name, verdict, v.verdict);
			if (verdict !== "valid") continue;
			expect("outputs", v.name, await m.deriveOutputs(body, v.funds), v.outputs.map((o) => ({ id: o.txid, owner: o.owner, amount: o.amount })));
		}
		for (const v of args[0].slips) {
			const slip = await m.readSlip(v.text);
			const verdict = slip instanceof Error ? "unreadable" : (await m.verifySignature(v.public_key, m.slipMessage(slip), slip.signature)) ? "valid" : "bad-signature";
			expect("slip", v.name, verdict, v.verdict);
			if (verdict !== "valid") continue;
			expect("written", v.name, [m.formatSlip(slip), m.slipMessage(slip), await m.slipId(slip)], [v.plain, v.message, v.proposal_id]);
			if (v.outputs) expect("outputs", v.name, await m.deriveOutputs(m.transferOf(slip), v.funds), v.outputs.map((o) => ({ id: o.txid, owner: o.owner, amount: o.amount })));
		}
		const full = { kind: "x", ledgerId: "x", from: "x", fund: "x", signers: ["x"], threshold: 1, paymentId: "x", subject: "x", arbiter: "x", deadline: 0, bounty: "x",
			inputs: ["x"], payments: [{ to: "x", amount: 1, memo: "" }],
			key: "x", coin: "x", policy: "x", account: "x", after: "x", expires: 0, signature: new Uint8Array(64) };
		expect("order", "of a slip's fields", m.namedLines(m.formatSlip(full)).map(([name]) => name), [...args[0].slip_field_order, "SIGNATURE"]);
		for (const v of args[0].payment_ids) expect("payment id", v.text, await m.derivePaymentId(v.tag, v.text, v.cancelled), v.payment_id);
		for (const v of args[0].votes) expect("vote", v.voter, m.voteMessage(v.ledger_id, v.pull, v.proposal_id), v.message);
		return { cases, faults }`, vectors)
	if t.Log(got.Cases); len(got.Cases) != 10 || len(got.Faults) > 0 {
		t.Errorf("cases %v, faults:\n%s", got.Cases, strings.Join(got.Faults, "\n"))
	}
}

// Were the two to read one text differently, Verify could vouch for what the ledger refuses.
func TestVerifyReadsBodiesAsGoDoes(t *testing.T) {
	l := lt.New(t, lt.Config{})
	bodies := []string{"", "TX_VERSION: 3"}
	for _, body := range []string{l.Pay("alice", "bob", 5, "a: b").Body, payTwo(l).Body, l.PaySlip("alice", "bob", 5, "a: b").Body} {
		for _, edit := range [][2]string{
			{"", ""}, {"\n", "\r\n"}, {"\n", "\r"}, {"\n", " \u00a0\n\u200b\ufeff"}, {"\n", "\u200b\n"}, {"\n", "\ufeff\n"}, {"\n", "\u0085\n"}, {"\n", "\u2028"},
			{": ", ":"}, {": ", "\u2060 :\t"}, {"\nFROM", "\n<!--\nFROM: eve\n-->FROM"}, {"\nFROM", "\n<!-->FROM"}, {"\nFROM", "\n<!--FROM"},
			{"\nFROM", "\nFROM: eve\nFROM"}, {"\nFROM", "\nFROM:\nFROM"}, {"\nFROM", "\nfrom: eve\nFROM"}, {"\nFROM", "\nPAY_01: eve 1\nFROM"},
			{"\nMERKLE_ROOT", "==\nMERKLE_ROOT"}, {"\nMERKLE_ROOT", "\nX"}, {"\nMERKLE", "\nX"}, {" 5", " 9007199254740992"}, {" 5", " +5"}, {"a: b", "a\x00b"},
			{"\nFROM", "\nPAID_COIN: a\nPAID_COIN: b\nFROM"}, {"\nFROM", "\nPOLICY:\nFROM"}, {"\nFROM", "\nEXPIRES: soon\nFROM"}, {":00Z", ":60Z"}, {"T12", "T24"},
			{"alice", "-alice"}, {"alice", "\u212aate"}, {"INPUT_TXIDS: ", "INPUT_TXIDS: , "}, {`"direction"`, `"direction":"left","direction"`}, {`{"sib`, `{"x":1,"sib`},
		} {
			bodies = append(bodies, strings.ReplaceAll(body, edit[0], edit[1]))
		}
	}
	got := call[[]string](blank(t), `
		const { tryBody } = await import("./assets/proof/body.js"), { signedMessage } = await import("./assets/proof/transfer.js");
		return args[0].map(tryBody).map((body) => body instanceof Error ? "" : signedMessage(body))`, bodies)
	for i, body := range bodies {
		want := ""
		if tx, err := txbody.Parse(body); err == nil {
			want = string(tx.Message())
		} else if slip, err := txbody.ParseSlip(body); err == nil {
			want = string(slip.Message())
		}
		if got[i] != want {
			t.Errorf("%q\nsigns %q, want %q", body, got[i], want)
		}
	}
}

func payTwo(l *lt.Ledger) *lt.Pull {
	return l.Spend(draft.Spend{From: "alice", Payments: []txbody.Payment{{To: "bob", Amount: 5, Memo: "a: b"}, {To: "carol", Amount: 6}}})
}

func TestVerifyRefusesAKeyThatAnyoneCanSignFor(t *testing.T) {
	key, signature := txbody.PublicKey{1}, txbody.Signature{1} // the neutral point, under which this signs everything
	if call[bool](blank(t), `
		const { fromBase64, verifySignature } = await import("./assets/proof/bytes.js");
		return verifySignature(args[0], "anything", fromBase64(args[1]))`, key.String(), signature.String()) {
		t.Error("it verifies")
	}
}

// flip changes the character that follows the last match of a pattern.
func flip(t *testing.T, data []byte, pattern string) []byte {
	t.Helper()
	matches := regexp.MustCompile(pattern).FindAllIndex(data, -1)
	if matches == nil {
		t.Fatalf("nothing matches %s", pattern)
	}
	data = bytes.Clone(data)
	if at := matches[len(matches)-1][1]; data[at] == '1' {
		data[at] = '2'
	} else {
		data[at] = '1'
	}
	return data
}

// tamper serves a site in which each shard that matches a glob is flipped.
func (b *tab) tamper(files fstest.MapFS, glob, pattern string) {
	b.t.Helper()
	tampered := maps.Clone(files)
	for _, name := range lt.Must(files.Glob("data/*/" + glob))(b.t) {
		if regexp.MustCompile(pattern).Match(files[name].Data) {
			tampered[name] = &fstest.MapFile{Data: flip(b.t, files[name].Data, pattern)}
		}
	}
	b.change(func() { b.files = tampered })
}

func (b *tab) paste(text string) {
	b.t.Helper()
	call[bool](b, `const box = document.querySelector("textarea"); box.value = args[0]; return box.dispatchEvent(new Event("input"))`, text)
	b.settle()
}

func TestVerifyTurnsRedOnATamperedTransfer(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		format ledger.Format
		pay    func(*lt.Ledger) *lt.Pull
	}{
		"version 1": {ledger.Format1, func(l *lt.Ledger) *lt.Pull { return l.Pay("alice", "bob", 5, "a: b") }},
		"version 2": {ledger.Format2, payTwo},
	} {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: inFormat(c.format)})
			pull := c.pay(l)
			l.Land(pull)
			l.Land(l.Rotate("alice", "later")) // the key of its time is no longer hers
			l.Keys["alice"] = lt.Key("later")
			files, _ := generate(t, l)
			b := open(t, files)
			b.load("#/verify")
			b.follow("#example")
			b.verdict("pass", "It has landed")
			page := "#/tx/" + strings.TrimPrefix(b.route(), "#/verify?tx=")
			b.paste(c.pay(l).Body)
			b.verdict("note", "The signature is valid", "It has not landed")

			inBody := map[string]string{
				`(AMOUNT:|PAY_1: bob) `:               "The signature does not match",
				`SIGNATURE: `:                         "The signature does not match",
				`a: `:                                 "The signature does not match",
				`MERKLE_PROOF: A...|sibling\\?":\\?"`: "A Merkle proof does not hold",
				`MERKLE_ROOT: `:                       "The Merkle root is unknown",
			}
			for pattern, want := range inBody {
				b.paste(string(flip(t, []byte(pull.Body), pattern)))
				b.verdict("fail", want)
			}
			inShard := map[string]string{
				`"owner":"bob","amount":`: "The outputs do not match", `"inputs":\[[^\]]*"amount":`: "The outputs do not match",
				`"owner":"bo`: "The outputs do not match", `"key":"`: "The signature does not match", `"author":"`: "The sender does not match",
			}
			maps.Copy(inShard, inBody)
			for pattern, want := range inShard {
				b.tamper(files, "details/0.json", pattern)
				b.load(page)
				b.verdict("fail", want)
			}
		})
	}
}

func TestVerifyOfCoins(t *testing.T) {
	for _, format := range []ledger.Format{ledger.Format1, ledger.Format2} {
		l := eventful(t, format)
		spent := l.Coins("bob")[0].ID.String()
		l.Land(l.Pay("bob", "erin", 4321, ""))
		unspent := l.Coins("erin")[0].ID.String()
		files, _ := generate(t, l)
		b := open(t, files)
		b.load("#/coin/" + unspent)
		b.verdict("pass", "It is unspent", "Its owner and amount match")
		b.visit("#/coin/" + spent)
		b.verdict(map[ledger.Format]string{1: "note", 2: "absent"}[format], "Spent by")
		b.visit("#/coin/" + someHash)
		b.verdict(map[ledger.Format]string{1: "unknown", 2: "absent"}[format], "No such coin")

		b.tamper(files, "hashes/*", `"owner":"erin","amount":`)
		b.load("#/coin/" + unspent)
		b.verdict("fail", "Its owner or amount does not match")
		b.tamper(files, "proofs/*", `"sibling":"|"leaves":\["[0-9a-f]{63}`)
		b.load("#/coin/" + unspent)
		b.verdict("fail", "The Merkle proof does not hold")
		if format == ledger.Format2 {
			b.tamper(files, "hashes/*", unspent[:63]) // the site hides the coin
			b.load("#/coin/" + unspent)
			b.verdict("fail", "The proof of absence does not hold")
		}

		withoutProofs := maps.Clone(files)
		maps.DeleteFunc(withoutProofs, func(name string, _ *fstest.MapFile) bool { return strings.Contains(name, "/proofs/") })
		b.change(func() { b.files, b.expected = withoutProofs, fromNetwork })
		b.load("#/coin/" + unspent)
		b.verdict("unknown", "The checks did not run")
	}
}

// Sizes on either side of a branch's edge, and tries so sparse that paths end above the branches.
func TestProofsBuiltFromShards(t *testing.T) {
	t.Parallel()
	b := blank(t)
	for _, size := range []int{1, 2, 3, 512, 513, 1100} {
		for _, format := range []ledger.Format{ledger.Format1, ledger.Format2} {
			holders := make([]string, size)
			for i := range holders {
				holders[i] = fmt.Sprintf("holder%d-", i)
			}
			files, _ := generate(t, lt.New(t, lt.Config{Holders: holders, Policy: inFormat(format)}))
			all := read[published](t, files, "ledger.json").TxIDs
			txids := []string{all[0], all[size/2], all[min(511, size-1)], all[size-1]}
			for i := 0; format == ledger.Format2 && i < 16; i++ {
				txids = append(txids, fmt.Sprintf("%x", i)+utxo.Hash(sha256.Sum256([]byte{byte(i)})).String()[1:])
			}
			b.change(func() { b.files = files })
			if failed := call[[]string](b, `
				const ledger = await (await import("./assets/ledger.js")).Ledger.open(), { checkCoin } = await import("./assets/proof/checks.js");
				const checks = await Promise.all(args[0].map((txid) => checkCoin(ledger, txid)));
				return args[0].filter((_, i) => checks[i].some((c) => c.outcome !== "pass"))`, txids); len(failed) > 0 {
				t.Errorf("format %d, %d coins: no proof for %q", format, size, failed)
			}
		}
	}
}

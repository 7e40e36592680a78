package ledger_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A verdictCase wants a kind, if it is valid, or else a rule.
type verdictCase struct {
	name   string
	config lt.Config
	pull   func(l *lt.Ledger) *lt.Pull
	want   string
}

func judgeAll(t *testing.T, cases []verdictCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			l := lt.New(t, c.config)
			v, err := l.Judge(c.pull(l))
			var got string
			if r := ledger.AsRefusal(err); r != nil {
				if got = string(r.Rule); r.Hint == "" || r.Message == "" {
					t.Errorf("the refusal %+v lacks its words", r)
				}
			} else if err == nil {
				got = string(v.Kind)
			}
			if got != c.want {
				t.Errorf("got %q, want %q: %v", got, c.want, err)
			}
		})
	}
}

func policy(edit func(*ledger.Policy)) lt.Config { return lt.Config{Policy: edit} }

func pay(l *lt.Ledger) *lt.Pull { return l.Pay("alice", "bob", 50, "thanks") }

// redo commits a pull request again, after an edit of its draft.
func redo(l *lt.Ledger, p *lt.Pull, edit func(*draft.Draft)) *lt.Pull {
	d := p.Draft
	d.Edits = slices.Clone(d.Edits)
	edit(&d)
	return l.Open(p.Author.Login, d)
}

func also(e object.Edit) func(*draft.Draft) {
	return func(d *draft.Draft) { d.Edits = append(d.Edits, e) }
}

func file(path string) object.Edit { return object.Edit{Path: path, Data: []byte("x")} }

// resign edits a transfer, and signs it again as it then stands.
func resign(l *lt.Ledger, p *lt.Pull, edit func(*txbody.Transfer)) *lt.Pull {
	tx := lt.Must(txbody.Parse(p.Body))(l.T)
	edit(tx)
	tx.Signature = lt.Must(txbody.Sign(lt.Key(tx.From), tx.Message()))(l.T)
	p.Body = lt.Must(txbody.Format(tx))(l.T)
	return p
}

func payout(l *lt.Ledger, n int) *lt.Pull {
	s := draft.Spend{From: "alice", Version: 2}
	for i := range n {
		s.Payments = append(s.Payments, txbody.Payment{To: fmt.Sprint("user", i), Amount: 1})
	}
	return l.Spend(s)
}

func TestTransfers(t *testing.T) {
	edited := func(edit func(*draft.Draft)) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull { return redo(l, pay(l), edit) }
	}
	resigned := func(edit func(*txbody.Transfer)) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull { return resign(l, pay(l), edit) }
	}
	by := func(a ledger.Account) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull { p := pay(l); p.Author = a; return p }
	}
	withMode := func(mode object.Mode) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull {
			p := pay(l)
			f := lt.Must(l.Repo.Stat(lt.Must(l.Repo.Commit(p.Head))(l.T).Tree, p.Edits[1].Path))(l.T)
			return redo(l, p, func(d *draft.Draft) {
				d.Edits[1] = object.Edit{Path: d.Edits[1].Path, File: object.File{Mode: mode, ID: f.ID}}
			})
		}
	}
	judgeAll(t, []verdictCase{
		{"plain", lt.Config{}, pay, "transfer"},
		{"on a Python ledger", lt.Config{Python: true}, pay, "transfer"},
		{"in format 2", policy(func(p *ledger.Policy) { p.Format = 2 }), pay, "transfer"},
		{"to 500", lt.Config{}, func(l *lt.Ledger) *lt.Pull { return payout(l, 500) }, "transfer"},
		{"version 2 with no policy file", lt.Config{Python: true}, func(l *lt.Ledger) *lt.Pull { return payout(l, 2) }, "transfer"},
		{"for another ledger", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			other := lt.New(l.T, policy(func(p *ledger.Policy) { p.LedgerID = "other" }))
			return l.Open("alice", payout(other, 2).Draft)
		}, "ledger-id"},
		{"login in another case", lt.Config{}, by(ledger.Account{Login: "ALICE"}), "transfer"},
		{"renamed sender", lt.Config{}, by(ledger.Account{Login: "alicia", ID: lt.Account("alice").ID}), "transfer"},
		{"newcomer with the login", lt.Config{}, by(ledger.Account{Login: "alice", ID: 7}), "account-id"},
		{"another author", lt.Config{}, by(lt.Account("bob")), "author"},
		{"sender with no key", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			l.Land(l.Pay("alice", "dave", 5, ""))
			return l.Pay("dave", "bob", 5, "")
		}, "no-key"},
		{"no body", lt.Config{}, edited(func(d *draft.Draft) { d.Body = "" }), "body"},
		{"too long once written plainly", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p := pay(l)
			tx := lt.Must(txbody.Parse(p.Body))(l.T)
			tx.Payments[0].Memo += strings.Repeat("s", txbody.MaxLength+1-len(p.Body))
			signature := lt.Must(txbody.Sign(lt.Key("alice"), tx.Message()))(l.T)
			p.Body = strings.NewReplacer(" thanks", tx.Payments[0].Memo, tx.Signature.String(), signature.String()).Replace(p.Body)
			return p
		}, "too-large"},
		{"a list on a full ledger of format 1", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p, filler := payout(l, 2), lt.Must(l.Repo.Stat(l.Chain.Tree(), ledger.KeysPath))(l.T)
			var edits []object.Edit
			for i := range ledger.MaxFlatCoins {
				edits = append(edits, object.Edit{Path: fmt.Sprintf("utxo/%d/%d", i%256, i), File: filler})
			}
			l.Reset(l.Commit(edits, "x"))
			return p
		}, "too-large"},
		{"memo edited", lt.Config{}, edited(func(d *draft.Draft) { d.Body = strings.Replace(d.Body, "thanks", "Thanks", 1) }), "signature"},
		{"another's coin", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			return l.Spend(draft.Spend{From: "alice", Inputs: l.Coins("bob"), Payments: []txbody.Payment{{To: "alice", Amount: 1}}})
		}, "input-owner"},
		{"spent meanwhile", lt.Config{}, func(l *lt.Ledger) *lt.Pull { p := pay(l); l.Land(l.Pay("alice", "carol", 1, "")); return p }, "input-spent"},
		{"more than the inputs", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.Payments[0].Amount = 1001 }), "funds"},
		{"invented txid", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.OutputIDs[0][0]++ }), "output-derivation"},
		{"change left out", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.OutputIDs = tx.OutputIDs[:1] }), "output-derivation"},
		{"input kept", lt.Config{}, edited(func(d *draft.Draft) { d.Edits = d.Edits[1:] }), "transfer-files"},
		{"output missing", lt.Config{}, edited(func(d *draft.Draft) { d.Edits = d.Edits[:2] }), "transfer-files"},
		{"stray coin", lt.Config{}, edited(also(file("utxo/x.json"))), "transfer-files"},
		{"stray file", lt.Config{}, edited(also(file("README.md"))), "forbidden-path"},
		{"larger coin", lt.Config{}, edited(func(d *draft.Draft) {
			d.Edits[1].Data = bytes.Replace(d.Edits[1].Data, []byte(": 50,"), []byte(": 500,"), 1)
		}), "coin-file"},
		{"padded coin", lt.Config{}, edited(func(d *draft.Draft) {
			d.Edits[1].Data = append(d.Edits[1].Data, bytes.Repeat([]byte(" "), utxo.MaxSize)...)
		}), "coin-file"},
		{"symbolic link", lt.Config{}, withMode(object.Symlink), "file-mode"},
		{"executable coin", lt.Config{}, withMode(object.Executable), "file-mode"},
		{"no proof", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.Proofs = nil }), "merkle-proof"},
		{"wrong sibling", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.Proofs[0][0].Sibling[0]++ }), "merkle-proof"},
		{"invented root", lt.Config{}, resigned(func(tx *txbody.Transfer) { tx.Root, tx.Proofs[0] = ledger.Format1.NewSet(tx.Inputs).Root(), nil }), "merkle-root"},
		{"at max_amount", policy(func(p *ledger.Policy) { p.MaxAmount = 50 }), pay, "transfer"},
		{"past max_amount", policy(func(p *ledger.Policy) { p.MaxAmount = 49 }), pay, "max-amount"},
		{"past max_amount in parts", policy(func(p *ledger.Policy) { p.MaxAmount = 2 }), func(l *lt.Ledger) *lt.Pull { return payout(l, 3) }, "max-amount"},
		{"to oneself past max_amount", policy(func(p *ledger.Policy) { p.MaxAmount = 1 }), func(l *lt.Ledger) *lt.Pull { return l.Pay("alice", "Alice", 9, "") }, "transfer"},
		{"registered recipient", policy(func(p *ledger.Policy) { p.RegisteredRecipientsOnly = true }), pay, "transfer"},
		{"unregistered recipient", policy(func(p *ledger.Policy) { p.RegisteredRecipientsOnly = true }), func(l *lt.Ledger) *lt.Pull { return payout(l, 1) }, "recipient-unregistered"},
		{"by hand, body in the commit", policy(func(p *ledger.Policy) { p.AutoMerge = false }), pay, "transfer"},
		{"by hand, another body in the commit", policy(func(p *ledger.Policy) { p.AutoMerge = false }),
			resigned(func(tx *txbody.Transfer) { tx.Payments[0].Memo = "new" }), "body-not-in-commit"},
	})
}

func TestProofWindow(t *testing.T) {
	// stale signs, lets some blocks pass, and commits on the old tip or the new.
	stale := func(blocks int, rebased bool) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull {
			p := pay(l)
			for i := range blocks {
				l.Land(l.Pay("bob", "carol", 1, ""))
				l.Land(l.Change("bob", "notes", fmt.Sprint(i)))
			}
			if rebased {
				return l.Open("alice", p.Draft)
			}
			return p
		}
	}
	for _, format := range []ledger.Format{1, 2} {
		window := func(n int) lt.Config { return policy(func(p *ledger.Policy) { p.ProofWindow, p.Format = n, format }) }
		judgeAll(t, []verdictCase{
			{"the tip alone", window(0), stale(0, false), "transfer"},
			{"the tip alone, behind", window(0), stale(1, false), "merkle-root"},
			{"where the branch began", window(1), stale(4, false), "transfer"},
			{"last of the window", window(3), stale(2, true), "transfer"},
			{"past the window", window(3), stale(3, true), "merkle-root"},
		})
	}
}

func TestKeys(t *testing.T) {
	entries := func(login string, edit func(ledger.Keys) ledger.Keys) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull {
			return l.Change(login, ledger.KeysPath, string(ledger.FormatKeys(edit(l.State().Keys))))
		}
	}
	set := func(login, name string, key txbody.PublicKey) func(*lt.Ledger) *lt.Pull {
		return entries(login, func(k ledger.Keys) ledger.Keys { return k.With(name, key) })
	}
	rotate := func(l *lt.Ledger) *lt.Pull { return l.Rotate("alice", "new") }
	judgeAll(t, []verdictCase{
		{"register", lt.Config{}, func(l *lt.Ledger) *lt.Pull { return l.Register("dave") }, "register"},
		{"register behind another", lt.Config{}, func(l *lt.Ledger) *lt.Pull { p := l.Register("dave"); l.Land(l.Register("erin")); return p }, "register"},
		{"register with no body", lt.Config{}, set("dave", "dave", lt.PublicKey("dave")), "register"},
		{"register twice", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p := set("dave", "dave", lt.PublicKey("x"))(l)
			l.Land(l.Register("dave"))
			return p
		}, "already-registered"},
		{"register again under a new login", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p := l.Register("alicia")
			p.Author.ID = lt.Account("alice").ID
			return p
		}, "author"},
		{"body of another key", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p := set("dave", "dave", lt.PublicKey("x"))(l)
			p.Body = l.Register("dave").Body
			return p
		}, "body"},
		{"for someone else", lt.Config{}, set("dave", "erin", lt.PublicKey("erin")), "author"},
		{"another's key", lt.Config{}, set("dave", "dave", lt.PublicKey("bob")), "key-taken"},
		{"weak key", lt.Config{}, set("dave", "dave", txbody.PublicKey{1}), "weak-key"},
		{"two entries", lt.Config{}, entries("dave", func(k ledger.Keys) ledger.Keys {
			return k.With("dave", lt.PublicKey("dave")).With("bob", lt.PublicKey("x"))
		}), "keys-file"},
		{"entries removed", lt.Config{}, entries("dave", func(ledger.Keys) ledger.Keys { return ledger.Keys{}.With("dave", lt.PublicKey("dave")) }), "keys-file"},
		{"rotate", lt.Config{}, rotate, "rotate"},
		{"rotate behind other blocks", lt.Config{}, func(l *lt.Ledger) *lt.Pull { p := rotate(l); l.Land(l.Rotate("bob", "x")); return p }, "rotate"},
		{"rotate signed by the new key", lt.Config{}, func(l *lt.Ledger) *lt.Pull { l.Keys["alice"] = lt.Key("new"); return rotate(l) }, "signature"},
		{"rotation replayed once the old key is back", lt.Config{}, func(l *lt.Ledger) *lt.Pull {
			p := rotate(l)
			l.Land(p)
			l.Keys["alice"] = lt.Key("new")
			l.Land(l.Rotate("alice", "alice"))
			return l.Open("alice", p.Draft)
		}, "rotation-replayed"},
		{"two rotations", lt.Config{}, func(l *lt.Ledger) *lt.Pull { p := rotate(l); l.Land(l.Rotate("alice", "other")); return p }, "outdated"},
		{"old key after a rotation", lt.Config{}, func(l *lt.Ledger) *lt.Pull { l.Land(rotate(l)); return pay(l) }, "signature"},
		{"recover", lt.Config{}, func(l *lt.Ledger) *lt.Pull { return l.Recover("alice", "new") }, "recover"},
		{"recover another's", lt.Config{}, set("bob", "alice", lt.PublicKey("new")), "author"},
		{"recovery forbidden", policy(func(p *ledger.Policy) { p.KeyRecovery = false }), set("alice", "alice", lt.PublicKey("new")), "recovery-forbidden"},
	})
}

func TestChangesAndPolicies(t *testing.T) {
	change := func(path, content string) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull { return l.Change("dave", path, content) }
	}
	propose := func(edit func(*ledger.Policy), edits ...func(*draft.Draft)) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull {
			p := l.Policy("alice", edit)
			for _, e := range edits {
				p = redo(l, p, e)
			}
			return p
		}
	}
	signed, upgrade := func(p *ledger.Policy) { p.SignedVotes = true }, func(p *ledger.Policy) { p.Format = 2 }
	accounts := func(id int64) func(*draft.Draft) {
		return also(object.Edit{Path: ledger.AccountsPath, Data: fmt.Appendf(nil, `{"alice": %d}`, id)})
	}
	behind := func(mine, theirs string) func(*lt.Ledger) *lt.Pull {
		return func(l *lt.Ledger) *lt.Pull { p := change(mine, "a")(l); l.Land(change(theirs, "b")(l)); return p }
	}
	cases := []verdictCase{
		{"docs", lt.Config{}, change("docs/a.md", "x"), "change"},
		{"registry", lt.Config{}, change(ledger.RegistryPath, "x"), "change"},
		{"near a ledger path", lt.Config{}, change("docs/utxo/block.json", "x"), "change"},
		{"nothing", lt.Config{}, func(l *lt.Ledger) *lt.Pull { return l.Open("dave", draft.Draft{}) }, "empty-change"},
		{"behind another file", lt.Config{}, behind("a", "b"), "change"},
		{"behind the same file", lt.Config{}, behind("a", "a"), "outdated"},
		{"a file where a folder came", lt.Config{}, behind("a", "a/b"), "outdated"},
		{"a folder where a file came", lt.Config{}, behind("a/b/c", "a"), "outdated"},
		{"a file in place of a folder", lt.Config{Files: []object.Edit{file("a/b")}}, func(l *lt.Ledger) *lt.Pull {
			return l.Open("dave", draft.Draft{Edits: []object.Edit{{Path: "a/b"}, file("a")}})
		}, "change"},
		{"policy", lt.Config{}, propose(signed), "policy"},
		{"policy and a file", lt.Config{}, propose(signed, also(file("a"))), "forbidden-path"},
		{"policy and a coin", lt.Config{}, propose(signed, also(file("utxo/a.json"))), "forbidden-path"},
		{"policy and accounts", lt.Config{}, propose(signed, accounts(5)), "forbidden-path"},
		{"policy deleted", lt.Config{}, propose(signed, func(d *draft.Draft) { d.Edits[0].Data = nil }), "policy-file"},
		{"new ledger id", lt.Config{}, propose(func(p *ledger.Policy) { p.LedgerID = "x" }), "policy-file"},
		{"council of strangers", lt.Config{}, propose(func(p *ledger.Policy) { p.Council = []string{"zed"} }), "policy-file"},
		{"adoption", lt.Config{Python: true}, propose(signed, also(file(".github/workflows/a.yml")), accounts(lt.Account("alice").ID)), "policy"},
		{"adoption with a wrong id", lt.Config{Python: true}, propose(signed, accounts(5)), "accounts-file"},
		{"adoption and a key", lt.Config{Python: true}, propose(signed, also(file(ledger.KeysPath))), "forbidden-path"},
		{"upgrade", lt.Config{}, propose(upgrade), "policy"},
		{"upgrade that leaves a coin", lt.Config{}, propose(upgrade, func(d *draft.Draft) { d.Edits = d.Edits[:len(d.Edits)-2] }), "format-upgrade"},
		{"upgrade that drops a coin", lt.Config{}, propose(upgrade, func(d *draft.Draft) { d.Edits = d.Edits[:len(d.Edits)-1] }), "format-upgrade"},
		{"upgrade that swaps a coin", lt.Config{}, propose(upgrade, func(d *draft.Draft) { d.Edits[2].File = d.Edits[4].File }), "format-upgrade"},
		{"downgrade", policy(upgrade), propose(func(p *ledger.Policy) { p.Format = 1 }), "format-upgrade"},
	}
	for _, path := range []string{
		"genesis/genesis.json", "genesis/x", "block.json", "block.json/x", "validators/accounts.json",
		"UTXO/x.json", "utxo./x", "utxo /x", "ut\u200cxo/x", "utxo::$INDEX_ALLOCATION/x", `utxo\x.json`, "Block.JSON", "bloc\u212a.json", "gene\u017fis/x",
		"Validators/pubkeys.json", "validators/PUBKEY~1.JSO", "VALIDA~1/policy.json", "validators/policy.json.", "docs/.GIT/config", "GIT~1/config",
	} {
		cases = append(cases, verdictCase{path, lt.Config{}, change(path, "x"), "forbidden-path"})
	}
	judgeAll(t, cases)
}

func TestAnUpgradeTakesTheCoinsOfItsDay(t *testing.T) {
	l := lt.New(t, lt.Config{})
	upgrade := l.Policy("alice", func(p *ledger.Policy) { p.Format = 2 })
	l.Land(pay(l))
	want := l.Coins("bob")
	l.Land(upgrade)
	l.Reset(l.Tip())
	if got := l.Coins("bob"); len(got) != 2 || !slices.Equal(got, want) || l.State().Policy.Format != 2 {
		t.Errorf("bob has %v, want %v", got, want)
	}
}

func TestOldVotesCannotUndoALaterChange(t *testing.T) {
	l := lt.New(t, lt.Config{})
	for _, propose := range []func(string) *lt.Pull{
		func(content string) *lt.Pull { return l.Change("dave", "a", content) },
		func(label string) *lt.Pull { return l.Recover("bob", label) },
	} {
		first := propose("one")
		approved := lt.Must(l.Judge(first))(t).ID
		l.Land(first)
		l.Land(propose("two"))
		if lt.Must(l.Judge(propose("one")))(t).ID == approved {
			t.Errorf("%s has the id that was approved before", first.Title)
		}
	}
}

func TestTheProposalIDFollowsWhatItDoes(t *testing.T) {
	l := lt.New(t, lt.Config{})
	id := func(p *lt.Pull) utxo.Hash { return lt.Must(l.Judge(p))(t).ID }
	same := []*lt.Pull{pay(l), l.Register("dave"), l.Change("dave", "a", "x")}
	other := []*lt.Pull{l.Pay("alice", "bob", 50, "other"), l.Open("dave", lt.Must(draft.Register(l.State(), "dave", lt.PublicKey("x")))(t)), l.Change("dave", "a", "y")}
	l.Land(l.Pay("bob", "carol", 1, ""), l.Register("erin"))
	for i, again := range []*lt.Pull{pay(l), l.Register("dave"), l.Change("dave", "a", "x")} {
		if id(again) != id(same[i]) || id(other[i]) == id(same[i]) {
			t.Errorf("%s: ids %s, %s and %s", again.Title, id(same[i]), id(again), id(other[i]))
		}
	}
}

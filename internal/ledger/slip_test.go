package ledger_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestSlipsThatAreRefused(t *testing.T) {
	pay := func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "bob", 50, "") }
	rotate := func(l *lt.Ledger, label string) *lt.Pull {
		p := l.KeySlip(txbody.SlipRotate, "alice", label)
		l.Land(p)
		l.Keys["alice"] = lt.Key(label)
		return p
	}
	for _, c := range []struct {
		name   string
		policy func(*ledger.Policy)
		want   ledger.Rule
		make   func(*lt.Ledger) *lt.Pull
	}{
		{"where the policy takes none", func(*ledger.Policy) {}, ledger.RuleRoad, pay},
		{"a pull request with no forge", lt.NoForge, ledger.RuleRoad, func(l *lt.Ledger) *lt.Pull { return l.Pay("alice", "bob", 1, "") }},
		{"another amount", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull { return l.Reworded(pay(l), "bob 50", "bob 60") }},
		{"a later expiry", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull { return l.Reworded(pay(l), "EXPIRES: 2026", "EXPIRES: 2027") }},
		{"replayed", lt.Slips, ledger.RuleSpent, func(l *lt.Ledger) *lt.Pull { p := pay(l); l.Land(p); return p }},
		{"a second late", lt.Slips, ledger.RuleExpired, func(l *lt.Ledger) *lt.Pull { p := pay(l); l.Now = p.Slip.Expires.Add(time.Second); return p }},
		{"posted by another", lt.Slips, ledger.RuleAuthor, func(l *lt.Ledger) *lt.Pull { p := pay(l); p.Author = lt.Account("bob"); return p }},
		{"posted by the login's next holder", lt.Slips, ledger.RuleAccount, func(l *lt.Ledger) *lt.Pull { p := pay(l); p.Author.ID++; return p }},
		{"an account with no forge", lt.NoForge, ledger.RuleAuthor, func(l *lt.Ledger) *lt.Pull { p := pay(l); p.Author = lt.Account("alice"); return p }},
		{"another ledger's", lt.Slips, ledger.RuleLedgerID, func(l *lt.Ledger) *lt.Pull {
			return pay(lt.New(l.T, lt.Config{Policy: func(p *ledger.Policy) { lt.Slips(p); p.LedgerID = "twin" }}))
		}},
		{"another ledger's registration", lt.Slips, ledger.RuleLedgerID, func(l *lt.Ledger) *lt.Pull {
			return lt.New(l.T, lt.Config{Policy: func(p *ledger.Policy) { lt.Slips(p); p.LedgerID = "twin" }}).KeySlip(txbody.SlipRegister, "dave", "dave")
		}},
		{"turned into a pull request", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			p := l.Spend(draft.Spend{Version: 2, From: "alice", Payments: pay(l).Slip.Payments})
			p.Body = strings.Replace(p.Body, lt.Must(txbody.Parse(p.Body))(l.T).Signature.String(), pay(l).Slip.Signature.String(), 1)
			return p
		}},
		{"made of a pull request", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			p := pay(l)
			p.Slip.Signature = lt.Must(txbody.Parse(l.Spend(draft.Spend{Version: 2, From: "alice", Payments: p.Slip.Payments}).Body))(l.T).Signature
			return p
		}},
		{"after a pull request for its coin", lt.Slips, ledger.RuleSpent, func(l *lt.Ledger) *lt.Pull { p := pay(l); l.Land(l.Pay("alice", "bob", 50, "")); return p }},
		{"a pull request after it", lt.Slips, ledger.RuleSpent, func(l *lt.Ledger) *lt.Pull { p := l.Pay("alice", "bob", 50, ""); l.Land(pay(l)); return p }},
		{"another's coin", lt.Slips, ledger.RuleOwner, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "alice", 1, "", l.Coins("bob")[0]) }},
		{"too much", lt.Slips, ledger.RuleFunds, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "bob", 1001, "") }},
		{"above max_amount", func(p *ledger.Policy) { lt.Slips(p); p.MaxAmount = 49 }, ledger.RuleMaxAmount, pay},
		{"a stranger paid with no forge", lt.NoForge, ledger.RuleRecipient, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "dave", 1, "") }},
		{"a key that did not sign", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			return l.Post(txbody.Slip{Kind: txbody.SlipRegister, From: "dave", Key: lt.PublicKey("erin")}, nil)
		}},
		{"a second registration", lt.NoForge, ledger.RuleRegistered, func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRegister, "alice", "eve") }},
		{"a rotation that the new key signed", lt.NoForge, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			return l.Post(txbody.Slip{Kind: txbody.SlipRotate, From: "alice", Key: lt.PublicKey("eve")}, lt.Key("eve"))
		}},
		{"a recovery of nobody", lt.Slips, ledger.RuleNoKey, func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRecover, "dave", "dave") }},
		{"a rotation once the old key is back", lt.Slips, ledger.RuleReplay, func(l *lt.Ledger) *lt.Pull { p := rotate(l, "next"); rotate(l, "alice"); return p }},
		{"a recovery once the old key is back", lt.Slips, ledger.RuleReplay, func(l *lt.Ledger) *lt.Pull {
			p := l.KeySlip(txbody.SlipRecover, "alice", "next")
			l.Land(p)
			l.Keys["alice"] = lt.Key("next")
			rotate(l, "alice")
			return p
		}},
		{"a policy once the old one is back", lt.Slips, ledger.RuleOutdated, func(l *lt.Ledger) *lt.Pull {
			p := l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 5 })
			l.Land(p)
			l.Land(l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 0 }))
			return p
		}},
		{"a policy that changes nothing", lt.Slips, ledger.RuleEmpty, func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("alice", func(*ledger.Policy) {}) }},
		{"an altered policy", lt.Slips, ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			return l.Reworded(l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 5 }), `"max_amount": 5`, `"max_amount": 6`)
		}},
		{"a policy that trusts logins with no forge", lt.NoForge, ledger.RulePolicyFile, func(l *lt.Ledger) *lt.Pull {
			return l.PolicySlip("alice", func(p *ledger.Policy) { p.SignedVotes = false })
		}},
		{"a policy with another forge", lt.Slips, ledger.RulePolicyFile, func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("alice", lt.NoForge) }},
		{"slips that a maintainer would merge", lt.Slips, ledger.RulePolicyFile, func(l *lt.Ledger) *lt.Pull {
			return l.PolicySlip("alice", func(p *ledger.Policy) { p.AutoMerge = false })
		}},
	} {
		l := lt.New(t, lt.Config{Policy: c.policy})
		_, err := l.Judge(c.make(l))
		if r := ledger.AsRefusal(err); r == nil || r.Rule != c.want || r.Hint == "" || r.Waits {
			t.Errorf("%s: %+v, want %s", c.name, err, c.want)
		}
	}
}

func TestOneCoinPaysThreeInARow(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	coin, slips := l.Coins("alice")[0], []*lt.Pull{}
	var changes []utxo.Coin
	for _, to := range []string{"bob", "carol", "dave"} {
		p := l.PaySlip("alice", to, 100, "", coin)
		coin = lt.Must(p.Slip.Transfer().Outputs(coin.Amount))(t)[1]
		slips, changes = append(slips, p), append(changes, coin)
	}
	if _, err := l.Judge(slips[2]); ledger.AsRefusal(err) == nil || !ledger.AsRefusal(err).Waits {
		t.Errorf("the last, alone: %v", err)
	}
	l.Now = slips[0].Slip.Expires // the last second
	l.Land(slips...)
	if l.Reset(l.Tip()); len(l.Coins("alice")) != 1 || l.Coins("alice")[0].Amount != 700 || l.Coins("dave")[0].Amount != 100 {
		t.Errorf("alice has %v, and dave %v", l.Coins("alice"), l.Coins("dave"))
	}
	// That coin was never in a tree, and is spent all the same.
	_, err := l.Judge(l.PaySlip("alice", "erin", 1, "", changes[0]))
	if r := ledger.AsRefusal(err); r == nil || r.Waits || !strings.Contains(r.Message, "by #2 ") {
		t.Errorf("a rival of the second: %v", err)
	}
}

func TestAKeyChangesOnceInABlock(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.KeySlip(txbody.SlipRecover, "alice", "next"))
	back := l.Recover("alice", "other")
	l.Land(l.KeySlip(txbody.SlipRecover, "alice", "alice"))
	state := ledger.Apply(l.State(), lt.Must(l.Judge(l.KeySlip(txbody.SlipRotate, "alice", "next")))(t))
	if _, err := l.Chain.Judge(state, back.Head, back.Author, back.Body); ledger.AsRefusal(err) == nil || !strings.Contains(err.Error(), "this very block") {
		t.Errorf("a second change: %v", err)
	}
}

func TestASlipUpgradesTheFormat(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.Slips = true }})
	pay, root := l.PaySlip("alice", "bob", 1, ""), lt.Must(l.Chain.Root())(t)
	l.Land(l.PolicySlip("bob", lt.Slips))
	if l.State().Policy.Format != ledger.Format2 || lt.Must(l.Chain.Root())(t) == root {
		t.Error("the format is as it was")
	}
	l.Land(pay) // it names no path and no root, so it outlives the move
}

func TestAnUnknownKindOfSlipAsksForNoUpgrade(t *testing.T) {
	_, err := ledger.ReadSlip(txbody.SlipMark + ": escrow")
	if ledger.AsRefusal(err) == nil || !errors.Is(err, txbody.ErrSlipKind) || errors.Is(err, ledger.ErrUpgrade) {
		t.Error(err)
	}
}

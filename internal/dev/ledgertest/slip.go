package ledgertest

import (
	"crypto"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Slips is a [Config.Policy] that takes slips, in format 2.
func Slips(p *ledger.Policy) { p.Format, p.Slips = ledger.Format2, true }

// NoForge is a [Config.Policy] with no forge, in format 2.
func NoForge(p *ledger.Policy) { *p = p.On(ledger.NoForge); p.Format = ledger.Format2 }

// Post completes a slip and signs it, with its author's key if signer is nil.
// The result is a [Pull] with no head.
func (l *Ledger) Post(s txbody.Slip, signer crypto.Signer) *Pull {
	l.T.Helper()
	if signer == nil {
		signer = l.key(s.From)
	}
	slip := Must(draft.Slip(l.State(), l.Tip(), l.Now, s))(l.T)
	l.check(slip.Sign(signer))
	p := &Pull{Draft: draft.Draft{Title: slip.Title(), Body: slip.String()}, Slip: slip}
	if l.State().Policy.HasForge() {
		l.pulls++
		p.Number, p.Author = l.pulls, Account(s.From)
	}
	return p
}

// PaySlip posts a transfer from some coins, or from the sender's largest.
func (l *Ledger) PaySlip(from, to string, amount utxo.Amount, memo string, inputs ...utxo.Coin) *Pull {
	l.T.Helper()
	if inputs == nil {
		inputs = l.Coins(from)[:1]
	}
	return l.Post(draft.TransferSlip(from, inputs, []txbody.Payment{{To: to, Amount: amount, Memo: memo}}), nil)
}

// KeySlip posts a slip that gives a login the [Key] of a label.
func (l *Ledger) KeySlip(kind txbody.SlipKind, login, label string) *Pull {
	l.T.Helper()
	var signer crypto.Signer
	if kind != txbody.SlipRotate {
		signer = Key(label)
	}
	return l.Post(txbody.Slip{Kind: kind, From: login, Key: PublicKey(label)}, signer)
}

// PolicySlip posts a change of policy.
func (l *Ledger) PolicySlip(login string, edit func(*ledger.Policy)) *Pull {
	l.T.Helper()
	next := l.State().Policy
	edit(&next)
	return l.Post(draft.PolicySlip(login, next), nil)
}

// FundSlip posts the creation of a fund, or an edit if it exists.
func (l *Ledger) FundSlip(login, name string, threshold int, signers ...string) *Pull {
	l.T.Helper()
	slip := txbody.Slip{Kind: txbody.SlipFundCreate, From: login, Fund: name, Signers: signers, Threshold: threshold}
	if _, exists := l.State().Policy.Fund(utxo.FundPrefix + name); exists {
		slip.Kind = txbody.SlipFundEdit
	}
	return l.Post(slip, nil)
}

// PayFromFund posts a transfer from a fund's largest coin.
func (l *Ledger) PayFromFund(login, name string, payments ...txbody.Payment) *Pull {
	l.T.Helper()
	slip := draft.TransferSlip(login, l.Coins(utxo.FundPrefix + name)[:1], payments)
	slip.Fund = name
	return l.Post(slip, nil)
}

// Reworded returns the slip of p with a part of its text replaced, and the same signature.
func (l *Ledger) Reworded(p *Pull, old, replacement string) *Pull {
	l.T.Helper()
	q := *p
	if q.Body = strings.Replace(p.Body, old, replacement, 1); q.Body == p.Body {
		l.T.Fatalf("the slip has no %q", old)
	}
	q.Slip = Must(txbody.ParseSlip(q.Body))(l.T)
	return &q
}

// FiledMove returns a move as a file, which no account has posted.
func (l *Ledger) FiledMove(login string, to ledger.Forge, home string) *Pull {
	l.T.Helper()
	id := Must(l.State().LedgerID())(l.T)
	p := l.PolicySlip(login, func(p *ledger.Policy) { *p = p.MovedTo(to, home); p.LedgerID = id })
	p.Number, p.Author = 0, ledger.Account{}
	return p
}

// BindSlip posts, from an account, the slip that binds a name to it.
func (l *Ledger) BindSlip(name string, by ledger.Account) *Pull {
	l.T.Helper()
	p := l.Post(txbody.Slip{Kind: txbody.SlipBind, From: name, Account: by.Login}, nil)
	p.Author = by
	return p
}

package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A planner tries out transfers from one purse.
type planner struct {
	*Wallet
	purse  *Purse
	set    ledger.Set
	height int64
}

// standIn signs what is only measured or rehearsed, and never leaves memory.
var standIn = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

var errTooBig = errors.New("the transfer does not fit in a pull request or a slip")

func (w *Wallet) plan(ctx context.Context, purse *Purse) (*planner, error) {
	if w.writesSlips() {
		return &planner{Wallet: w, purse: purse}, nil
	}
	index, err := w.Index(ctx)
	if err != nil {
		return nil, err
	}
	return &planner{w, purse, index.Set(), w.height()}, nil
}

// height is advisory. A block's record spares counting a long history, which a
// shallow clone does not even have.
func (w *Wallet) height() int64 {
	var recorded int64
	file, errFile := w.Clone.Stat(w.Chain.Tree(), ledger.RecordPath)
	record, errRecord := ledger.ReadFile(w.Clone, ledger.RecordPath, file, ledger.MaxRecordSize, ledger.ParseRecord)
	if tip, err := w.Clone.Commit(w.Chain.Tip()); errors.Join(err, errFile, errRecord) == nil {
		if recorded = max(record.Height, 0); len(tip.Parents) > 0 && tip.Parents[0] == record.Parent {
			return recorded
		}
	}
	if counted, err := w.Chain.Height(); err == nil {
		return counted
	}
	return recorded
}

// try picks the coins for an order, and drafts a pull request with a stand-in signature.
func (p *planner) try(o Order) (draft.Spend, draft.Draft, error) {
	spend := draft.Spend{Version: o.Version, From: p.purse.Owner, Payments: o.Payments, Height: p.height}
	total, err := (&txbody.Transfer{Payments: o.Payments}).Total()
	if err == nil && o.Inputs != nil {
		spend.Inputs, err = p.take(p.purse, o.Inputs, total)
	} else if err == nil {
		spend.Inputs, err = p.purse.Pick(total)
	}
	if err != nil {
		return spend, draft.Draft{}, err
	}
	d, err := p.measure(spend)
	return spend, d, err
}

func (p *planner) measure(spend draft.Spend) (draft.Draft, error) {
	if len(spend.Inputs) > txbody.MaxInputs {
		return draft.Draft{}, errTooBig
	}
	if p.writesSlips() {
		s, err := draft.Slip(p.State, p.Chain.Tip(), p.now(), p.slipFor(spend))
		if err == nil && utf8.RuneCountInString(s.String()) > txbody.MaxLength-issueRoom-p.voteRoom() {
			err = errTooBig
		}
		return draft.Draft{}, err
	}
	d, err := draft.Transfer(p.State, p.set, spend, standIn)
	if errors.Is(err, txbody.ErrTooLong) {
		return d, errTooBig
	}
	return d, err
}

// voteRoom returns how many characters the votes on a transfer can add to its slip.
// With no forge they are lines of its text, and the text has one limit.
func (p *planner) voteRoom() int {
	policy := p.State.Policy
	if policy.HasForge() {
		return 0
	}
	var voters []string
	if fund, isFund := policy.Fund(p.purse.Owner); isFund {
		voters = fund.Signers
	} else if policy.TransferApproval != ledger.BySender {
		voters = vote.Electorate(&p.State.Registers)
		slices.SortFunc(voters, func(a, b string) int { return len(b) - len(a) })
		voters = voters[:min(len(voters), vote.CommitteeSize)]
	}
	room := 0
	for _, name := range voters {
		room += len(txbody.FormatSlipVote(txbody.SlipVote{Voter: name}) + "\r\n")
	}
	return room
}

// explainSize finds what part of an order would fit.
func (p *planner) explainSize(o Order) error {
	whole, _, _ := p.try(o)
	err := hint.Refused(fmt.Errorf("%w: with %s from %s, it passes the limit of %s characters or %d coins", errTooBig,
		text.Count(len(o.Payments), "payment"), text.Count(len(whole.Inputs), "coin"), text.Number(txbody.MaxLength), txbody.MaxInputs))
	fitting := sort.Search(len(o.Payments), func(i int) bool {
		_, _, err := p.try(Order{Payments: o.Payments[:i+1], Version: o.Version, Inputs: o.Inputs})
		return err != nil
	})
	switch {
	case fitting > 0 && o.Lines != nil:
		return hint.With(err, "the first %d fit: split the file after line %d and send each part, or shorten the memos", fitting, o.Lines[fitting-1])
	case len(whole.Inputs) > 1 && p.Fund != "":
		return hint.With(err, "join its coins first with `gitcoin consolidate --fund %s`, or send the amount in parts",
			strings.TrimPrefix(p.purse.Owner, utxo.FundPrefix))
	case len(whole.Inputs) > 1:
		return hint.With(err, "join your coins first with `gitcoin consolidate`, or send the amount in parts")
	}
	return hint.With(err, "shorten the memo")
}

package wallet

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A payment is one wish to pay, and every transfer that was signed for it. Each
// of those conflicts with all before it that could still land, so that at
// most one of them ever does.
type payment struct {
	Version int `json:"version"`
	// Order is a hash of who pays what to whom.
	Order string `json:"order"`
	ID    string `json:"id,omitempty"`
	Again bool   `json:"again,omitempty"`
	Stage stage  `json:"stage"`
	// Touched is when a run last worked on it. It is zero once the user has
	// been told that it will not land.
	Touched time.Time `json:"touched,omitzero"`
	// Moves is the ledger's count of those at that time, and so says whose numbers its transfers have.
	Moves     int         `json:"moves,omitzero"`
	Transfers []*transfer `json:"transfers"`

	file string // empty until it is saved
}

// A stage is how much of a payment its user knows.
type stage string

const (
	begun    stage = "begun"    // the run failed, and is to be run again
	followed stage = "followed" // the user is to learn its end from status
	reported stage = "reported"
)

// A transfer is something that was signed, and where it was posted.
type transfer struct {
	Body     string    `json:"body"`
	Proposal utxo.Hash `json:"proposal_id,omitzero"`
	// Ceded says that a later payment has signed the very same. It can land only
	// once, and then counts for that one.
	Ceded bool `json:"ceded,omitempty"`

	Branch string    `json:"branch,omitempty"`
	Commit object.ID `json:"commit,omitzero"`
	Pull   int       `json:"pull,omitzero"`
	URL    string    `json:"url,omitempty"`

	tx   *txbody.Transfer
	slip *txbody.Slip // if it is one; the journal keeps apart where that went
	coin utxo.Coin    // see [ledger.FirstOutput]
}

func (t *transfer) parse() (err error) {
	if t.tx, err = txbody.Parse(t.Body); err != nil && t.Branch == "" {
		if slip, _ := txbody.ParseSlip(t.Body); slip != nil && slip.Kind == txbody.SlipTransfer {
			t.tx, t.slip, err = slip.Transfer(), slip, nil
		}
	}
	if err == nil {
		t.coin, err = ledger.FirstOutput(t.tx)
	}
	return err
}

// transferIn returns the transfer in a proposal's body, or nil.
func transferIn(pull forge.Pull) *transfer {
	t := &transfer{Body: pull.Body, Branch: pull.HeadBranch, Pull: pull.Number, URL: pull.URL}
	if t.parse() != nil {
		return nil
	}
	return t
}

func (t *transfer) order() string { return orderOf(t.tx.From, t.tx.Payments) }

// competes reports whether it spends a coin that a slip spends too.
func (t *transfer) competes(s *txbody.Slip) bool {
	return slices.ContainsFunc(t.tx.Inputs, func(id utxo.Hash) bool { return slices.Contains(s.Inputs, id) })
}

func orderOf(from string, payments []txbody.Payment) string {
	parts := []string{ledger.Fold(from)}
	for _, p := range payments {
		parts = append(parts, ledger.Fold(p.To), p.Amount.String(), draft.Defuse(p.Memo))
	}
	return digest("gitcoin/journal/1", parts...)
}

func digest(tag string, parts ...string) string {
	sum := sha256.Sum256(frame.Join(tag, parts...))
	return fmt.Sprintf("%x", sum[:16])
}

// payer returns whose coins it spends. It must have a transfer.
func (p *payment) payer() string { return p.Transfers[0].tx.From }

// own returns the transfers that count for a payment, newest first.
func (p *payment) own() []*transfer {
	own := slices.DeleteFunc(slices.Clone(p.Transfers), func(t *transfer) bool { return t.Ceded })
	slices.Reverse(own)
	return own
}

// has reports whether the very same was ever signed for a payment.
func (p *payment) has(t *transfer) bool {
	return slices.ContainsFunc(p.Transfers, func(known *transfer) bool { return known.coin == t.coin })
}

func (t *transfer) receipt() *Receipt {
	return &Receipt{
		Kind: ledger.KindTransfer, Title: t.tx.Title(), Proposal: t.Proposal, Body: t.Body,
		Branch: t.Branch, Commit: t.Commit, Pushed: t.Pull != 0, Pull: t.Pull, URL: t.URL, Slip: t.slip != nil,
	}
}

// held returns the receipt of the one of some transfers that a block holds, or nil.
func (w *Wallet) held(transfers []*transfer) (*Receipt, error) {
	for _, t := range transfers {
		r := t.receipt()
		if err := w.findBlock(t, r); err != nil {
			return nil, fmt.Errorf("cannot tell whether %s has landed: %w", t.tx.Title(), err)
		} else if !r.Block.IsZero() {
			r.Landed, r.Pushed = true, true
			return r, nil
		}
	}
	return nil, nil
}

func (w *Wallet) findBlock(t *transfer, r *Receipt) error {
	if t.slip == nil {
		l, err := w.Chain.Holding(t.tx)
		if l != nil {
			r.Block = l.Block
		}
		return err
	}
	if _, unspent, err := w.State.Coin(t.tx.Inputs[0]); unspent || err != nil {
		return err
	}
	// No date bounds the search, since a miss would pay twice.
	l, err := w.Chain.HoldingSlip(ledger.SlipID(t.slip), time.Time{})
	if l != nil {
		r.Block, r.Pull = l.Block, l.Number
	}
	return err
}

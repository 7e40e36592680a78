package journal

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Payment is one wish to pay, and every transfer that was signed for it. Each
// of those conflicts with all before it that could still land, so that at
// most one of them ever does.
type Payment struct {
	Version int `json:"version"`
	// Order is from [OrderOf].
	Order string `json:"order"`
	// ID and Again are the flags that its run was given.
	ID    string `json:"id,omitempty"`
	Again bool   `json:"again,omitempty"`
	Stage Stage  `json:"stage"`
	// Touched is when a run last worked on it. It is zero once the user has
	// been told that it will not land.
	Touched time.Time `json:"touched,omitzero"`
	// Moves is how often the ledger had moved by then, and so says whose numbers its transfers have.
	Moves     int         `json:"moves,omitzero"`
	Transfers []*Transfer `json:"transfers"`

	file string
}

// A Stage is how much of a payment its user knows.
type Stage string

// The stages.
const (
	// Begun is for a run that failed, and is to be run again.
	Begun Stage = "begun"
	// Followed is for a payment whose end the user is to learn from `gitcoin status`.
	Followed Stage = "followed"
	// Reported is for a run that ended well.
	Reported Stage = "reported"
)

// File returns where the payment is stored, or "" if it never was.
func (p *Payment) File() string { return p.file }

// Payer returns whose coins it spends. It must have a transfer.
func (p *Payment) Payer() string { return p.Transfers[0].Tx.From }

// Own returns the transfers that count for the payment, newest first.
func (p *Payment) Own() []*Transfer {
	own := slices.DeleteFunc(slices.Clone(p.Transfers), func(t *Transfer) bool { return t.Ceded })
	slices.Reverse(own)
	return own
}

// Has reports whether the very same transfer was ever signed for the payment.
func (p *Payment) Has(t *Transfer) bool { return slices.ContainsFunc(p.Transfers, t.Same) }

// GiveUp is for a payment that the user believes lost. Should it land after
// all, the same order leads to a question.
func (p *Payment) GiveUp() {
	p.Stage = Followed
	p.Touched = time.Time{}
}

func (p *Payment) decode(data []byte) error {
	if err := json.Unmarshal(data, p); err != nil {
		return err
	}
	switch {
	case p.Version == 0:
		return p.decodeUnversioned(data)
	case p.Version != version:
		return errVersion(p.Version)
	case p.Order == "" || len(p.Transfers) == 0 || slices.Contains(p.Transfers, nil):
		return errors.New("it names no transfer")
	}
	for _, t := range p.Transfers {
		if err := t.Parse(); err != nil {
			return err
		}
	}
	return nil
}

// decodeUnversioned reads a file of the first release, which is the receipt of one unfinished transfer.
func (p *Payment) decodeUnversioned(data []byte) error {
	t := new(Transfer)
	if err := json.Unmarshal(data, t); err != nil {
		return err
	}
	if err := t.Parse(); err != nil {
		return err
	}
	info, err := os.Stat(p.file)
	if err != nil {
		return err
	}
	p.Order = t.Order()
	p.Stage = Begun
	p.Touched = info.ModTime()
	p.Transfers = []*Transfer{t}
	return nil
}

func errVersion(found int) error {
	return fmt.Errorf("it has the version %d; upgrade the tools", found)
}

// A Transfer is something that was signed for a payment.
type Transfer struct {
	Body     string    `json:"body"`
	Proposal utxo.Hash `json:"proposal_id,omitzero"`
	// Ceded says that a later payment has signed the very same. It can land only
	// once, and then counts for that one.
	Ceded bool `json:"ceded,omitempty"`

	// These say where a pull request went. A slip's [Location] is kept apart.
	Branch string    `json:"branch,omitempty"`
	Commit object.ID `json:"commit,omitzero"`
	Pull   int       `json:"pull,omitzero"`
	URL    string    `json:"url,omitempty"`

	// [Transfer.Parse] sets these. Slip is nil for a pull request.
	Tx   *txbody.Transfer `json:"-"`
	Slip *txbody.Slip     `json:"-"`
	// FirstOutput is a coin that no other transfer makes.
	FirstOutput utxo.Coin `json:"-"`
}

// Parse reads the body. It returns an error if that is no transfer. The journal's own transfers are parsed already.
func (t *Transfer) Parse() error {
	tx, err := txbody.Parse(t.Body)
	if err != nil {
		slip, _ := txbody.ParseSlip(t.Body) // if it is neither, the first error stands
		if t.Branch != "" || slip == nil || slip.Kind != txbody.SlipTransfer {
			return err
		}
		tx = slip.Transfer()
		t.Slip = slip
	}
	t.Tx = tx
	t.FirstOutput, err = ledger.FirstOutput(tx)
	return err
}

// Same reports whether two transfers spend the same coins in the same way.
func (t *Transfer) Same(other *Transfer) bool { return t.FirstOutput == other.FirstOutput }

// Order returns [OrderOf] the transfer's payments.
func (t *Transfer) Order() string { return OrderOf(t.Tx.From, t.Tx.Payments) }

// OrderOf returns a hash of who pays what to whom.
func OrderOf(payer string, payments []txbody.Payment) string {
	parts := []string{ledger.Fold(payer)}
	for _, p := range payments {
		parts = append(parts, ledger.Fold(p.To), p.Amount.String(), draft.Defuse(p.Memo))
	}
	return Digest("gitcoin/journal/1", parts...)
}

// IDKey stands for a payer's id in the names of files and branches, and in issues.
func IDKey(payer, id string) string {
	return "id-" + Digest("gitcoin/id/1", strings.ToLower(payer), id)
}

// Digest returns a hash that is short enough for the name of a file.
func Digest(tag string, parts ...string) string {
	sum := sha256.Sum256(frame.Join(tag, parts...))
	return fmt.Sprintf("%x", sum[:16])
}

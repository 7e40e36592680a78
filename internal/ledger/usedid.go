package ledger

import (
	"crypto/sha256"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A UsedID is the file that a pay or a void slip leaves in the ledger for ever.
// While it stands, no other slip of that payer can land with that id.
type UsedID struct {
	// Payer is a person or a fund, in lower case.
	Payer string           `json:"payer"`
	ID    txbody.PaymentID `json:"payment_id"`
	// Kind is that of the slip. KindVoid cancelled the id, and any other paid it.
	Kind Kind `json:"kind"`
	// Proposal is the proposal id of the slip that used it.
	Proposal utxo.Hash `json:"proposal_id"`
	// Payments is the [HashPayments] of what was paid. It is zero for a cancelled id.
	Payments utxo.Hash `json:"payments,omitzero"`
}

// Cancelled reports whether a void slip used the id, so that it paid nobody.
func (u *UsedID) Cancelled() bool { return u.Kind == KindVoid }

// HashPayments returns what tells one list of payments from another, whoever
// signed it and when. The order and the memos count, and the letter case of a name does not.
func HashPayments(payments []txbody.Payment) utxo.Hash {
	parts := make([]string, 0, 3*len(payments))
	for _, p := range payments {
		parts = append(parts, Fold(p.To), p.Amount.String(), p.Memo)
	}
	return sha256.Sum256(frame.Join("gitcoin/payments/1", parts...))
}

// UsedIDPath returns where a ledger keeps a payer's id once it is used.
func UsedIDPath(payer string, id txbody.PaymentID) string {
	name := utxo.Hash(sha256.Sum256(frame.Join("gitcoin/used-id/1", Fold(payer), id.String()))).String()
	return UsedIDsDir + "/" + name[:2] + "/" + name[2:4] + "/" + name + ".json"
}

// edit returns the edit that writes the file.
func (u *UsedID) edit() object.Edit {
	return object.Edit{Path: UsedIDPath(u.Payer, u.ID), Data: strictjson.Marshal(u)}
}

// UsedID returns what has used a payer's id, or nil if the id is free. Under
// rules 1 every id is free.
func (s *State) UsedID(payer string, id txbody.PaymentID) (*UsedID, error) {
	if !s.Policy.PaysByID() {
		return nil, nil
	}
	return readJSON[UsedID](s, UsedIDPath(payer, id), maxSmallFileSize)
}

// CurrentID returns the id under which a payer pays a text now: the first of the
// text's ids that has not been cancelled. If that id has been paid, so has the
// text, and paid says by which slip. Otherwise paid is nil.
func (s *State) CurrentID(payer string, source txbody.IDSource, text string) (id txbody.PaymentID, paid *UsedID, err error) {
	for cancelled := 0; ; cancelled++ {
		id = txbody.DerivePaymentID(source, text, cancelled)
		used, err := s.UsedID(payer, id)
		if err != nil {
			return txbody.PaymentID{}, nil, err
		}
		if used == nil || !used.Cancelled() {
			return id, used, nil
		}
	}
}

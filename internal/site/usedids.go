package site

import (
	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A usedID says which slip paid or cancelled a payer's id.
type usedID struct {
	Kind     ledger.Kind `json:"kind"`
	Proposal utxo.Hash   `json:"proposal"`
	// Payments is as in [ledger.UsedID].
	Payments utxo.Hash `json:"payments,omitzero"`
	Block    int       `json:"block"` // its place in the list of blocks
	Time     int64     `json:"time"`

	// key is the payer in lower case, a colon and the id.
	key string
}

// usedIDs is every id that has been used, oldest first.
type usedIDs []usedID

// follow notes the ids that the block at a place uses up.
func (ids *usedIDs) follow(b *audit.Block, place int) {
	for _, e := range b.Entries {
		if !e.Kind.UsesID() {
			continue
		}
		used := usedID{
			Kind:     e.Kind,
			Proposal: e.ID,
			Block:    place,
			Time:     b.Time.Unix(),
			key:      ledger.Fold(e.Slip.Payer()) + ":" + e.Slip.PaymentID.String(),
		}
		if e.Transfer != nil {
			used.Payments = ledger.HashPayments(e.Transfer.Payments)
		}
		*ids = append(*ids, used)
	}
}

// write returns how many shards the table has, which is 0 if no id is used.
func (ids *usedIDs) write(out *output) int {
	if len(*ids) == 0 {
		return 0
	}
	key := func(id usedID) string { return id.key }
	return writeTable(out, "ids", *ids, len(*ids), key, func(_, id usedID) usedID { return id })
}

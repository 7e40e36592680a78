package bitcoin

import (
	"bytes"
	"context"

	"github.com/btcsuite/btcd/chainhash/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// Payout is where a closing sent a trail's coins.
type Payout struct {
	To     string `json:"to"`
	Amount int64  `json:"amount"` // in satoshis
}

// Closing is the end of a trail. Its Payout is nil unless the transaction was read.
type Closing struct {
	Txid string `json:"txid"`
	*Payout
}

// ClosingOf returns the closing that a trail lists, or nil.
func ClosingOf(trail gitmark.Trail) *Closing {
	if trail.End == nil {
		return nil
	}
	return &Closing{Txid: trail.End.String()}
}

// Close ends the trail, and pays its coins to an output script. With
// order.Replace, it takes the place of a closing that is not yet confirmed and
// of what the node never took; marks that the node has are kept.
func (m *Marker) Close(ctx context.Context, order Order, script []byte) (Result, error) {
	files, trail, unsent, err := m.catchUp(ctx, order, closedInBlock)
	if err != nil {
		return Result{}, err
	}
	var closing attempt
	switch {
	case trail.End != nil:
		closing, err = m.earlierClosing(ctx, *trail.End, script)
	case unsent != nil && !bytes.Equal(unsent.tx.TxOut[0].PkScript, script):
		err = m.unsentClosing(*unsent)
	default: // an unsent closing is signed anew, so that it pays the fee that is asked for now
		if closing, err = m.signClosing(ctx, trail, order, script); err == nil {
			trail, err = m.sendNew(ctx, trail, closing)
		}
	}
	if err != nil {
		return Result{}, err
	}
	result, err := finish(files, trail)
	result.Closed = &Closing{Txid: trail.End.String(), Payout: m.Network.payout(closing.tx)}
	return result, err
}

func (m *Marker) signClosing(ctx context.Context, trail gitmark.Trail, order Order, script []byte) (attempt, error) {
	p, err := m.gather(ctx, trail, order.Owner, nil)
	if err != nil {
		return attempt{}, err
	}
	if key, ok := gitmark.KeyIn(script); ok && p.keys[key] != nil {
		return attempt{}, fault.Refusef("that address is one of the trail's own, which no wallet can spend from").Hintf("name an address from your wallet")
	}
	tx, err := gitmark.Close(p.coins, script, order.FeeRate)
	return attempt{Added: p.added, tx: tx}, err
}

// earlierClosing returns the transaction that ended the trail, if it pays script.
func (m *Marker) earlierClosing(ctx context.Context, txid chainhash.Hash, script []byte) (attempt, error) {
	tx, err := fetch(ctx, m.Node, txid)
	if fault.IsRefusal(err) {
		return attempt{}, fault.Refusef("the trail is listed as closed, but %w", err).Hintf("if it was dropped, add --replace")
	}
	if err != nil {
		return attempt{}, err
	}
	if bytes.Equal(tx.TxOut[0].PkScript, script) {
		return attempt{tx: tx.MsgTx}, nil
	}
	hint := "its coins have left it"
	if tx.Confirmations == 0 {
		hint = "until that is in a block, --replace with a higher --fee-rate may still send the coins elsewhere"
	}
	return attempt{}, fault.Refusef("the trail is closed already, to %s", m.Network.payout(tx.MsgTx).To).Hintf("%s", hint)
}

func (m *Marker) unsentClosing(a attempt) error {
	return fault.Refusef("an earlier run signed %s, which the node does not have", m.describe(a)).
		Hintf("run close with that address to send it, or add --replace to give it up")
}

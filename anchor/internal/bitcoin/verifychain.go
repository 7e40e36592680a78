package bitcoin

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

func (v Verifier) verifyChain(ctx context.Context, trail gitmark.Trail, r *Report) error {
	ending := "unspent"
	if trail.End != nil {
		ending = "closed"
	}
	if v.Node == nil {
		r.Skip("no node was asked", "outputs", "spends", "confirmed", ending)
		return nil
	}
	marks, missing := v.checkOutputs(ctx, trail, r)
	if err := r.Add("outputs", missing, "each exists, and pays its amount to the derived key"); err != nil {
		return err
	}
	if r.HasFailed("outputs") {
		r.Skip("the outputs are not the trail's", "spends", "confirmed", ending)
		return nil
	}
	last := len(marks) - 1
	err := errors.Join(
		r.Add("spends", checkSpends(trail, marks), "each mark spends the output before it"),
		r.Add("confirmed", v.checkConfirmed(marks), fmt.Sprintf("the last mark at a depth of %d", marks[last].tx.Confirmations)),
		r.Add(ending, v.checkEnd(ctx, trail, r), "no later mark is being withheld"),
	)
	warnOfForks(trail, marks, r)
	if r.Valid {
		r.Commit, r.BlockTime = trail.Marks[last].Commit, marks[last].tx.BlockTime
	}
	return err
}

// checkOutputs returns the marks as the chain has them, if they are the trail's.
func (v Verifier) checkOutputs(ctx context.Context, trail gitmark.Trail, r *Report) ([]observed, error) {
	marks := make([]observed, len(trail.Marks))
	for i, mark := range trail.Marks {
		var err error
		if marks[i], err = observeMark(ctx, v.Node, mark); err != nil {
			return nil, fmt.Errorf("mark %d: %w", i+1, err)
		}
	}
	if err := r.derive(trail, func(n int, key gitmark.OutputKey) bool { return marks[n-1].key == key }); err != nil {
		return nil, err
	}
	if trail.Start == nil {
		if r.Form == gitmark.PlainScalar {
			return nil, fault.Refusef("a plain-scalar trail that names no starting output fits any first commit")
		}
		return marks, nil
	}
	start := *trail.Start
	if start.Key == nil {
		start.Key = new(gitmark.KeyOf(trail.Base))
	}
	if _, err := observeEntry(ctx, v.Node, start); err != nil {
		return nil, fmt.Errorf("the start: %w", err)
	}
	return marks, nil
}

func checkSpends(trail gitmark.Trail, marks []observed) error {
	for i, mark := range marks {
		if before, ok := trail.Prefix(i).Tip(); ok && !spends(mark.tx.MsgTx, before.OutPoint) {
			return fault.Refusef("mark %d does not spend %s, the output before it", i+1, before.OutPoint)
		}
		for _, deposit := range trail.Marks[i].TopUps {
			if !spends(mark.tx.MsgTx, deposit) {
				return fault.Refusef("mark %d does not spend %s, which it lists as a top-up", i+1, deposit)
			}
		}
	}
	return nil
}

func (v Verifier) checkConfirmed(marks []observed) error {
	for i, mark := range marks {
		if err := checkDepth(fmt.Sprint("mark ", i+1), mark.tx, v.Confirmations); err != nil {
			return err
		}
	}
	return nil
}

// checkDepth refuses a transaction with fewer confirmations than need, or none.
func checkDepth(what string, tx *Tx, need int64) error {
	if need = max(need, 1); tx.Confirmations < need {
		return fault.Refusef("%s is at a depth of %d, short of %d", what, tx.Confirmations, need).Hintf("wait for more blocks")
	}
	return nil
}

// checkEnd makes sure that no mark follows the last one listed: its output is
// unspent, or went to a closing.
func (v Verifier) checkEnd(ctx context.Context, trail gitmark.Trail, r *Report) error {
	tip, _ := trail.Tip()
	if trail.End == nil {
		return checkUnspent(ctx, v.Node, tip)
	}
	tx, err := fetch(ctx, v.Node, *trail.End)
	switch {
	case err != nil:
		return err
	case !spends(tx.MsgTx, tip.OutPoint):
		return fault.Refusef("the closing %s does not spend the last output, %s", trail.End, tip.OutPoint).Hintf("the trail may have been cut short")
	case !gitmark.IsClosing(tx.MsgTx):
		return fault.Refusef("transaction %s is not a closing, and may be a later mark", trail.End).Hintf("the trail may have been cut short")
	}
	network, err := NetworkNamed(trail.Network())
	if err != nil {
		return err
	}
	r.Closed.Payout = network.payout(tx.MsgTx)
	return checkDepth("the closing", tx, v.Confirmations)
}

func checkUnspent(ctx context.Context, node Node, tip gitmark.Output) error {
	unspent, err := node.Unspent(ctx, tip.OutPoint)
	if err == nil && !unspent {
		return tipSpent(tip)
	}
	return err
}

// warnOfForks names the places where a second trail could share this one's
// start. An output is spent once, but its spender may pay two derived keys.
func warnOfForks(trail gitmark.Trail, marks []observed, r *Report) {
	if trail.Start == nil {
		r.Warnf("the trail does not name the output that its first mark spends")
	}
	for i, mark := range marks {
		taproot := 0
		for _, out := range mark.tx.TxOut {
			if _, ok := gitmark.KeyIn(out.PkScript); ok {
				taproot++
			}
		}
		if taproot > 1 {
			r.Warnf("the transaction of mark %d has another Taproot output, which could carry a rival trail", i+1)
		}
	}
}

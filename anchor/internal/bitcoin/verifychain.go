package bitcoin

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

func (v Verifier) verifyChain(ctx context.Context, trail gitmark.Trail, r *Report) error {
	if v.Node == nil {
		r.Skip("no node was asked", "outputs", "spends", "confirmed", "unspent")
		return nil
	}
	marks, missing := v.checkOutputs(ctx, trail, r)
	if err := r.Add("outputs", missing, "each exists, and pays its amount to the derived key"); err != nil {
		return err
	}
	if r.HasFailed("outputs") {
		r.Skip("the outputs are not the trail's", "spends", "confirmed", "unspent")
		return nil
	}
	last := len(marks) - 1
	err := errors.Join(
		r.Add("spends", checkSpends(trail, marks), "each mark spends the output before it"),
		r.Add("confirmed", v.checkConfirmed(marks), fmt.Sprintf("the last mark at a depth of %d", marks[last].tx.Confirmations)),
		r.Add("unspent", checkUnspent(ctx, v.Node, trail.Marks[last]), "no later mark is being withheld"),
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
		if marks[i], err = observeEntry(ctx, v.Node, mark); err != nil {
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
		if before, ok := trail.Prefix(i).Tip(); ok && !mark.tx.spends(before.OutPoint) {
			return fault.Refusef("mark %d does not spend %s, the output before it", i+1, before.OutPoint)
		}
	}
	return nil
}

func (v Verifier) checkConfirmed(marks []observed) error {
	need := max(v.Confirmations, 1)
	for i, mark := range marks {
		if mark.tx.Confirmations < need {
			return fault.Refusef("mark %d is at a depth of %d, short of %d", i+1, mark.tx.Confirmations, need).
				Hintf("wait for more blocks")
		}
	}
	return nil
}

func checkUnspent(ctx context.Context, node Node, tip gitmark.Output) error {
	unspent, err := node.Unspent(ctx, tip.OutPoint)
	if err == nil && !unspent {
		return fault.Refusef("the last output, %s, is spent: the trail is out of date or was cut short", tip.OutPoint).
			Hintf("fetch the newest trail, or record the mark that spent it with: advance --txid")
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

package bitcoin

import (
	"context"
	"slices"
	"strings"

	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// Advance marks commit, unless it is the last one marked. A deposit, if one is
// given, tops the trail up: then commit is marked, be it again, unless the trail
// has that deposit already.
func (m *Marker) Advance(ctx context.Context, order Order, commit git.ID, deposit *wire.OutPoint) (Result, error) {
	files, trail, unsent, err := m.catchUp(ctx, order, inBlock)
	switch {
	case err != nil:
		return Result{}, err
	case unsent != nil:
		return Result{}, m.unsentClosing(*unsent)
	case trail.End != nil:
		return Result{}, fault.Refusef("the trail was closed by transaction %s", trail.End).
			Hintf("to start another, move %s away and run genesis with a new output", strings.Join(files.Paths, " and "))
	}
	pending, err := m.beyond(trail)
	if err != nil {
		return Result{}, err
	}
	last, marked := lastMarked(trail)
	// It takes a transaction to replace a closing, or a top-up that marks commit again.
	stuck := files.Trail.End != nil || slices.ContainsFunc(pending, func(a attempt) bool { return a.closes() || *a.Mark.Commit == commit })
	done := marked && last == commit && !stuck
	if deposit != nil {
		done = trail.HasTopUp(*deposit)
	}
	if !done {
		trail, err = m.mark(ctx, trail, order, commit, deposit)
	} else if order.Replace {
		trail, err = m.follow(ctx, files.Trail, inMempool) // nothing was replaced
	}
	if err != nil {
		return Result{}, err
	}
	return finish(files, trail)
}

func (m *Marker) mark(ctx context.Context, trail gitmark.Trail, order Order, commit git.ID, deposit *wire.OutPoint) (gitmark.Trail, error) {
	if err := m.checkNext(ctx, trail, commit); err != nil {
		return trail, err
	}
	p, err := m.gather(ctx, trail, order.Owner, deposit)
	if err != nil {
		return trail, err
	}
	tx, mark, err := gitmark.Spend(p.coins, commit, order.FeeRate)
	if err != nil {
		return trail, err
	}
	return m.sendNew(ctx, trail, attempt{Mark: &mark, Added: p.added, tx: tx})
}

// catchUp returns the trail that the next transaction extends. It finishes what
// earlier runs left undone or, to replace that, keeps what reaches the depth.
func (m *Marker) catchUp(ctx context.Context, order Order, kept depth) (files *Files, trail gitmark.Trail, unsent *attempt, err error) {
	if files, err = m.readFiles(); err != nil {
		return nil, trail, nil, err
	}
	if order.Replace {
		trail, err = m.follow(ctx, files.Trail, kept)
	} else {
		trail, unsent, err = m.resume(ctx, files.Trail)
	}
	if settled := !order.Replace || trail.End != nil; err == nil && settled && !sameTip(files.Trail, trail) {
		err = files.save(trail) // whatever becomes of the new transaction
	}
	return files, trail, unsent, err
}

// sendNew sends what was just signed, unless the node has it: a replacement that
// is run again signs the same transaction.
func (m *Marker) sendNew(ctx context.Context, trail gitmark.Trail, a attempt) (gitmark.Trail, error) {
	sent, err := m.reaches(ctx, a.tx.TxHash(), 0)
	switch {
	case err != nil:
		return trail, err
	case sent:
		return a.after(trail), m.remember(trail, &a)
	}
	return m.send(ctx, trail, a)
}

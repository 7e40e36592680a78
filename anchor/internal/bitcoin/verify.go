package bitcoin

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

// Verifier checks a trail against whichever of a history and a chain it has.
type Verifier struct {
	// Repo, if not nil, must have the marked commits in the history of Tip.
	Repo *git.Repo
	Tip  git.ID
	// Node, if not nil, must have each mark with this many confirmations.
	Node          Node
	Confirmations int64
	// Start, if not nil, is where the trail must begin.
	Start *wire.OutPoint
	// Txids asks that each mark's txid be that of the plain one-output spend,
	// even where a listed key or the node vouches for the mark.
	Txids bool
}

// Report is the verdict on a trail.
type Report struct {
	report.Report
	Network string       `json:"network"`
	Start   string       `json:"start,omitempty"`
	Form    gitmark.Form `json:"form,omitempty"` // absent unless a comparison showed it
	Marks   int          `json:"marks"`
	TopUps  []TopUp      `json:"top_ups,omitempty"`
	Closed  *Closing     `json:"closed,omitempty"`
	report.Anchor
}

// TopUp is a mark that brought coins into the trail.
type TopUp struct {
	Mark int `json:"mark"`
	// Before and After are the satoshis that the trail held.
	Before int64 `json:"before"`
	After  int64 `json:"after"`
}

// topUps also finds those of other tools, which show only in the amounts.
func topUps(trail gitmark.Trail) (all []TopUp) {
	for i, mark := range trail.Marks {
		if before, ok := trail.Prefix(i).Tip(); ok && (mark.TopUps != nil || mark.Amount > before.Amount) {
			all = append(all, TopUp{Mark: i + 1, Before: before.Amount, After: mark.Amount})
		}
	}
	return all
}

// Verify returns a verdict, or an error if it could not reach one.
func (v Verifier) Verify(ctx context.Context, trail gitmark.Trail) (*Report, error) {
	r := &Report{Network: trail.Network(), Marks: len(trail.Marks), TopUps: topUps(trail), Closed: ClosingOf(trail)}
	if trail.Start != nil {
		r.Start = trail.Start.OutPoint.String()
	}
	if err := v.checkShape(trail); err != nil {
		return r, r.Add("trail", err, "")
	}
	for _, step := range []func(context.Context, gitmark.Trail, *Report) error{v.verifyKeys, v.verifyTxids, v.verifyCommits, v.verifyChain} {
		if err := step(ctx, trail, r); err != nil {
			return nil, err
		}
	}
	if r.Form == gitmark.PlainScalar {
		r.Warnf("the plain-scalar form does not bind the order of the commits")
	}
	if trail.End != nil {
		r.Warnf("the trail is closed, so it will never cover a later commit")
	}
	return r, nil
}

func (v Verifier) checkShape(trail gitmark.Trail) error {
	if len(trail.Marks) == 0 {
		return fault.Refusef("the trail has no mark, so there is nothing to compare")
	}
	if v.Start != nil && (trail.Start == nil || trail.Start.OutPoint != *v.Start) {
		return fault.Refusef("the trail does not start at %s", v.Start).Hintf("it was replaced, or its beginning was cut off")
	}
	return trail.CheckShape()
}

// verifyKeys runs the checks that need nothing but the file.
func (v Verifier) verifyKeys(_ context.Context, trail gitmark.Trail, r *Report) error {
	listed := trail.ListedKeys()
	if listed == 0 {
		r.Skip("no mark lists one", "keys")
		return nil
	}
	if listed < len(trail.Marks) && v.Node == nil && !v.Txids {
		r.Warnf("only %d of the %d marks list a key", listed, len(trail.Marks))
	}
	return r.Add("keys", r.derive(trail, nil), fmt.Sprintf("%d listed, and each follows from the commits", listed))
}

// verifyTxids rebuilds every mark if it is asked to. Otherwise it rebuilds those
// that nothing else would check: with no node, the marks after the last listed key.
func (v Verifier) verifyTxids(_ context.Context, trail gitmark.Trail, r *Report) error {
	first := 1
	if !v.Txids {
		for i, mark := range trail.Marks {
			if mark.Key != nil {
				first = i + 2
			}
		}
		if v.Node != nil || first > len(trail.Marks) || r.HasFailed("keys") {
			return nil
		}
	}
	if first == 1 && trail.Start == nil {
		if first = 2; v.Txids || len(trail.Marks) == 1 {
			return r.Add("txids", fault.Refusef("the trail does not name the output that its first mark spends").
				Hintf("there is nothing to compare that mark's txid with: verify against a node"), "")
		}
		r.Warnf("the txid of mark 1 was not compared, since the trail does not name the output that it spends")
	}
	reached := 1
	err := r.derive(trail, func(n int, key gitmark.OutputKey) bool {
		reached = max(reached, n)
		return n < first || trail.Rebuilds(n, key)
	})
	if err != nil && !r.HasFailed("keys") {
		err = fault.Refusef("the txid of mark %d is not that of a plain spend to the key that commit %s gives", reached, trail.Marks[reached-1].Commit).
			Hintf("either the file is wrong, or the transaction has another shape: verify against a node to tell")
	}
	return r.Add("txids", err, fmt.Sprintf("%d rebuilt from the derived keys, which does not show that any was sent", len(trail.Marks)-first+1))
}

// derive notes the form that fits the trail and the evidence, if one does.
func (r *Report) derive(trail gitmark.Trail, evidence gitmark.Evidence) error {
	chain, err := trail.Derive(evidence)
	if err == nil {
		r.Form = chain.Form
	}
	return err
}

func (v Verifier) verifyCommits(ctx context.Context, trail gitmark.Trail, r *Report) error {
	if v.Repo == nil {
		r.Skip("no history was read", "commits")
		return nil
	}
	return r.Add("commits", v.checkCommits(ctx, trail),
		fmt.Sprintf("each descends from the one before, and %.12s from the last", v.Tip))
}

// checkCommits asks for more than the objects, which outlive a rewrite: each
// must be in the history that is being judged.
func (v Verifier) checkCommits(ctx context.Context, trail gitmark.Trail) error {
	history, err := v.Repo.History(ctx, v.Tip)
	if err != nil {
		return err
	}
	for i, mark := range trail.Marks {
		if !slices.Contains(history, *mark.Commit) {
			return fault.Refusef("mark %d names commit %s, which is not in the history of %.12s", i+1, mark.Commit, v.Tip).
				Hintf("unless this clone is behind, the history was rewritten after that mark")
		}
		if i == 0 {
			continue
		}
		if ok, err := v.Repo.Descends(ctx, *mark.Commit, *trail.Marks[i-1].Commit); err != nil {
			return err
		} else if !ok {
			return fault.Refusef("mark %d names commit %s, which does not descend from that of mark %d", i+1, mark.Commit, i)
		}
	}
	return nil
}

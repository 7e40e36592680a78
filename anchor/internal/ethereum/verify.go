package ethereum

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

// Verifier checks a clone against the checkpoints of some sources.
type Verifier struct {
	Chain   *Chain
	Repo    *git.Repo
	Records *Records
	Sources []Source
}

// Report is the verdict on a clone.
type Report struct {
	report.Report
	Network     string   `json:"network"`
	Sources     []Source `json:"sources"`
	Checkpoints int      `json:"checkpoints"`
	report.Anchor
}

// Verify returns a verdict on whether every checkpoint is in the history of the
// tips, or an error if it could not reach one.
func (v Verifier) Verify(ctx context.Context, tips []git.ID) (*Report, error) {
	published, absent := v.Chain.checkpoints(ctx, v.Sources)
	r := &Report{Network: v.Chain.Network.Name, Sources: append([]Source{}, v.Sources...), Checkpoints: len(published)}
	if err := r.Add("chain", absent, "the contract's code is ours, and each checkpoint has its event"); err != nil {
		return nil, err
	}
	if r.HasFailed("chain") {
		r.Skip("no checkpoint could be read", "list", "commits", "roots")
		return r, nil
	}
	if err := errors.Join(v.verifyList(published, r), v.verifyHistory(ctx, published, tips, r)); err != nil {
		return nil, err
	}
	if !r.Valid {
		return r, nil
	}
	last := slices.MaxFunc(published, byBlock)
	var err error
	r.Commit = &last.Commit
	r.BlockTime, err = v.Chain.blockTime(ctx, last.Block)
	return r, err
}

func byBlock(a, b Record) int { return cmp.Compare(a.Block, b.Block) }

// verifyList checks the work tree's list, which is what the explorer shows.
func (v Verifier) verifyList(published []Record, r *Report) error {
	unlisted := slices.Clone(published)
	others := 0
	for i, record := range v.Records.All {
		if record.ChainID != v.Chain.Network.ChainID || !slices.Contains(v.Sources, record.Source) {
			others++
			continue
		}
		if !slices.Contains(published, record) {
			return r.Add("list", fault.Refusef("entry %d of %s, for commit %s, is not what the chain holds", i+1, RecordsPath, record.Commit).
				Hintf("remove the entry, or have its publisher run checkpoint on that commit, which corrects it"), "")
		}
		unlisted = slices.DeleteFunc(unlisted, record.sameCheckpoint)
	}
	if others > 0 {
		r.Warnf("not checked, being of another chain or publisher: %d of the list's entries", others)
	}
	if len(unlisted) > 0 {
		r.Warnf("checked, but missing from %s: %d of the checkpoints", RecordsPath, len(unlisted))
	}
	if others == len(v.Records.All) {
		r.Skip("it has no entry to compare", "list")
		return nil
	}
	return r.Add("list", nil, "each entry of "+RecordsPath+" is on the chain")
}

func (v Verifier) verifyHistory(ctx context.Context, published []Record, tips []git.ID, r *Report) error {
	if err := r.Add("commits", v.checkCommits(ctx, published, tips), "each is in this history"); err != nil {
		return err
	}
	if r.HasFailed("commits") {
		r.Skip("a commit is missing", "roots")
		return nil
	}
	for _, record := range published {
		if _, err := v.ancestors(ctx, record); err != nil {
			return r.Add("roots", err, "")
		}
	}
	return r.Add("roots", nil, fmt.Sprintf("%d recomputed from this clone", len(published)))
}

func (v Verifier) checkCommits(ctx context.Context, published []Record, tips []git.ID) error {
	history, err := v.Repo.History(ctx, tips...)
	if err != nil {
		return err
	}
	for _, record := range published {
		if !slices.Contains(history, record.Commit) {
			return fault.Refusef("block %d checkpointed commit %s, which is not in this history", record.Block, record.Commit).
				Hintf("unless this clone is behind or the commit is on another branch (add a --rev), the history was rewritten")
		}
	}
	return nil
}

// ancestors returns the commits under a checkpoint's root, if it is the true one.
func (v Verifier) ancestors(ctx context.Context, record Record) ([]git.ID, error) {
	history, err := v.Repo.History(ctx, record.Commit)
	if err != nil {
		return nil, err
	}
	if root := contract.Root(history); root != record.Root {
		return nil, fault.Refusef("block %d stores the root %s for commit %s, whose ancestry gives %s", record.Block, record.Root, record.Commit, root).
			Hintf("the publisher's claim is false: trust no proof against it")
	}
	return history, nil
}

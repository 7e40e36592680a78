package audit

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A side is the audit of a line from where it leaves one that has passed.
type side struct {
	fork    object.ID
	line    []object.ID // from the fork on
	passed  []*result
	failure *Finding
}

// good returns the last commit that passed.
func (s *side) good() object.ID {
	if len(s.passed) == 0 {
		return s.fork
	}
	return s.passed[len(s.passed)-1].commit
}

// blocks returns the blocks that passed.
func (s *side) blocks() []*Block {
	var blocks []*Block
	for _, res := range s.passed {
		blocks = append(blocks, res.block)
	}
	return blocks
}

// replaySide audits the line up to tip, from the last commit that it shares
// with that of a good one. If they share no ledger, nothing passes or fails.
func replaySide(ctx context.Context, repo *gitdb.Repo, good, tip object.ID) (*side, error) {
	return replayFrom(ctx, repo, good, tip, (*replayer).resume)
}

func replayFrom(ctx context.Context, repo *gitdb.Repo, good, tip object.ID, first func(*replayer) error) (*side, error) {
	s, c, err := openSide(repo, good, tip)
	if err != nil || c == nil {
		return s, err
	}
	return s, follow(ctx, c, first, s.line, s.accept)
}

// openSide returns a side that has yet to be replayed, and a chain at its fork.
// The chain is nil if the two lines share no ledger.
func openSide(repo *gitdb.Repo, good, tip object.ID) (*side, *chain.Chain, error) {
	fork, err := chain.Fork(repo, good, tip)
	if err != nil {
		return nil, nil, err
	}
	line, err := chain.Line(repo, tip, fork)
	if err != nil {
		return nil, nil, err
	}
	s := &side{fork: fork, line: line}
	if fork.IsZero() {
		return s, nil, nil
	}
	c, err := chain.At(repo, fork)
	if err != nil {
		return nil, nil, err
	}
	founded, err := chain.HoldsCoin(repo, c.Tree())
	if err != nil || !founded {
		return s, nil, err
	}
	return s, c, nil
}

// accept takes in the result of one block of the side.
func (s *side) accept(_ int, res *result) {
	if res.err != nil {
		s.failure = &res.findings[0]
	} else if res.block != nil {
		s.passed = append(s.passed, res)
	}
}

// follow is replay, but before it reports a failure it goes on through the
// blocks that the failed commits of the line have merged and put aside.
//
// Stored repairs go back to the last block that this passes, so what it finds
// must never change. [lastGood] goes on from there.
func follow(ctx context.Context, c *chain.Chain, first func(*replayer) error, line []object.ID, accept func(int, *result)) error {
	var failed *result
	var passed int
	err := replay(ctx, c, first, line, func(done int, res *result) {
		if res.err != nil {
			failed = res
			return
		}
		passed = done
		accept(done, res)
	})
	if err != nil || failed == nil {
		return err
	}
	if passed > 0 {
		err = rescue(ctx, c.Repo, line[passed-1:], func(res *result) { accept(passed, res) })
	}
	accept(passed+1, failed)
	return err
}

// rescue takes a line whose first commit alone has passed.
func rescue(ctx context.Context, repo *gitdb.Repo, line []object.ID, accept func(*result)) error {
	good, failed := line[0], map[object.ID]bool{}
	for i, id := range line[1:] {
		before := line[i]
		failed[id] = true
		commit, err := repo.Commit(id)
		if err != nil {
			return err
		}
		for _, other := range commit.Parents {
			if fork, err := chain.Fork(repo, before, other); err != nil {
				return err
			} else if fork == other || failed[fork] {
				continue
			}
			s, err := replaySide(ctx, repo, good, other)
			if err != nil {
				return err
			}
			if landed, err := s.landed(repo, good, before, id); err != nil {
				return err
			} else if landed {
				for _, res := range s.passed {
					accept(res)
				}
				good = s.good()
			}
		}
	}
	return nil
}

// landed reports whether a side that a merge brings was main, and goes on from
// the ledger of a good commit. Else it is a rival, or a proposal that was merged badly.
func (s *side) landed(repo *gitdb.Repo, good, before, merge object.ID) (bool, error) {
	if wasMain, err := s.wasMain(repo, before, merge); err != nil || !wasMain {
		return false, err
	}
	return inspect.SameLedger(repo, s.fork, good)
}

// wasMain reports whether a side has blocks that once landed. Else it is a
// proposal, which may lack its votes. Merge is the commit that brings the side,
// and before is the one that merge follows.
func (s *side) wasMain(repo *gitdb.Repo, before, merge object.ID) (bool, error) {
	changes := func(e Entry) bool { return e.Kind != ledger.KindChange }
	isBlock := func(r *result) bool { return r.block.Recorded || slices.ContainsFunc(r.block.Entries, changes) }
	if !slices.ContainsFunc(s.passed, isBlock) {
		return false, nil
	}
	for _, res := range s.passed {
		commit, err := repo.Commit(res.commit)
		if err != nil || res.block.Recorded || commit.Reapplied || inspect.PullOf(commit.Message) != 0 {
			return err == nil, err // settle or the forge put it on main
		}
	}
	if repair, err := inspect.IsRepair(repo, merge); err != nil || repair {
		return repair, err
	}
	return inspect.SameLedger(repo, before, merge)
}

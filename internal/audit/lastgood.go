package audit

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// lastGood returns the block that the repair of a failed tip restores. Passed
// is the last block that the audit of that tip passes, and failed is the commit
// at which it stops.
//
// Every commit that the tip reaches is on the tip's own line, or on the line of
// a parent that some merge passes over. So the search tries each of those
// lines, at any depth, and no arrangement of merges can hide a block from it.
// A line takes over if it has done all that the best one so far has, and more.
// Of two lines that each did something of their own, the first stays.
func lastGood(ctx context.Context, repo *gitdb.Repo, tip, passed, failed object.ID) (object.ID, error) {
	c, err := chain.At(repo, passed)
	if err != nil {
		return object.ID{}, err
	}
	commits, err := c.Beyond(tip)
	if err != nil {
		return object.ID{}, err
	}
	search := &goodSearch{
		repo:   repo,
		good:   passed,
		beyond: map[object.ID]bool{},
		failed: map[object.ID]bool{failed: true},
	}
	for _, commit := range commits {
		search.beyond[commit.ID] = true
		if err := search.tryParents(ctx, commit); err != nil {
			return object.ID{}, err
		}
	}
	return search.good, nil
}

// A goodSearch is the state of one call of [lastGood].
type goodSearch struct {
	repo *gitdb.Repo
	// good is the end of the best line so far.
	good object.ID
	// beyond has the commits seen so far that the passed block does not reach.
	beyond map[object.ID]bool
	// failed has commits whose line is known to fail. The part of such a line
	// that passes has been tried.
	failed map[object.ID]bool
}

// tryParents tries the line of each parent that a commit does not follow.
func (g *goodSearch) tryParents(ctx context.Context, merge *gitdb.Commit) error {
	if len(merge.Parents) < 2 {
		return nil
	}
	before, err := chain.Previous(g.repo, merge.ID)
	if err != nil {
		return err
	}
	for _, head := range merge.Parents {
		if head == before || !g.beyond[head] {
			continue
		}
		s, err := g.replayLine(ctx, head)
		if err != nil {
			return err
		}
		wasMain, err := s.wasMain(g.repo, before, merge.ID)
		if err != nil {
			return err
		}
		if !wasMain {
			continue
		}
		better, err := g.isBetter(ctx, s)
		if err != nil {
			return err
		}
		if better {
			g.good = s.good()
		}
	}
	return nil
}

// replayLine audits the line of a head from where it leaves the best one. The
// side is empty if that line has been tried, or is of another ledger.
func (g *goodSearch) replayLine(ctx context.Context, head object.ID) (*side, error) {
	tried, err := g.hasFailed(head)
	if err != nil || tried {
		return new(side), err
	}
	s, c, err := openSide(g.repo, g.good, head)
	if err != nil || c == nil {
		return s, err
	}
	// A commit that is too large to read is no valid block, and ends the line.
	err = replay(ctx, c, (*replayer).resume, s.line, s.accept)
	if err != nil && !errors.Is(err, object.ErrTooLarge) {
		return nil, err
	}
	if s.failure != nil {
		g.failed[s.failure.Commit] = true
	}
	return s, nil
}

// hasFailed reports whether the line of a head is known to fail.
func (g *goodSearch) hasFailed(head object.ID) (bool, error) {
	var walked []object.ID
	for id, err := range chain.Back(g.repo, head) {
		if err != nil || !g.beyond[id] {
			return false, err
		}
		if g.failed[id] {
			for _, later := range walked {
				g.failed[later] = true
			}
			return true, nil
		}
		walked = append(walked, id)
	}
	return false, nil
}

// isBetter reports whether a side has done all that the best line has, and
// more. So a copy of a block is no rival: anyone can make one from its record.
func (g *goodSearch) isBetter(ctx context.Context, s *side) (bool, error) {
	addsNothing, err := s.isDoneBy(ctx, g.repo, g.good)
	if err != nil || addsNothing {
		return false, err
	}
	best, err := replaySide(ctx, g.repo, s.good(), g.good)
	if err != nil {
		return false, err
	}
	return best.isDoneBy(ctx, g.repo, s.good())
}

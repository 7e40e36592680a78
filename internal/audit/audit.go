// Package audit replays a ledger from git alone, and says whether each block
// follows from the one before. It adds no rule of its own about proposals: it
// works out what each commit claims to be, and asks [ledger.Court].
package audit

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/gitdb"
	"github.com/gitcoin/gitcoin/internal/hint"
	"github.com/gitcoin/gitcoin/internal/object"
)

// Options say what to audit.
type Options struct {
	Tip object.ID
	// Since, if set, is a commit whose state is taken as given.
	Since object.ID
	// Resume, if set, takes the place of Since, and carries its totals on.
	Resume *Checkpoint
	// Strict makes every warning a failure.
	Strict bool

	// Visit, if set, gets each block that passed, oldest first. It runs beside
	// the replay, and so must not write to the repository.
	Visit func(*Block)
	// Progress, if set, is told how many of the blocks are done.
	Progress func(done, total int)
}

// Run audits the first-parent line up to a tip, and stops at the first block
// that fails. An error means that the history could not be read, which is
// never a verdict on it.
func Run(ctx context.Context, repo *gitdb.Repo, o Options) (*Report, error) {
	if repo.Shallow {
		return nil, hint.With(errors.New("this clone is shallow, and an audit of part of a history proves nothing"), gitdb.CureShallow)
	}
	if o.Resume != nil {
		o.Since = o.Resume.Totals.Commit
	}
	line, err := chain.Line(repo, o.Tip, o.Since)
	if err != nil {
		return nil, err
	}
	t := newTotals(o.Resume)
	if !o.Since.IsZero() && line[0] != o.Since {
		t.Findings = append(t.Findings, rewritten(o.Since, o.Tip))
		return t.report(o), nil
	}
	if o.Since.IsZero() {
		if line, err = fromGenesis(repo, line); err != nil {
			return nil, err
		}
	}
	c, err := chain.At(repo, line[0])
	if err != nil {
		return nil, err
	}
	first := (*replayer).genesis
	if o.Resume != nil {
		c.AssumeHeight(o.Resume.Totals.Height)
		c.Trust(t.digests)
		first = (*replayer).resume
	} else if !o.Since.IsZero() {
		first = (*replayer).given
	}
	if err := replay(ctx, c, first, line, func(done int, res *result) {
		t.add(res)
		if o.Visit != nil && res.block != nil {
			o.Visit(res.block)
		}
		if o.Progress != nil {
			o.Progress(done, len(line))
		}
	}); err != nil {
		return nil, err
	}
	return t.report(o), nil
}

// CheckNext returns a refusal unless an audit would pass a block on top of a
// chain. The chain stays where it is.
func CheckNext(c *chain.Chain, block object.ID) error {
	r := &replayer{Chain: c}
	res := r.begin(block)
	if r.state, res.err = c.State(); res.err == nil {
		_, res.err = r.judge(read(c, block))
	}
	res.verify()
	return res.err
}

func fromGenesis(repo *gitdb.Repo, line []object.ID) ([]object.ID, error) {
	for i, id := range line {
		commit, err := repo.Commit(id)
		if err != nil {
			return nil, err
		}
		if founded, err := chain.HoldsCoin(repo, commit.Tree); err != nil || founded {
			return line[i:], err
		}
	}
	return nil, chain.ErrNoLedger
}

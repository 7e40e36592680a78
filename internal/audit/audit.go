// Package audit replays a ledger from git alone, and says whether each block
// follows from the one before. It adds no rule of its own about proposals: it
// works out what each commit claims to be, and asks [ledger.Court].
//
// It owns the replay, repairs and checkpoints. A block with a record is judged in
// recorded.go, and one with none by package manual. It may call chain and ledger.
package audit

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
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

// Run audits main's line up to a tip, and stops at the first block that fails.
// An error means that the history could not be read, which is never a verdict on it.
func Run(ctx context.Context, repo *gitdb.Repo, o Options) (*Report, error) {
	r, err := run(ctx, repo, o)
	if err != nil || r.Valid {
		return r, err
	}
	o.Visit, o.Progress = nil, nil
	again := func(repo *gitdb.Repo) (*Finding, error) { return firstFailure(ctx, repo, o) }
	if err := confirm(repo, r.Findings[len(r.Findings)-1], again); err != nil {
		return nil, err
	}
	return r, nil
}

// firstFailure returns the finding at which an audit stops, or nil.
func firstFailure(ctx context.Context, repo *gitdb.Repo, o Options) (*Finding, error) {
	r, err := run(ctx, repo, o)
	if err != nil || r.Valid {
		return nil, err
	}
	return &r.Findings[len(r.Findings)-1], nil
}

// confirm returns an error unless a failure shows again when every object
// behind it is checked against its hash. A damaged index can give one object
// for another, and that must not pass for a forgery.
func confirm(repo *gitdb.Repo, failure Finding, again func(*gitdb.Repo) (*Finding, error)) error {
	verifying, err := repo.Verifying()
	if err != nil {
		return err
	}
	defer verifying.Close()
	f, err := again(verifying)
	if err == nil && (f == nil || *f != failure) {
		return hint.With(errors.New("the same commits read differently a second time"), "run `git fsck`, and audit again")
	}
	return err
}

func run(ctx context.Context, repo *gitdb.Repo, o Options) (*Report, error) {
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
		switch instead, err := onLine(ctx, repo, o.Tip, o.Since); {
		case err != nil:
			return nil, err
		case instead.IsZero():
			t.Findings = append(t.Findings, rewritten(o.Since, o.Tip))
			return t.report(o), nil
		case o.Resume != nil: // its totals are those of another line
			o.Resume, o.Since = nil, object.ID{}
		default:
			o.Since = instead
		}
		return run(ctx, repo, o)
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
	if err := follow(ctx, c, first, line, func(done int, res *result) {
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
	r := &replayer{Chain: c, ctx: context.Background()}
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

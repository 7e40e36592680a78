// Package audit replays a ledger from git alone, and says whether each block
// follows from the one before. It adds no rule of its own about proposals: it
// works out what each commit claims to be, and asks [ledger.Court].
//
// One goroutine reads and judges the blocks in order, the others verify their
// signatures, and a block counts once all of its signatures are in.
package audit

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/gitdb"
	"github.com/gitcoin/gitcoin/internal/hint"
	"github.com/gitcoin/gitcoin/internal/ledger"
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
	// the replay, and so must not use the repository.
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
		first = (*replayer).resume
	} else if !o.Since.IsZero() {
		first = (*replayer).given
	}
	if err := replay(ctx, &replayer{Chain: c}, first, line[1:], func(done int, res *result) {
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
	var err error
	if r.state, err = c.State(); err != nil {
		return err
	}
	step, err := c.Step(block)
	if err == nil {
		_, err = r.judge(step)
	}
	for _, claim := range res.claims {
		err = errors.Join(err, claim.Check())
	}
	return err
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

// A result is one block's outcome. Its claims are checked once done is.
type result struct {
	commit   object.ID
	block    *Block // nil if the block failed, or only restates a checkpoint
	findings []Finding
	err      error

	given bool         // the block's state was taken on trust
	keys  *ledger.Keys // those at a checkpoint

	claims []pending
	done   sync.WaitGroup
}

// A pending claim is a signature on its way to a verifier.
type pending struct {
	ledger.Claim
	pull int
	err  error
}

// replay runs the pipeline, and hands each result to accept in order.
func replay(ctx context.Context, r *replayer, first func(*replayer) error, rest []object.ID, accept func(int, *result)) error {
	const ahead = 64 // blocks that the replay may run before the verifiers
	ctx, stop := context.WithCancel(ctx)
	results := make(chan *result, ahead)
	jobs := make(chan func(), ahead*ledger.MaxEntries)
	var running sync.WaitGroup
	defer running.Wait() // the caller may close the repository as soon as this returns
	defer stop()

	for range runtime.GOMAXPROCS(0) {
		running.Go(func() {
			for job := range jobs {
				job()
			}
		})
	}
	running.Go(func() {
		defer close(results)
		defer close(jobs)
		for res := range r.all(first, rest) {
			res.done.Add(len(res.claims))
			for i := range res.claims {
				claim := &res.claims[i]
				jobs <- func() { claim.err = claim.Check(); res.done.Done() }
			}
			select {
			case results <- res:
			case <-ctx.Done():
				return
			}
		}
	})

	done := 0
	for res := range results {
		if err := res.settle(); err != nil {
			return fmt.Errorf("cannot audit %s: %w", res.commit.Short(), err)
		}
		done++
		if accept(done, res); res.failed() {
			return nil
		}
	}
	if done <= len(rest) {
		return fmt.Errorf("the audit stopped after %d blocks: %w", done, context.Cause(ctx))
	}
	return nil
}

// settle waits for the signatures, and turns a refusal into a finding. What it
// returns is no verdict.
func (res *result) settle() error {
	res.done.Wait()
	for _, claim := range res.claims {
		if claim.err != nil {
			res.err = inPull(claim.pull, claim.err)
			break
		}
	}
	if res.err == nil {
		return nil
	}
	f, ok := failure(res.commit, res.err)
	if !ok {
		return res.err
	}
	res.block, res.findings = nil, []Finding{f}
	return nil
}

func (res *result) failed() bool { return res.err != nil }

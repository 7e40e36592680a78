package audit

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// How many blocks one stage may be in front of the next. The judge asks again
// for the trees that the reader has seen, and finds them cached if it is close.
const (
	readAhead = 2
	ahead     = 8
)

// A result is one block's outcome.
type result struct {
	commit   object.ID
	block    *Block // nil if the block failed, or only restates a checkpoint
	findings []Finding
	err      error

	given bool              // the block's state was taken on trust
	names *ledger.Registers // those at a checkpoint

	claims   []pending
	verified chan struct{} // closed once they are checked
}

// A pending claim is a signature on its way to a verifier.
type pending struct {
	ledger.Claim
	pull int
}

// replay audits a line that begins with the tip of c, and hands each result to
// accept in order. One goroutine reads blocks, one judges them, and the others
// verify signatures. A block counts once all of its signatures are in.
func replay(ctx context.Context, c *chain.Chain, first func(*replayer) error, line []object.ID, accept func(int, *result)) error {
	judged, err := c.Twin()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait() // the caller may close the repository as soon as this returns
	defer stop()

	readings, results, unverified := make(chan *reading, readAhead), make(chan *result, ahead), make(chan *result, ahead)
	running.Go(func() {
		defer close(readings)
		for _, id := range line[1:] {
			step := read(c, id)
			if step.err == nil {
				step.err = c.Advance(step.Step)
			}
			if !send(ctx, readings, step) || step.err != nil {
				return
			}
		}
	})
	running.Go(func() {
		defer close(results)
		defer close(unverified)
		emit := func(res *result, err error) bool {
			res.err = err
			unverified <- res
			return send(ctx, results, res) && err == nil
		}
		r := &replayer{Chain: judged, ctx: ctx, end: line[len(line)-1]}
		if res := r.begin(line[0]); !emit(res, first(r)) {
			return
		}
		for step := range readings {
			if res := r.begin(step.id); !emit(res, r.next(step)) {
				return
			}
		}
	})
	for range runtime.GOMAXPROCS(0) {
		running.Go(func() {
			for res := range unverified {
				res.verify()
			}
		})
	}

	done := 0
	for res := range results {
		if err := res.settle(); err != nil {
			return fmt.Errorf("cannot audit %s: %w", res.commit.Short(), err)
		}
		done++
		if accept(done, res); res.err != nil {
			return nil
		}
	}
	if done < len(line) {
		return fmt.Errorf("the audit stopped after %d blocks: %w", done, context.Cause(ctx))
	}
	return nil
}

func send[T any](ctx context.Context, to chan<- T, v T) bool {
	select {
	case to <- v:
		return true
	case <-ctx.Done():
		return false
	}
}

// verify checks the block's signatures. A bad one is the first thing to report,
// since the judge would have stopped there.
func (res *result) verify() {
	defer close(res.verified)
	for _, claim := range res.claims {
		if err := claim.Check(); err != nil {
			res.err = inPull(claim.pull, err)
			return
		}
	}
}

// settle waits for the signatures, and turns a refusal into a finding. What it
// returns is no verdict.
func (res *result) settle() error {
	<-res.verified
	if res.err == nil {
		return nil
	}
	f, ok := failure(res.commit, res.err)
	if r := ledger.AsRefusal(res.err); !ok && r != nil {
		return r.Unwrap()
	} else if !ok {
		return res.err
	}
	res.block, res.findings = nil, []Finding{f}
	return nil
}

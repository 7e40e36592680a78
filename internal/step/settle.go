package step

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/object"
	"github.com/gitcoin/gitcoin/internal/review"
	"github.com/gitcoin/gitcoin/internal/text"
)

// maxRounds bounds the blocks that one run tries, those that fail included.
// It leaves room to find one bad proposal among fifty by halving.
const maxRounds = 24

// A sweep is one run of settle.
type sweep struct {
	*Step
	chain *chain.Chain
	refs  map[string]object.ID
	memo  memo
	start time.Time

	pulls    []forge.Pull
	comments map[int][]forge.Comment // those read in this run
	unjudged map[int]error
	rejected map[int]error // the forge refused a block of this one alone
	room     int           // for entries in the next block

	strangerReads int
	landed        []string
}

// Settle lands every open pull request that is valid and approved, and then
// brings what the forge shows of the others up to date. It is the only step
// that writes to main.
func (s *Step) Settle(ctx context.Context) error {
	w := &sweep{
		Step: s, start: s.Now(), room: ledger.MaxEntries,
		comments: map[int][]forge.Comment{}, unjudged: map[int]error{}, rejected: map[int]error{},
	}
	if err := w.reload(ctx, SweepRef); err != nil {
		return s.unlessUnfounded(err)
	}
	memoAt := w.refs[SweepRef]
	before := s.loadMemo(ctx, memoAt)
	w.memo = memo{Published: before.Published, Notes: map[int]note{}}
	maps.Copy(w.memo.Notes, before.Notes)

	err := w.landAll(ctx)
	// What has landed is published, whatever went wrong after it.
	if err = errors.Join(err, w.publish(ctx)); err == nil {
		err = w.reportAll(ctx)
	}
	if !w.memo.equal(before) {
		if err := s.saveMemo(ctx, w.chain, memoAt, w.memo); err != nil {
			s.logf("The notes of this sweep were not kept, so the next will look again: %v", err)
		}
	}
	return errors.Join(err, w.leftovers(), w.summarize())
}

// reload looks at main again, and at one other ref.
func (w *sweep) reload(ctx context.Context, other string) error {
	c, refs, err := w.load(ctx, other)
	if err == nil {
		w.chain, w.refs = c, refs
	}
	return err
}

// list reads the open pull requests again, and forgets the comments of those
// that have changed.
func (w *sweep) list(ctx context.Context) error {
	state, err := w.chain.State()
	if err != nil {
		return err
	}
	pulls, err := w.Forge.OpenPulls(ctx)
	if err != nil {
		return err
	}
	stamps := map[int]string{}
	var holders, strangers []forge.Pull
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.BaseBranch != w.Branch })
	for _, p := range pulls {
		switch stamps[p.Number] = stamp(p); {
		case w.hopeless(p):
		case holdsKey(state, p):
			holders = append(holders, p)
		default:
			strangers = append(strangers, p)
		}
	}
	for _, p := range w.pulls {
		if stamps[p.Number] != stamp(p) {
			delete(w.comments, p.Number)
		}
	}
	maps.DeleteFunc(w.memo.Notes, func(number int, _ note) bool { return stamps[number] == "" })
	w.pulls = pulls
	w.fetchHeads(ctx, holders)
	w.fetchHeads(ctx, strangers)
	return nil
}

func (w *sweep) hopeless(p forge.Pull) bool {
	n := w.memo.Notes[p.Number]
	return n.Hopeless && !n.Unshown && n.covers(p, w.start)
}

// landAll builds blocks until nothing is ready.
func (w *sweep) landAll(ctx context.Context) error {
	if err := w.list(ctx); err != nil {
		return err
	}
	for range maxRounds {
		ready, err := w.ready(ctx)
		if err != nil || len(ready) == 0 {
			return err
		}
		// One more look, so that what was edited, closed or cancelled while the
		// votes were being read waits for the next round.
		if err := w.list(ctx); err != nil {
			return err
		}
		ready = slices.DeleteFunc(ready, func(r *review.Review) bool { _, fresh := w.comments[r.Pull.Number]; return !fresh })
		if err := w.land(ctx, ready); err != nil {
			return err
		}
	}
	if len(w.landed) == 0 {
		return fmt.Errorf("no block could be landed in %d tries", maxRounds)
	}
	return w.Forge.Dispatch(ctx, WorkflowSettle, w.Branch)
}

// publish starts the Pages workflow, since the token's own push starts none.
func (w *sweep) publish(ctx context.Context) error {
	if w.memo.Published == w.chain.Tip() {
		return nil
	}
	err := w.Forge.Dispatch(ctx, WorkflowPages, w.Branch)
	if errors.Is(err, forge.ErrNotFound) || errors.Is(err, forge.ErrRefused) {
		w.logf("The site is not rebuilt, since %s cannot be started: %v", WorkflowPages, err)
		return nil
	} else if err == nil {
		w.memo.Published = w.chain.Tip()
	}
	return err
}

// leftovers makes the run fail for what a maintainer should look at.
func (w *sweep) leftovers() (err error) {
	for _, number := range slices.Sorted(maps.Keys(w.unjudged)) {
		err = errors.Join(err, w.unjudged[number])
	}
	for _, number := range slices.Sorted(maps.Keys(w.rejected)) {
		err = errors.Join(err, fmt.Errorf("the block of #%d: %w", number, w.rejected[number]))
	}
	return err
}

func (w *sweep) summarize() error {
	if len(w.landed) == 0 {
		w.logf("Nothing landed.")
		return w.Summary("Nothing landed.")
	}
	return w.Summary("### " + text.Count(len(w.landed), "proposal") + " landed\n\n- " + strings.Join(w.landed, "\n- "))
}

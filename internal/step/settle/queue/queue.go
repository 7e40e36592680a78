package step

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// What one sweep spends on people with no key, at most. The rest wait their turn.
const (
	maxStrangerReads   = 60
	maxStrangerReports = 25
)

const firstFew = 3

// A turn is a review's place in the queue for requests.
type turn struct {
	*proposal.Review
	stranger bool
	idle     bool  // its votes are known, and only the report is due
	nth      int   // among its author's
	waiting  int64 // since when, in Unix seconds
}

// junk reports whether it is more than a newcomer has need to post.
func (t turn) junk() bool { return t.stranger && t.nth >= firstFew }

// queue judges every open proposal, which costs no request, and returns
// those that need a look. Holders come before strangers, each author's first
// before anyone's second, and the longest waiting first, so junk starves nobody.
func (w *sweep) queue() ([]turn, error) {
	state, err := w.chain.State()
	if err != nil {
		return nil, err
	}
	w.expectInputs(state.Policy.Format)
	var turns []turn
	for _, p := range w.pulls {
		if w.hopeless(p) {
			continue
		}
		r, err := w.judge(p)
		if err != nil {
			w.unjudged[p.Number] = err
			continue
		}
		delete(w.unjudged, p.Number)
		if r.Landed && !r.IsSlip() {
			w.unmerged[p.Number] = r
			continue
		}
		n := w.notes.Of[p.Number]
		idle := n.idle(r, w.start)
		if w.leased(r) && w.lease.barred {
			w.mustWait = w.mustWait || !idle
		} else if !idle || n.Unshown || early(r) {
			turns = append(turns, turn{Review: r, stranger: !holdsKey(state, p), idle: idle, waiting: max(n.Checked, p.Created.Unix())})
		}
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(a.waiting, b.waiting) })
	byAuthor := map[int64]int{}
	for i := range turns {
		turns[i].nth = byAuthor[turns[i].Pull.Author.ID]
		byAuthor[turns[i].Pull.Author.ID]++
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Or(compareBools(a.stranger, b.stranger), cmp.Compare(a.nth, b.nth)) })
	return turns, nil
}

func (w *sweep) judge(p forge.Pull) (*proposal.Review, error) {
	if p.Head == "" {
		return proposal.JudgeSlip(w.chain, p, w.Now())
	}
	return proposal.Judge(w.chain, p)
}

// early reports whether it is a slip that waits for a coin.
func early(r *proposal.Review) bool { return r.Refusal != nil && r.Refusal.Waits }

// compareBools puts false first.
func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// affords reports whether this hour's requests allow work on a turn. Only a
// holder's first few may dig into the reserve, and receipts half way.
func (w *sweep) affords(t turn) bool {
	if t.Landed {
		return w.canSpend(reserveForReceipts)
	}
	if t.stranger || t.nth >= firstFew {
		return w.canSpend(reserveForHolders)
	}
	return w.canSpend(reserveForBlocks)
}

// count tallies a turn, reading its comments once a run. It returns false if
// they must wait for another.
func (w *sweep) count(ctx context.Context, t turn) (bool, error) {
	number := t.Pull.Number
	comments, read := w.comments[number]
	// A list of issues says which have no comments, but expire-tx may have answered since.
	some := t.Pull.Comments != 0 || t.Expired(w.Now())
	if !read && (some || w.inbox.unconfirmed[number]) {
		if !w.affords(t) || t.stranger && w.strangerReads >= maxStrangerReads {
			return false, nil
		}
		open, err := w.confirm(ctx, t.Pull)
		if open && some {
			comments, err = w.Forge.Comments(ctx, number)
		}
		if t.stranger {
			w.strangerReads += 1 + len(comments)/100
		}
		if err != nil || !open {
			return false, w.unlessOwn(t, err)
		}
	}
	if stands, err := w.checkReopened(ctx, t); err != nil || !stands {
		return false, w.unlessOwn(t, w.unlessBusy(err))
	}
	w.comments[number] = comments
	return true, t.Count(comments)
}

// unlessOwn sets aside an error that concerns one pull request, such as a
// locked conversation, so that the sweep goes on. An outage ends it.
func (w *sweep) unlessOwn(t turn, err error) error {
	if isRefusal(err) {
		w.logf("#%d is passed over: %v", t.Pull.Number, err)
		w.notes.Of[t.Pull.Number] = note{Checked: w.start.Unix()}
		return nil
	}
	return err
}

// ready returns what could land now, oldest first, and after that the slips
// that may be waiting for it.
func (w *sweep) ready(ctx context.Context) ([]*proposal.Review, error) {
	turns, err := w.queue()
	if err != nil {
		return nil, err
	}
	ready, err := w.counted(ctx, turns, func(t turn) bool { return !t.idle && t.Verdict != nil && !t.NeedsMaintainer() })
	ready = slices.DeleteFunc(ready, func(r *proposal.Review) bool { return !r.Approved() })
	if err != nil || len(ready) == 0 {
		return nil, err
	}
	// Whoever has cost one block cannot cost the others a second.
	restless := func(r *proposal.Review) bool { return w.restless[r.Pull.Author.ID] }
	if calm := slices.DeleteFunc(slices.Clone(ready), restless); len(calm) > 0 {
		ready = calm
		turns = slices.DeleteFunc(turns, func(t turn) bool { return restless(t.Review) })
	}
	slices.SortFunc(ready, func(a, b *proposal.Review) int {
		return cmp.Or(compareBools(w.suspect(a), w.suspect(b)), cmp.Compare(a.Pull.Number, b.Pull.Number))
	})
	paid := map[string]bool{}
	for _, r := range ready {
		for _, coin := range r.Verdict.Outputs {
			paid[strings.ToLower(coin.Owner)] = true
		}
	}
	next, err := w.counted(ctx, turns, func(t turn) bool { return early(t.Review) && paid[strings.ToLower(t.Slip.Transfer().From)] })
	return append(ready, next...), err
}

// counted reads the comments of the turns that are wanted, and returns those
// that nothing but their verdict or their votes could keep out of a block.
func (w *sweep) counted(ctx context.Context, turns []turn, wanted func(turn) bool) (reviews []*proposal.Review, err error) {
	for _, t := range turns {
		if !wanted(t) || t.Expired(w.Now()) || w.rejected[t.Pull.Number] != nil {
			continue
		}
		if counted, err := w.count(ctx, t); err != nil {
			return nil, err
		} else if counted && !dismissed(t.Review) {
			reviews = append(reviews, t.Review)
		}
	}
	return reviews, nil
}

// suspect reports whether the forge has refused a block of this one before.
func (w *sweep) suspect(r *proposal.Review) bool { return w.notes.Of[r.Pull.Number].Rejected }

package step

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// How many proposals the forge may refuse one by one, while it takes none, before
// the fault is taken to be the repository's. A refusal at staging costs less,
// and is more often for what a proposal holds.
const (
	maxRefusedAtMain    = 2
	maxRefusedAtStaging = 5
)

// ruleOfMain matches the forges' words for rules that no other block would meet
// either. Knowing them only saves the tries that would show it.
var ruleOfMain = regexp.MustCompile(`GH006|through a pull request|[Rr]equired status check|verified signatures|contain merge commits|protected ref|push to protected branch|protected from unverified`)

// refused decides what to try after the forge has refused a block for good.
func (w *sweep) refused(ctx context.Context, ready, taken []*proposal.Review, cause error) error {
	if ruleOfMain.MatchString(cause.Error()) {
		return w.giveUp(ctx, ready, cause)
	}
	if len(w.landed) > 0 {
		w.narrow(taken, (len(taken)+1)/2, cause)
		return nil
	}
	// Halving would be a long way to learn that main takes nothing.
	w.narrow(taken, 1, cause)
	limit := maxRefusedAtMain
	if errors.Is(cause, errUnstaged) {
		limit = maxRefusedAtStaging
	}
	if w.room = 1; len(taken) == 1 && len(w.rejected) >= limit {
		return w.giveUp(ctx, ready, cause)
	}
	return nil
}

// narrow has the next block made smaller, or sets aside a proposal that failed alone.
func (w *sweep) narrow(taken []*proposal.Review, room int, cause error) {
	if len(taken) > 1 {
		w.logf("A block of %d was refused, so one of %d is tried: %v", len(taken), room, cause)
		w.room = room
		return
	}
	// As text: it is no verdict on the proposal, and must not pass for one.
	w.rejected[taken[0].Pull.Number], w.room = errors.New(cause.Error()), ledger.MaxEntries
}

// giveUp ends the landing, and tells those who wait. No proposal is made to
// rest, so all land as soon as the cause is gone. Those that were tried alone
// go last next time, in case the fault was theirs after all.
func (w *sweep) giveUp(ctx context.Context, ready []*proposal.Review, cause error) error {
	for number := range w.rejected {
		w.notes.Of[number] = note{Checked: w.start.Unix(), Rejected: true}
	}
	clear(w.rejected)
	var err error
	for _, r := range ready {
		if r.IsSlip() {
			w.refusal = cause // they are told at the pace of all answers
		} else if err == nil && w.canSpend(reserveForHolders) {
			err = w.unlessRefused(w.sayRefused(ctx, r.Pull, r.Comments, cause))
		}
	}
	return errors.Join(stop{hint.With(fmt.Errorf("%s takes no block: %w", w.Branch, cause),
		"run `gitcoin doctor` to find the rule in the way, and then start settle")}, err)
}

func (w *sweep) sayRefused(ctx context.Context, p forge.Pull, said []forge.Comment, cause error) error {
	mark := marker(aboutRejected, p.Head)
	if readNotices(said).has(mark) {
		return nil
	}
	return w.Forge.Comment(ctx, p.Number, mark+"\n"+describeRejection(cause))
}

func describeRejection(cause error) string {
	return fmt.Sprintf("### ⚠️ Approved, but not landed\n\nIts block was refused: %s\n\n"+
		"A new comment here has it tried again. If this goes on, a maintainer should run `gitcoin doctor`.\n", quote(cause.Error()))
}

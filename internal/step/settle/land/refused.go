package land

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// The forge may refuse so many proposals one by one, while it takes none, before
// the fault is taken to be the repository's. A refusal at staging costs less,
// and is more often for what a proposal holds.
const (
	maxRejectedAtMain    = 2
	maxRejectedAtStaging = 5
)

// ruleOfMain matches the forges' words for rules that no other block would meet
// either. Knowing them only saves the tries that would show it.
var ruleOfMain = regexp.MustCompile(`GH006|through a pull request|[Rr]equired status check|verified signatures|` +
	`contain merge commits|protected ref|push to protected branch|protected from unverified`)

// A Stop is an error that only a maintainer can mend, so that no sweep follows it.
type Stop struct {
	// Cause has a hint.
	Cause error
}

func (s Stop) Error() string { return s.Cause.Error() }

func (s Stop) Unwrap() error { return s.Cause }

// afterRejection decides what to try after the forge has refused a block for good.
func (l *Lander) afterRejection(ctx context.Context, ready []*proposal.Status, built block, cause error) error {
	if ruleOfMain.MatchString(cause.Error()) {
		return l.giveUp(ctx, ready, cause)
	}
	if l.Moved() || len(built.returns) > 0 {
		l.narrow(built, half(built.taken), cause)
		return nil
	}
	// Halving would be a long way to learn that main takes nothing.
	l.narrow(built, 1, cause)
	l.room = 1
	limit := maxRejectedAtMain
	if errors.Is(cause, errUnstaged) {
		limit = maxRejectedAtStaging
	}
	if len(built.taken) == 1 && len(l.rejected) >= limit {
		return l.giveUp(ctx, ready, cause)
	}
	return nil
}

func half(taken []*proposal.Status) int { return (len(taken) + 1) / 2 }

// narrow has the next block made smaller, or sets aside what has failed alone.
func (l *Lander) narrow(built block, room int, cause error) {
	// Only the text is kept: this is no verdict on a proposal, and must not pass for one.
	failure := errors.New(cause.Error())
	switch {
	case len(built.taken) == 0:
		l.errReturns = fmt.Errorf("the block of returns: %w", failure)
		l.returnsAlone = false
	case len(built.returns) > 0:
		l.sweep.Step.Logf("A block with returns was refused, so those are tried alone: %v", cause)
		l.returnsAlone = true
	case len(built.taken) > 1:
		l.sweep.Step.Logf("A block of %d was refused, so one of %d is tried: %v", len(built.taken), room, cause)
		l.room = room
	default:
		l.rejected[built.taken[0].Number] = failure
		l.room = ledger.MaxEntries
	}
}

// giveUp ends the landing, and tells the pull requests that wait. No proposal is
// made to rest, so all land as soon as the cause is gone. Those that were tried
// alone go last next time, in case the fault was theirs after all.
func (l *Lander) giveUp(ctx context.Context, ready []*proposal.Status, cause error) error {
	for number := range l.rejected {
		l.sweep.Notes.Of[number] = state.Note{Checked: l.sweep.View.Start.Unix(), Rejected: true}
	}
	clear(l.rejected)

	poster := l.sweep.Step.Poster()
	var errTell error
	for _, s := range ready {
		if s.IsSlip() {
			l.blocked = cause // slips are told at the pace of all answers
		} else if errTell == nil && l.sweep.Budget.Allows(budget.Routine) {
			errTell = poster.UnlessRefused(poster.Apply(ctx, s.Proposal, notify.Rejected(s, cause)))
		}
	}
	stop := Stop{Cause: hint.With(fmt.Errorf("%s takes no block: %w", l.sweep.Step.Branch, cause),
		"run `gitcoin doctor` to find the rule in the way, and then start settle")}
	return errors.Join(stop, errTell)
}

// Rejected returns why a block of one proposal alone was refused, or nil if none was.
func (l *Lander) Rejected(number int) error { return l.rejected[number] }

// Blocked returns why main takes no block at all, if slips have yet to be told. Otherwise it returns nil.
func (l *Lander) Blocked() error { return l.blocked }

// Failures returns every refusal of a block of one proposal or of returns alone, or nil.
func (l *Lander) Failures() error {
	errs := []error{l.errReturns}
	for _, number := range slices.Sorted(maps.Keys(l.rejected)) {
		errs = append(errs, fmt.Errorf("the block of #%d: %w", number, l.rejected[number]))
	}
	return errors.Join(errs...)
}

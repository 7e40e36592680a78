package trust

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The refusals of [Status.Err] wrap one of these.
var (
	ErrFails     = errors.New("the ledger fails its audit")
	ErrRewritten = errors.New("the ledger's history was rewritten")
)

// maxListed is how many payments a warning lists. It counts the others.
const maxListed = 50

// A Status is the block to believe, and what is wrong with the history around it.
type Status struct {
	// Tip is the last good block.
	Tip object.ID
	// Failure is set if the history after Tip fails the audit.
	Failure *audit.Finding
	// Unread is set if the history after Tip could not be read. It is no verdict.
	Unread error
	// Rewrite is set until the user accepts a history that has lost something.
	Rewrite *Rewrite
	// Undone has the payments that a repair has undone. A clone reports each repair once.
	Undone []Payment
	// LeftBehind has the payments that an old home landed beside a move. They too are reported once.
	LeftBehind []Payment

	source source
	notes  []string
	// failsLocally says that the failure is in commits that the remote does not have.
	// They are no part of the ledger, so they stop no signature.
	failsLocally bool
}

// A Rewrite is the replacement of an accepted history by one that lacks some of it.
type Rewrite struct {
	// Old is the accepted tip, and New the last good block of what has replaced it.
	Old, New object.ID
	// Payments are those that are gone, oldest first.
	Payments []Payment
	// Others counts the changes of keys, funds and policy that are gone.
	Others int
}

// Ref returns the ref that keeps the old history.
func (r *Rewrite) Ref() string { return replacedRef(r.Old) }

// addUndone adds the payments of those transfers that the status does not have yet.
func (s *Status) addUndone(payments []Payment) {
	known := map[utxo.Hash]bool{}
	for _, p := range s.Undone {
		known[p.transfer] = true
	}
	for _, p := range payments {
		if !known[p.transfer] {
			s.Undone = append(s.Undone, p)
		}
	}
}

// noteOthersUndone tells of accepted changes that a repair has undone, and that are no payments.
func (s *Status) noteOthersUndone(count int) {
	if count == 0 {
		return
	}
	s.notes = append(s.notes, fmt.Sprintf(
		"a repair has undone %s (of keys, funds, policy or a cancellation); `gitcoin audit` lists what it undid",
		text.Count(count, "change")))
}

// Err returns why nothing may be signed, with a next step, or nil. It is a
// refusal, unless the history could not be read.
func (s *Status) Err() error {
	switch {
	case s.Failure != nil && !s.failsLocally:
		return hint.Refused(hint.With(fmt.Errorf("%w, and nothing is signed until it is repaired", ErrFails),
			"anyone can mend it with `gitcoin repair`; `gitcoin audit --rev %s` says more", s.Failure.Commit.Short()))
	case s.Rewrite != nil:
		return hint.Refused(hint.With(fmt.Errorf("%w, and nothing is signed until you accept that", ErrRewritten),
			"ask its maintainers to restore %s, which this clone has; or run `gitcoin accept-history`",
			s.Rewrite.Old.Short()))
	case s.Unread != nil:
		return fmt.Errorf("nothing is signed, since the blocks after %s cannot be checked: %w", s.Tip.Short(), s.Unread)
	}
	return nil
}

// Warnings returns what the user must be told, a line each. The lines can quote
// a stranger's text: escape them wherever they are shown.
//
// User returns the user's name on the ledger, or "" to list everyone's
// payments. It is called only if there are payments to list.
func (s *Status) Warnings(policy ledger.Policy, user func() string) []string {
	lines := slices.Clone(s.notes)
	if f := s.Failure; f != nil {
		until := "`gitcoin repair` mends the ledger"
		if s.failsLocally {
			until = "`gitcoin repair` mends this clone, or you take that commit off your branch: the remote does not have it"
		}
		lines = append(lines, fmt.Sprintf("%v at %s (%s): %s. This shows %s, the last good block, until %s",
			ErrFails, f.Commit.Short(), f.Rule, f.Message, s.Tip.Short(), until))
	}
	if s.Unread != nil {
		line := fmt.Sprintf("this shows %s, since the blocks after it cannot be checked: %v", s.Tip.Short(), s.Unread)
		if step := hint.Of(s.Unread); step != "" {
			line += "; " + step
		}
		lines = append(lines, line)
	}
	if r := s.Rewrite; r != nil {
		lines = append(lines, r.summary())
		lines = append(lines, r.list(policy, user)...)
	}
	if len(s.Undone) > 0 {
		lines = append(lines, list("a repair has undone", concerning(s.Undone, policy, user()), policy)...)
	}
	if len(s.LeftBehind) > 0 {
		lines = append(lines, list("the move has left behind", concerning(s.LeftBehind, policy, user()), policy)...)
	}
	return lines
}

func (r *Rewrite) summary() string {
	gone := text.Count(len(r.Payments), "payment")
	if r.Others > 0 {
		gone += " and " + text.Count(r.Others, "other change") + " (of keys, funds, policy or genesis)"
	}
	return fmt.Sprintf("%v: it no longer has %s, and has lost %s. Nothing is signed until that block is back, "+
		"or you run `gitcoin accept-history`", ErrRewritten, r.Old.Short(), gone)
}

func (r *Rewrite) list(policy ledger.Policy, user func() string) []string {
	if len(r.Payments) == 0 {
		return nil
	}
	name := user()
	own := concerning(r.Payments, policy, name)
	if len(own) == 0 {
		return []string{"none of the lost payments is from or to " + name}
	}
	return list("the rewrite has removed", own, policy)
}

// concerning returns the payments from or to a user, or a fund that they sign for.
// With no user it returns them all.
func concerning(payments []Payment, policy ledger.Policy, user string) []Payment {
	if user == "" {
		return payments
	}
	accounts := map[string]bool{ledger.Fold(user): true}
	for _, fund := range policy.Funds {
		if fund.Has(user) {
			accounts[ledger.Fold(fund.Account())] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(payments), func(p Payment) bool {
		return !accounts[ledger.Fold(p.From)] && !accounts[ledger.Fold(p.To)]
	})
}

// list returns a line for each payment, which begins with what has become of it.
func list(what string, payments []Payment, policy ledger.Policy) []string {
	var lines []string
	for i, p := range payments {
		if i == maxListed {
			return append(lines, fmt.Sprintf("%s %s more", what, text.Number(len(payments)-i)))
		}
		line := fmt.Sprintf("%s the payment of %s %s from %s to %s, of %s (transfer %.8s)",
			what, text.Number(p.Amount), policy.Unit(), p.From, p.To, p.Landed.UTC().Format(time.DateOnly), p.transfer)
		if p.Memo != "" {
			line += fmt.Sprintf(": %.80q", p.Memo)
		}
		lines = append(lines, line)
	}
	return lines
}

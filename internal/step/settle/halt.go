package step

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const haltTitle = "The ledger has stopped: its history fails the audit"

// stands reports whether main, as last seen, is known to pass the audit.
func (w *sweep) stands() bool { return w.notes.Audited == w.chain.Tip() }

// audit returns what is wrong with main's history, if anything. It reads only
// what someone else has put there since the last sweep.
func (w *sweep) audit(ctx context.Context) (*audit.Finding, error) {
	if w.stands() {
		return nil, nil
	}
	if !w.Repo.Has(w.notes.Audited) {
		if err := w.Remote.Backfill(ctx, w.chain.Tip()); err != nil {
			return nil, err
		}
	}
	fault, err := audit.Standing(ctx, w.Repo, w.chain.Tip(), w.notes.Audited)
	if err != nil {
		return nil, fmt.Errorf("cannot audit %s: %w", w.Branch, err)
	}
	// Also after a pass: a run that died may have opened the issue, and left no note.
	if w.notes.Alarm = true; fault == nil {
		w.notes.Audited = w.chain.Tip()
	}
	return fault, nil
}

// halt lands nothing more, since a repair would undo it, and tells the maintainers.
// Trouble is what kept the sweep from looking for a repair, if anything did.
func (w *sweep) halt(ctx context.Context, fault *audit.Finding, trouble error) error {
	failure := hint.With(fmt.Errorf("nothing lands, since %s fails the audit at %s (%s): %s", w.Branch, fault.Commit.Short(), fault.Rule, fault.Message),
		"run `gitcoin repair` in a clone of the ledger")
	if err := errors.Join(trouble, w.unlessRefused(w.raiseAlarm(ctx, fault))); err != nil {
		return errors.Join(failure, err) // no stop, so that another run tries again
	}
	return stop{failure}
}

// alarms returns the issues that settle has opened for a failed history.
func (w *sweep) alarms(ctx context.Context) ([]forge.Issue, error) {
	traits := w.Forge.Traits()
	all, err := w.Forge.IssuesBy(ctx, traits.Bot.Login)
	return slices.DeleteFunc(all, func(i forge.Issue) bool {
		return !traits.IsBot(i.Author) || !strings.HasPrefix(i.Body, markerOpen+aboutHalt+" ")
	}), err
}

// raiseAlarm leaves exactly one issue open, about this fault.
func (w *sweep) raiseAlarm(ctx context.Context, fault *audit.Finding) error {
	issues, err := w.alarms(ctx)
	if err != nil {
		return err
	}
	mark := marker(aboutHalt, fault.Commit.String())
	current := func(i forge.Issue) bool { return strings.HasPrefix(i.Body, mark) }
	issues = slices.DeleteFunc(issues, func(i forge.Issue) bool { return !i.Open && !current(i) })
	if len(issues) == 0 || !current(issues[0]) {
		repo, err := w.Forge.Repository(ctx)
		if err != nil {
			return err
		}
		body := mark + "\n" + describeHalt(repo, fault)
		if len(issues) == 0 {
			_, err = w.Forge.OpenIssue(ctx, haltTitle, body)
			return err
		} else if err := w.Forge.EditIssue(ctx, issues[0].Number, haltTitle, body); err != nil {
			return err
		}
	}
	if !issues[0].Open {
		err = w.Forge.ReopenIssue(ctx, issues[0].Number)
	}
	for _, twin := range issues[1:] { // from a race
		if twin.Open {
			err = errors.Join(err, w.Forge.CloseIssue(ctx, twin.Number, forge.NotPlanned))
		}
	}
	return err
}

func describeHalt(repo forge.Repository, fault *audit.Finding) string {
	owner, _, _ := strings.Cut(repo.FullName, "/")
	return fmt.Sprintf("@%s: the commit %s breaks the rule `%s`.\n\n%s\n\n"+
		"Nothing lands until this is mended. Open proposals stay open, and transfers still expire. Merge none of them: a repair would undo it.\n\n"+
		"**What to do:** in a clone of the ledger, `gitcoin audit` shows the fault, and `gitcoin repair` proposes the commit "+
		"that puts the ledger's files back as they were at the last good block. This issue then closes by itself.\n",
		owner, fault.Commit, fault.Rule, quote(fault.Message))
}

// clearAlarm closes the issue of a history that stands again.
func (w *sweep) clearAlarm(ctx context.Context) error {
	if !w.notes.Alarm {
		return nil
	}
	issues, err := w.alarms(ctx)
	for _, i := range issues {
		if i.Open && err == nil {
			if err = w.Forge.CloseIssue(ctx, i.Number, forge.Completed); err == nil {
				err = w.Forge.Comment(ctx, i.Number, fmt.Sprintf("The history passes the audit at %s, and proposals land again.\n", w.chain.Tip()))
			}
		}
	}
	err = w.unlessRefused(err)
	w.notes.Alarm = err != nil
	return err
}

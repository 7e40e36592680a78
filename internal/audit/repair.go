package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// ErrSound means that a history passes its audit, and so cannot be repaired.
var ErrSound = errors.New("the history passes its audit, so there is nothing to repair")

// A Repair is a commit that mends a failed history.
type Repair struct {
	Commit object.ID
	// Failed is the tip that it mends.
	Failed object.ID
	// Good is the block whose ledger files it restores.
	Good object.ID
	// Findings are the warnings that every later audit gives for it.
	Findings []Finding
	// HasForge says that it lands by a pull request.
	HasForge bool
}

// NewRepair audits the history up to tip, and returns its repair or [ErrSound].
// The commit is in memory until the repository is flushed.
func NewRepair(ctx context.Context, repo *gitdb.Repo, o Options, by gitdb.Author) (*Repair, error) {
	report, err := Run(ctx, repo, Options{Tip: o.Tip, Progress: o.Progress})
	switch {
	case err != nil:
		return nil, err
	case report.Valid:
		return nil, ErrSound
	case report.Commit.IsZero():
		return nil, hint.With(fmt.Errorf("no block is good, not even the genesis: %s", report.Findings[0].Message), "found a new ledger with `gitcoin init`")
	}
	good, err := lastGood(ctx, repo, o.Tip, report.Commit, report.Findings[len(report.Findings)-1].Commit)
	if err != nil {
		return nil, err
	}
	r := &Repair{Failed: o.Tip, Good: good}
	if r.Commit, err = chain.WriteRepair(repo, o.Tip, r.Good, by); err != nil {
		return nil, err
	}
	res, err := judgeRepair(ctx, repo, r.Good, r.Commit)
	if err != nil {
		return nil, err
	}
	r.Findings, r.HasForge = res.findings, res.block.Registers.Policy.HasForge()
	return r, nil
}

func judgeRepair(ctx context.Context, repo *gitdb.Repo, good, repair object.ID) (*result, error) {
	s, err := replaySide(ctx, repo, good, repair)
	switch {
	case err != nil:
		return nil, err
	case s.failure != nil:
		return nil, refuseRepair("%s", s.failure.Message)
	case s.good() != repair:
		return nil, refuseRepair("it restores no block of this ledger")
	}
	return s.passed[len(s.passed)-1], nil
}

// CheckRepair returns a refusal unless head is the very commit that [NewRepair]
// makes of the history up to tip, whoever made it. It needs no vote then, since
// its maker had no choice.
func CheckRepair(ctx context.Context, repo *gitdb.Repo, tip, head object.ID, now time.Time) error {
	// The next block cannot be dated before it.
	const maxLead, maxSize = 24 * time.Hour, 8 << 10
	commit, err := repo.Commit(head)
	switch {
	case err != nil:
		return err
	case len(commit.Parents) != 2 || commit.Parents[0] != tip:
		return refuseRepair("it is not made for the default branch's last commit, %s", tip.Short())
	case commit.Committed.After(now.Add(maxLead)) || commit.Size > maxSize:
		return refuseRepair("its commit is dated in the future, or is larger than %d bytes", maxSize)
	}
	r, err := NewRepair(ctx, repo, Options{Tip: tip}, gitdb.Author{When: now})
	if errors.Is(err, ErrSound) {
		return &ledger.Refusal{Rule: RuleRepair, Message: err.Error(), Hint: "close this pull request"}
	} else if err != nil {
		return err
	}
	same, err := chain.SameRepair(repo, head, r.Commit)
	if err == nil && !same {
		return refuseRepair("it is not exactly a return to the ledger files of %s, the last good block", r.Good.Short())
	}
	return err
}

func refuseRepair(format string, args ...any) error {
	r := ledger.Refuse(RuleRepair, format, args...)
	r.Hint = "run `gitcoin repair` again"
	return r
}

// repair judges a step that restores the tip. The history that it is on top of
// must fail, with the tip as its last good block.
func (r *replayer) repair(step *chain.Step) error {
	if i := slices.IndexFunc(step.Changes, r.state.Policy.TouchesLedger); i >= 0 {
		return refuseRepair("it is a repair, and %.120q is not as it was at %s", step.Changes[i].Path, r.Tip().Short())
	}
	s, err := replaySide(r.ctx, r.Repo, r.Tip(), step.Parents[0])
	if err != nil {
		return err
	}
	bad, err := r.checkRestored(s, step.Parents[0])
	if err != nil {
		return err
	}
	kept, err := r.recordedSince(s.fork)
	if err != nil {
		return err
	}
	return r.listUndone(step, bad, kept)
}

// checkRestored requires that the tip is the last good block of a failed
// history, whose audit is s. It warns of the commit that failed, and returns it.
func (r *replayer) checkRestored(s *side, failedTip object.ID) (object.ID, error) {
	good := s.good()
	if s.failure != nil {
		var err error
		good, err = lastGood(r.ctx, r.Repo, failedTip, s.good(), s.failure.Commit)
		if err != nil {
			return object.ID{}, err
		}
	}
	if s.fork == r.Tip() && s.beginsWithLostCommit() {
		return s.line[1], r.tolerate(Finding{
			Rule:    RuleRepaired,
			Commit:  s.line[1],
			Message: fmt.Sprintf("it is a rebased block that earlier tools failed. A repair goes back to %s", r.Tip().Short()),
		}, good)
	}
	if s.failure == nil {
		return object.ID{}, refuseRepair("it is a repair of a history that has not failed")
	}
	if r.Tip() != good && r.Tip() != s.good() {
		return object.ID{}, refuseRepair("it is a repair that goes back to %s, and the last good block is %s",
			r.Tip().Short(), good.Short())
	}
	bad := *s.failure
	bad.Message = fmt.Sprintf("it failed the audit (%s): %s. A repair goes back to %s",
		bad.Rule, bad.Message, r.Tip().Short())
	bad.Severity = Warning
	bad.Rule = RuleRepaired
	r.res.findings = append(r.res.findings, bad)
	if r.Tip() == good {
		return bad.Commit, nil
	}
	// The tools that wrote some stored repairs did not find that block.
	return bad.Commit, r.tolerate(Finding{
		Rule:    RuleDropped,
		Commit:  r.res.commit,
		Message: fmt.Sprintf("it is a repair that leaves out the valid block %s, which has no rival", good.Short()),
	}, good)
}

// beginsWithLostCommit reports whether the first block of a side holds a slip
// that names a commit which a rebase has replaced.
func (s *side) beginsWithLostCommit() bool {
	if len(s.passed) == 0 || s.passed[0].commit != s.line[1] {
		return false
	}
	return slices.ContainsFunc(s.passed[0].block.Entries, func(e Entry) bool { return e.LostCommit })
}

// recordedSince returns the proposal ids in the records after a commit, up to the tip.
func (r *replayer) recordedSince(fork object.ID) (map[utxo.Hash]bool, error) {
	line, err := chain.Line(r.Repo, r.Tip(), fork)
	if err != nil {
		return nil, err
	}
	ids := map[utxo.Hash]bool{}
	for _, id := range line[1:] {
		commit, err := r.Repo.Commit(id)
		if err != nil {
			return nil, err
		}
		record, err := chain.RecordOf(r.Repo, commit)
		if err != nil {
			return nil, err
		}
		if record == nil {
			continue
		}
		for _, e := range record.Entries {
			ids[e.ID] = true
		}
	}
	return ids, nil
}

// listUndone warns of all that a repair takes back, oldest first. It passes over
// the proposals that are kept, which a block of the restored line holds too.
func (r *replayer) listUndone(step *chain.Step, bad object.ID, kept map[utxo.Hash]bool) error {
	undo := func(commit object.ID, pull int, what string) {
		message := fmt.Sprintf("the repair undoes %s", what)
		r.res.findings = append(r.res.findings, Finding{Severity: Warning, Rule: RuleUndone, Commit: commit, Pull: pull, Message: message})
	}
	wasMain, before := map[object.ID]bool{step.Parents[0]: true}, map[object.ID]object.ID{}
	commits := step.Branch.Commits[:len(step.Branch.Commits)-1]
	for _, commit := range slices.Backward(commits) {
		if !wasMain[commit.ID] || len(commit.Parents) == 0 {
			continue
		}
		previous, err := chain.Previous(r.Repo, commit.ID)
		if err != nil {
			return err
		}
		before[commit.ID], wasMain[previous], wasMain[commit.Parents[0]] = previous, true, true
		if commit.ID == bad && len(commit.Parents) == 2 && inspect.PullOf(commit.Message) == 0 {
			wasMain[commit.Parents[1]] = true // what a failed pull brought
		}
	}
	for _, commit := range commits {
		record, err := chain.RecordOf(r.Repo, commit)
		if err != nil {
			return err
		}
		if record != nil {
			for _, e := range record.Entries {
				if e.Kind != ledger.KindChange && !kept[e.ID] {
					undo(commit.ID, e.Pull, describeBody(e.Body, fmt.Sprintf("a proposal of the kind %.20q by %.40q", e.Kind, e.Author)))
				}
			}
		} else if previous, ok := before[commit.ID]; ok && commit.ID != bad {
			if same, err := inspect.SameLedger(r.Repo, previous, commit.ID); err != nil {
				return err
			} else if !same {
				undo(commit.ID, inspect.PullOf(commit.Message), r.describeMerge(commit))
			}
		}
	}
	return nil
}

func (r *replayer) describeMerge(commit *gitdb.Commit) string {
	what := describeBody(commit.Message, "its change to the ledger files")
	if head, err := r.Repo.Commit(commit.Parents[len(commit.Parents)-1]); err == nil && len(commit.Parents) > 1 {
		return describeBody(head.Message, what)
	}
	return what
}

func describeBody(body, otherwise string) string {
	if slip, err := txbody.ParseSlip(body); err == nil {
		return fmt.Sprintf("%q", slip.Title())
	}
	if tx, err := txbody.Parse(body); err == nil {
		return fmt.Sprintf("%q", tx.Title())
	}
	if key, err := txbody.ParseKeyChange(body); err == nil {
		return fmt.Sprintf("%q", key.Title())
	}
	return otherwise
}

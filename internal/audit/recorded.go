package audit

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

// recorded replays the entries of block.json, and requires that the block is
// exactly their result.
func (r *replayer) recorded(step *reading) (_ []Entry, err error) {
	record := step.record
	height, err := r.Height()
	if err != nil {
		return nil, err
	}
	// A rebase outdates the parent and the height, on which no entry rests.
	rebased := record.Parent != r.Tip() && chain.MayBeRebased(step.Commit, record) && (inspect.Redone(step.Commit) || record.Height <= height)
	switch {
	case !r.state.Policy.AutoMerge && !slices.ContainsFunc(record.Entries, isFiled):
		return nil, ledger.Refuse(RuleRecord, "it is a recorded block, and the policy has a maintainer merge everything")
	case record.Parent != r.Tip() && !rebased:
		return nil, ledger.Refuse(RuleRecord, "its record follows %s, but its first parent is %s", record.Parent.Short(), r.Tip().Short())
	case !slices.Equal(step.Parents[1:], record.Parents()[1:]):
		return nil, ledger.Refuse(RuleRecord, "its other parents are not the heads that its record lists")
	}
	entries, state, err := r.returns(step)
	if err != nil {
		return nil, err
	}
	for i, e := range record.Entries {
		posting := ledger.Posting{
			Slip:    step.heads[i].slip,
			By:      ledger.Account{Login: e.Author, ID: e.AuthorID},
			At:      step.Committed,
			Rebased: rebased,
			Picked:  e.Picked,
		}
		var entry Entry
		entry, state, err = r.entry(state, e, step.heads[i], posting)
		if err != nil {
			return nil, inPull(e.Pull, err)
		}
		entries = append(entries, entry)
	}
	if err := r.checkResult(step.Changes, state); err != nil {
		return nil, err
	}
	want, err := r.Header(step.Tree, len(step.Branch.Commits), state.Policy.Format, step.Changes)
	switch {
	case err != nil:
		return nil, err
	case record.Height != want.Height && !rebased:
		return nil, ledger.Refuse(RuleRecord, "its record gives the height %d, and it is %d", record.Height, want.Height)
	case record.Root != want.Root || record.Coins != want.Coins:
		return nil, ledger.Refuse(RuleRecord, "its record gives the Merkle root %s over the tree %s, and its coins have %s and %s",
			record.Root, record.Coins.Short(), want.Root, want.Coins.Short())
	}
	return entries, nil
}

func isFiled(e ledger.Entry) bool { return e.Filed }

// returns judges the returns with which a block begins, and gives the state after them.
func (r *replayer) returns(step *reading) ([]Entry, *ledger.State, error) {
	verdicts, state, err := ledger.ApplyReturns(r.state, step.record.Returns, step.Committed)
	entries := make([]Entry, 0, len(verdicts)+len(step.record.Entries))
	for _, v := range verdicts {
		entry := replayed.NewEntry(r.state, v)
		entry.Commit = step.ID
		entry.Authored = step.Authored
		entries = append(entries, entry)
	}
	return entries, state, err
}

// entry judges one entry of a record against the state that those before it
// have left, and returns the state after it. The posting is used if it is a slip.
func (r *replayer) entry(state *ledger.State, e ledger.Entry, h head, p ledger.Posting) (Entry, *ledger.State, error) {
	if h.err != nil {
		return Entry{}, nil, h.err
	}
	court := r.court(e.Pull)
	var v *ledger.Verdict
	var err error
	if h.slip != nil {
		v, err = court.JudgeSlip(state, p)
	} else {
		v, err = court.Judge(state, h.proposal)
	}
	if refusal := ledger.AsRefusal(err); refusal != nil && refusal.Unread != nil {
		// The refusal asks for an upgrade, which one push must not be able to do.
		if err := r.checkApproved(e, refusal.Unread); err != nil {
			return Entry{}, nil, err
		}
	}
	if err != nil {
		return Entry{}, nil, err
	}
	if err := r.checkApproved(e, v); err != nil {
		return Entry{}, nil, err
	}
	entry := replayed.NewEntry(state, v)
	entry.Pull = e.Pull
	entry.Votes = e.Votes
	entry.Commit = h.maker.ID
	entry.Authored = h.maker.Authored
	return entry, ledger.Apply(state, v), nil
}

// checkApproved requires that an entry describes its proposal, and holds votes that approve it.
func (r *replayer) checkApproved(e ledger.Entry, v *ledger.Verdict) error {
	if err := checkEntry(e, v, r.state.Policy.HasForge() && !v.Filed); err != nil {
		return err
	}
	ballot, err := vote.Open(r.state, v, e.Pull)
	if err != nil {
		return err
	}
	return ballot.Check(e.Votes, r.court(e.Pull))
}

// checkEntry requires that a record says of a proposal what is so, and no more.
func checkEntry(e ledger.Entry, v *ledger.Verdict, hasForge bool) error {
	switch {
	case v.Kind != e.Kind || v.ID != e.ID:
		return ledger.Refuse(RuleRecord, "its record does not give the kind %s and the proposal id %s", v.Kind, v.ID)
	case v.Filed != e.Filed:
		return ledger.Refuse(RuleRecord, "its record must say filed of a move that no account posted, and of nothing else")
	case hasForge && (e.AuthorID < 1 || e.Pull < 1):
		return ledger.Refuse(RuleRecord, "its record does not give the proposal's number and the author's account id")
	case !hasForge && (e.Pull != 0 || e.Author != v.Author):
		return ledger.Refuse(RuleRecord, "with no forge, its record must give no number, and the author %s", v.Author)
	case v.Slip != nil && e.Body != v.Slip.String():
		return ledger.Refuse(RuleRecord, "its record holds more than the plain form of a slip")
	}
	return nil
}

// checkResult requires that changes, the record aside, are those that lead to a state.
func (r *replayer) checkResult(changes []object.Change, want *ledger.State) (err error) {
	edits := want.Edits()
	made := make([]bool, len(edits))
	for _, c := range changes {
		i, explained := object.FindEdit(edits, c.Path)
		if explained = explained && !made[i]; explained {
			made[i] = true
			if explained, err = r.gives(edits[i], c.New); err != nil {
				return err
			}
		}
		if !explained && c.Path != ledger.RecordPath {
			return unexplained(c.Path, "it changes %.120q in a way that none of its proposals explains")
		}
	}
	for i, e := range edits {
		if made[i] {
			continue
		}
		// A coin that one transfer made and the next spent never reaches the tree.
		before, err := r.Repo.Stat(r.Tree(), e.Path)
		if err != nil {
			return err
		}
		if same, err := r.gives(e, before); err != nil {
			return err
		} else if !same || e.Data != nil && !mayStayTheSame(e.Path) {
			return unexplained(e.Path, "it does not change %.120q as its proposals would")
		}
	}
	return nil
}

// mayStayTheSame reports whether a block can write a file as it was: a second move
// may find every name unbound already, and one bounty may close as another opens.
func mayStayTheSame(path string) bool {
	return path == ledger.AccountsPath || strings.HasPrefix(path, ledger.EscrowDir+"/")
}

// gives reports whether a file is the result of an edit.
func (r *replayer) gives(e object.Edit, f object.File) (bool, error) {
	if e.Data == nil || f.Mode != object.Regular {
		return e.Data == nil && e.File == f, nil
	}
	data, err := r.Repo.Blob(f.ID, ledger.MaxRecordSize)
	return bytes.Equal(data, e.Data), err
}

func unexplained(path, format string) error {
	if ledger.AreaOf(path) == ledger.AreaCoins {
		return ledger.Refuse(RuleCoins, format, path)
	}
	return ledger.Refuse(RuleRecord, format, path)
}

package manual

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// transfersBeforeAdoption judges the block's changes to coins, if it has any.
func (m *merge) transfersBeforeAdoption() ([]replayed.Entry, error) {
	changes := coinChanges(m.Step.Changes)
	if len(changes) == 0 {
		return nil, nil
	}
	entries, err := m.oneTransferOrSeveral(changes)
	if err != nil {
		return nil, err
	}
	if free := m.Areas[ledger.AreaFree]; free != nil {
		m.warn(ledger.Refuse(ledger.RulePath, "it changes %.120q beside a transfer", free[0].Path))
	}
	return entries, nil
}

// oneTransferOrSeveral judges changes to coins as one transfer. If that is
// refused and the merge brings several commits, it tries them one by one.
func (m *merge) oneTransferOrSeveral(changes []object.Change) ([]replayed.Entry, error) {
	branch := m.Step.Branch
	before := m.result
	p := &ledger.Proposal{Changes: changes, BuiltOn: branch.BuiltOn}
	entry, _, errOne := m.transfer(m.State, p, branch.Commits)
	if errOne == nil {
		return []replayed.Entry{entry}, nil
	}
	// The branch's commits include the merge itself.
	if ledger.AsRefusal(errOne) == nil || len(branch.Commits) < 3 {
		return nil, errOne
	}
	m.result = before
	entries, err := m.transferPerCommit(changes)
	if ledger.AsRefusal(err) != nil {
		return nil, errOne
	}
	return entries, err
}

// transferPerCommit judges each commit that changes coins as a transfer, and
// requires that together they make the block's changes.
func (m *merge) transferPerCommit(changes []object.Change) ([]replayed.Entry, error) {
	var entries []replayed.Entry
	state := m.State
	for _, commit := range m.Step.Branch.Commits {
		if len(commit.Parents) != 1 {
			continue
		}
		own, err := inspect.Diff(m.Chain.Repo, commit.Parents[0], commit.ID)
		if err != nil {
			return nil, err
		}
		p := &ledger.Proposal{Changes: coinChanges(own), BuiltOn: m.Step.Branch.BuiltOn}
		if len(p.Changes) == 0 {
			continue
		}
		entry, next, err := m.transfer(state, p, []*gitdb.Commit{commit})
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
		state = next
	}
	return entries, m.Auditor.CheckResult(changes, state)
}

// coinChanges returns the changes to coin files.
func coinChanges(changes []object.Change) []object.Change {
	var kept []object.Change
	for _, c := range changes {
		if ledger.AreaOf(c.Path) == ledger.AreaCoins && !ledger.IsPlaceholder(c.Path) {
			kept = append(kept, c)
		}
	}
	return kept
}

// transfer finds the body that goes with a change to coins among some commits,
// and judges the two. It returns the state after the transfer too.
func (m *merge) transfer(
	state *ledger.State, p *ledger.Proposal, commits []*gitdb.Commit,
) (replayed.Entry, *ledger.State, error) {
	bodies := bodiesAbout(state, p, commits)
	signed := len(bodies) > 0
	var chosen body
	var err error
	var court ledger.Court
	if signed {
		chosen, err = chooseBody(state, p, bodies)
		court = m.court()
	} else {
		chosen, err = m.unsignedBody(state, p.Changes, commits)
		court = m.unsignedCourt()
	}
	if err != nil {
		return replayed.Entry{}, nil, err
	}
	p.Author.Login = chosen.transfer.From
	p.Body = chosen.text
	v, err := court.Judge(state, p)
	if err != nil {
		return replayed.Entry{}, nil, err
	}
	entry := m.locate(replayed.NewEntry(state, v), chosen.commit)
	entry.Unsigned = !signed
	return entry, ledger.Apply(state, v), nil
}

// bodiesAbout returns the transfers in some commits that name a coin which a proposal changes.
func bodiesAbout(state *ledger.State, p *ledger.Proposal, commits []*gitdb.Commit) []body {
	isChanged := func(id utxo.Hash) bool {
		path := state.Policy.Format.CoinPath(id)
		return slices.ContainsFunc(p.Changes, func(c object.Change) bool { return c.Path == path })
	}
	var about []body
	for _, b := range findTransfers(commits) {
		if slices.ContainsFunc(b.transfer.Inputs, isChanged) || slices.ContainsFunc(b.transfer.OutputIDs, isChanged) {
			about = append(about, b)
		}
	}
	return about
}

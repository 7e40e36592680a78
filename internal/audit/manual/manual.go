// Package manual judges a block that has no record of its own: one that a
// person merged or pushed.
//
// A block that settle makes lists its proposals in block.json, so a reader who
// cares only for those can skip this package. It exists because the Python tools
// wrote no record, a policy may have a maintainer merge, and anyone may commit a
// README. For such a block the audit must work out what it claims to be, from its
// change and from commit messages that may have been squashed and wrapped.
// Stored ledgers rest on these answers, so none may get stricter.
//
// It owns that inference, and the search for blocks that a merge has dropped.
// Each proposal that it finds goes before [ledger.Court], as any other does. It
// may call chain, inspect and ledger. Only package audit calls it, and it calls
// back only through [Auditor].
package manual

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// An Auditor is the audit in which a block is judged. An error from any method
// that is no refusal means that the history could not be read.
type Auditor interface {
	// ReplaySide audits the line up to tip, from the last commit that it shares
	// with the line of a good one. A failure only ends the side's blocks.
	ReplaySide(good, tip object.ID) (*Side, error)

	// FirstDropped returns the first block of a side whose work main's line has
	// not done too, or nil. Key changes count as work only if keysCount is set.
	FirstDropped(side *Side, keysCount bool) (*replayed.Block, error)

	// CheckResult returns a refusal unless changes lead from main's tip to a state.
	CheckResult(changes []object.Change, want *ledger.State) error
}

// A Side is the audit of a line that leaves main's.
type Side struct {
	// Fork is the last commit that the two share.
	Fork object.ID
	// Line has the side's commits from Fork on, whether or not they passed.
	Line []object.ID
	// Good is the last commit that passed, or else Fork.
	Good object.ID
	// Blocks are those that passed, oldest first.
	Blocks []*replayed.Block
	// Findings are about those blocks.
	Findings []replayed.Finding
}

// A Request is one block to judge.
type Request struct {
	Auditor Auditor
	// Chain ends at the commit before the block, and is left there.
	Chain *chain.Chain
	// State is the ledger at the chain's tip.
	State *ledger.State
	// Step is the block.
	Step *chain.Step
	// Areas has the step's changes, as [ledger.ByArea] sorts them.
	Areas map[ledger.Area][]object.Change
	// SkipDropped leaves out the search for dropped blocks. It is for a replay
	// that is itself a part of that search.
	SkipDropped bool
}

// A Result is what a block turned out to be.
type Result struct {
	// Pull is the pull request that the block's subject names, or 0.
	Pull    int
	Entries []replayed.Entry
	// Findings are the warnings for what git cannot show to be right.
	Findings []replayed.Finding
	// Claims are signatures that nobody has verified yet. The caller must.
	Claims []ledger.Claim
}

// Judge works out the proposals of a block, and judges them. It returns a
// refusal if the block is not valid. The result is set even then, since a false
// claim is the first thing to report.
func Judge(r Request) (Result, error) {
	m := &merge{Request: r}
	m.result.Pull = inspect.PullOf(r.Step.Message)
	entries, err := m.judge()
	m.result.Entries = entries
	return m.result, err
}

// A merge is the state of one call of [Judge].
type merge struct {
	Request
	result Result
}

func (m *merge) judge() ([]replayed.Entry, error) {
	changes := m.Step.Changes
	first := slices.IndexFunc(changes, m.State.Policy.TouchesLedger)
	changesLedger := first >= 0
	if err := m.checkNoneDropped(changesLedger); err != nil {
		return nil, err
	}
	switch {
	case len(changes) == 0:
		return nil, nil
	case !changesLedger:
		entry := m.locate(replayed.Entry{Kind: ledger.KindChange}, inspect.Maker(m.Step.Branch.Commits))
		return []replayed.Entry{entry}, nil
	case m.State.HasPolicy && m.State.Policy.AutoMerge:
		return nil, ledger.Refuse(replayed.RuleUnrecorded,
			"it changes %.120q, and no block record explains that", changes[first].Path)
	case m.State.HasPolicy || m.Areas[ledger.AreaPolicy] != nil:
		return m.wholeOrPull(m.asOneProposal)
	}
	return m.wholeOrPull(m.beforeAdoption)
}

// warn keeps a refusal as a warning about the block.
func (m *merge) warn(refusal *ledger.Refusal) {
	m.result.Findings = append(m.result.Findings, replayed.Finding{
		Severity: replayed.Warning,
		Rule:     refusal.Rule,
		Commit:   m.Step.ID,
		Message:  refusal.Message,
	})
}

package audit

import (
	"errors"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A merge is a block that a person merged or pushed. No record says what it is,
// so the audit works that out from its change and its commit messages.
type merge struct {
	*replayer
	step  *chain.Step
	areas map[ledger.Area][]object.Change
	pull  int
}

// unrecorded judges a block with no record of its own.
func (r *replayer) unrecorded(step *chain.Step, areas map[ledger.Area][]object.Change) ([]Entry, error) {
	m := &merge{replayer: r, step: step, areas: areas, pull: chain.PullOf(step.Message)}
	i := slices.IndexFunc(step.Changes, isLedger)
	var entries []Entry
	err := m.checkNoneDropped(i >= 0)
	switch {
	case err != nil, len(step.Changes) == 0:
	case i < 0:
		entries = []Entry{m.place(Entry{Kind: ledger.KindChange}, maker(step.Branch.Commits))}
	case r.state.HasPolicy && r.state.Policy.AutoMerge:
		err = ledger.Refuse(RuleUnrecorded, "it changes %.120q, and no block record explains that", step.Changes[i].Path)
	case r.state.HasPolicy || areas[ledger.AreaPolicy] != nil:
		entries, err = m.orPull(m.proposal)
	default:
		entries, err = m.orPull(m.legacy)
	}
	return entries, inPull(m.pull, err)
}

func isLedger(c object.Change) bool { return ledger.AreaOf(c.Path) != ledger.AreaFree }

// proposal judges the block as one proposal, under every rule.
func (m *merge) proposal() ([]Entry, error) {
	p, err := m.Merged(m.step)
	if err != nil {
		return nil, err
	}
	var e Entry
	switch {
	case m.areas[ledger.AreaPolicy] == nil && m.areas[ledger.AreaCoins] != nil:
		e, _, err = m.transfer(m.state, p, m.step.Branch.Commits)
	case m.areas[ledger.AreaPolicy] == nil && m.areas[ledger.AreaKeys] != nil:
		e, err = m.keyChange(p)
	default:
		var v *ledger.Verdict
		if v, err = m.lenient().Judge(m.state, p); err == nil {
			e = m.place(newEntry(m.state, v), maker(m.step.Branch.Commits))
		}
	}
	return []Entry{e}, err
}

// legacy judges a block from before the first policy file. The Python tools
// let maintainers do as they liked, so only value is held to the rules.
func (m *merge) legacy() (entries []Entry, err error) {
	for _, area := range []ledger.Area{ledger.AreaGenesis, ledger.AreaForbidden} {
		if changes := m.areas[area]; changes != nil {
			return nil, ledger.Refuse(ledger.RulePath, "it changes %.120q, which nothing may", changes[0].Path)
		}
	}
	if coins := coinChanges(m.step.Changes); len(coins) > 0 {
		if entries, err = m.legacyTransfers(coins); err != nil {
			return nil, err
		}
		if free := m.areas[ledger.AreaFree]; free != nil {
			m.warn(ledger.Refuse(ledger.RulePath, "it changes %.120q beside a transfer", free[0].Path))
		}
	}
	if m.areas[ledger.AreaAccounts] != nil {
		m.warn(ledger.Refuse(RuleKeyChange, "it changes %s, and no block record explains that", ledger.AccountsPath))
	}
	if keys := m.areas[ledger.AreaKeys]; keys != nil {
		e, err := m.keyChange(&ledger.Proposal{Changes: keys})
		switch refusal := ledger.AsRefusal(err); {
		case refusal != nil:
			m.warn(ledger.Refuse(RuleKeyChange, "%s changed outside the rules: %s", ledger.KeysPath, refusal.Message))
		case err != nil:
			return nil, err
		case e.Kind == ledger.KindRecover:
			m.warn(ledger.Refuse(RuleKeyChange, "it replaces the key of %s, and the old key did not sign", e.Author))
			fallthrough
		default:
			entries = append(entries, e)
		}
	}
	return entries, nil
}

// keyChange takes the entry's own name for the author, which git does not hold.
func (m *merge) keyChange(p *ledger.Proposal) (Entry, error) {
	edit, err := ledger.ReadKeyEdit(m.Repo, m.areas[ledger.AreaKeys][0])
	if err != nil {
		return Entry{}, err
	}
	p.Author.Login = edit.Name
	commits := m.step.Branch.Commits
	bodies := findKeyBodies(commits)
	// "Rebase and merge" leaves no trace of a pull request but a new committer.
	proposed := len(m.step.Parents) > 1 || m.pull != 0 || m.step.Reapplied && m.state.HasPolicy || strings.HasPrefix(m.step.Message, "register:")
	if proposed && !edit.Replaces {
		bodies = append(bodies, found{commit: maker(commits)}) // a registration needs no body
	}
	if bodies == nil {
		return Entry{}, ledger.Refuse(RuleKeyChange, "it sets the key of %s, and no commit shows a request for that", edit.Name)
	}
	body, err := choose(m.state, p, bodies)
	if err != nil {
		return Entry{}, err
	}
	p.Body = body.text
	v, err := m.lenient().Judge(m.state, p)
	if err != nil {
		return Entry{}, err
	}
	return m.place(newEntry(m.state, v), body.commit), nil
}

// choose returns the body that makes a proposal valid, or else the first. A
// branch may carry several: an earlier try, or one meant to trip the audit.
func choose(state *ledger.State, p *ledger.Proposal, bodies []found) (found, error) {
	if len(bodies) == 1 {
		return bodies[0], nil
	}
	for _, formExcused := range []bool{false, true} {
		court := ledger.Court{Excuse: func(r *ledger.Refusal) bool { return formExcused || r.Rule == ledger.RuleCarried }}
		for _, b := range bodies {
			try := *p
			if try.Body = b.text; b.transfer != nil {
				try.Author.Login = b.transfer.From
			}
			if _, err := court.Judge(state, &try); err == nil {
				return b, nil
			} else if errors.Is(err, gitdb.ErrUnfetched) {
				return found{}, err
			}
		}
	}
	return bodies[0], nil
}

// lenient excuses, with a warning, what the Python tools did not check, and
// what a squash or a rebase makes it impossible to.
func (m *merge) lenient() ledger.Court {
	court := m.court(m.pull)
	court.Excuse = func(r *ledger.Refusal) bool {
		if r.Rule == ledger.RuleCarried {
			return true // the body in hand came from a commit
		}
		lostItsBase := r.Rule == ledger.RuleRoot && len(m.step.Parents) == 1
		if r.Rule == ledger.RuleNoKey || m.state.HasPolicy && !lostItsBase {
			return false
		}
		m.warn(r)
		return true
	}
	return court
}

func (m *merge) place(e Entry, made *gitdb.Commit) Entry {
	e.Pull, e.Commit, e.Authored = m.pull, made.ID, made.Authored
	return e
}

// maker returns the commit that stands for a branch's change: its first that is no merge.
func maker(commits []*gitdb.Commit) *gitdb.Commit {
	if i := slices.IndexFunc(commits, func(c *gitdb.Commit) bool { return len(c.Parents) == 1 }); i >= 0 {
		return commits[i]
	}
	return commits[len(commits)-1]
}

package manual

import (
	"errors"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// asOneProposal judges the block as one proposal, under every rule.
func (m *merge) asOneProposal() ([]replayed.Entry, error) {
	p, err := m.Chain.Merged(m.Step)
	if err != nil {
		return nil, err
	}
	var entry replayed.Entry
	changesPolicy := m.Areas[ledger.AreaPolicy] != nil
	switch {
	case !changesPolicy && m.Areas[ledger.AreaCoins] != nil:
		entry, _, err = m.transfer(m.State, p, m.Step.Branch.Commits)
	case !changesPolicy && m.Areas[ledger.AreaKeys] != nil:
		entry, err = m.keyChange(p)
	default:
		entry, err = m.entryOf(p, inspect.Maker(m.Step.Branch.Commits))
	}
	if err != nil {
		return nil, err
	}
	return []replayed.Entry{entry}, nil
}

// beforeAdoption judges a block from before the first policy file. The Python
// tools let maintainers do as they liked, so only coins are held to the rules.
func (m *merge) beforeAdoption() ([]replayed.Entry, error) {
	for _, area := range []ledger.Area{ledger.AreaGenesis, ledger.AreaForbidden} {
		if changes := m.Areas[area]; changes != nil {
			return nil, ledger.Refuse(ledger.RulePath, "it changes %.120q, which nothing may", changes[0].Path)
		}
	}
	transfers, err := m.transfersBeforeAdoption()
	if err != nil {
		return nil, err
	}
	if m.Areas[ledger.AreaAccounts] != nil {
		m.warn(ledger.Refuse(replayed.RuleKeyChange,
			"it changes %s, and no block record explains that", ledger.AccountsPath))
	}
	keys, err := m.keysBeforeAdoption()
	if err != nil {
		return nil, err
	}
	return append(transfers, keys...), nil
}

// keysBeforeAdoption returns the entry for a change to the key list, if there
// is one that follows the rules. Any other change gets a warning.
func (m *merge) keysBeforeAdoption() ([]replayed.Entry, error) {
	changes := m.Areas[ledger.AreaKeys]
	if changes == nil {
		return nil, nil
	}
	entry, err := m.keyChange(&ledger.Proposal{Changes: changes})
	if refusal := ledger.AsRefusal(err); refusal != nil {
		m.warn(ledger.Refuse(replayed.RuleKeyChange,
			"%s changed outside the rules: %s", ledger.KeysPath, refusal.Message))
		return nil, nil //nolint:nilerr // before adoption this refusal is only a warning
	}
	if err != nil {
		return nil, err
	}
	if entry.Kind == ledger.KindRecover {
		m.warn(ledger.Refuse(replayed.RuleKeyChange,
			"it replaces the key of %s, and the old key did not sign", entry.Author))
	}
	return []replayed.Entry{entry}, nil
}

// keyChange judges a change to the key list. Git does not hold its author, so
// that is taken to be the owner of the key.
func (m *merge) keyChange(p *ledger.Proposal) (replayed.Entry, error) {
	edit, err := ledger.ReadKeyEdit(m.Chain.Repo, m.Areas[ledger.AreaKeys][0])
	if err != nil {
		return replayed.Entry{}, err
	}
	p.Author.Login = edit.Name
	commits := m.Step.Branch.Commits
	bodies := findKeyBodies(commits)
	if m.looksProposed() && !edit.Replaces {
		// A registration needs no body.
		bodies = append(bodies, body{commit: inspect.Maker(commits)})
	}
	if bodies == nil {
		return replayed.Entry{}, ledger.Refuse(replayed.RuleKeyChange,
			"it sets the key of %s, and no commit shows a request for that", edit.Name)
	}
	chosen, err := chooseBody(m.State, p, bodies)
	if err != nil {
		return replayed.Entry{}, err
	}
	p.Body = chosen.text
	return m.entryOf(p, chosen.commit)
}

// looksProposed reports whether the block shows a trace of a pull request.
func (m *merge) looksProposed() bool {
	if len(m.Step.Parents) > 1 || m.result.Pull != 0 {
		return true
	}
	// "Rebase and merge" leaves no trace but a new committer.
	rebased := m.Step.Reapplied && m.State.HasPolicy
	return rebased || strings.HasPrefix(m.Step.Message, "register:")
}

// chooseBody returns the body that makes a proposal valid, or else the first. A
// branch may carry several: an earlier try, or one meant to trip the audit. A
// body that needs no excuse comes before one that does.
func chooseBody(state *ledger.State, p *ledger.Proposal, bodies []body) (body, error) {
	if len(bodies) == 1 {
		return bodies[0], nil
	}
	strict := ledger.Court{Excuse: func(r *ledger.Refusal) bool { return r.Rule == ledger.RuleCarried }}
	excusing := ledger.Court{Excuse: func(*ledger.Refusal) bool { return true }}
	for _, court := range []ledger.Court{strict, excusing} {
		for _, b := range bodies {
			attempt := *p
			attempt.Body = b.text
			if b.transfer != nil {
				attempt.Author.Login = b.transfer.From
			}
			_, err := court.Judge(state, &attempt)
			if err == nil {
				return b, nil
			}
			if errors.Is(err, gitdb.ErrUnfetched) {
				return body{}, err
			}
		}
	}
	return bodies[0], nil
}

// entryOf judges a proposal against the tip, and credits it to a commit.
func (m *merge) entryOf(p *ledger.Proposal, maker *gitdb.Commit) (replayed.Entry, error) {
	v, err := m.court().Judge(m.State, p)
	if err != nil {
		return replayed.Entry{}, err
	}
	return m.locate(replayed.NewEntry(m.State, v), maker), nil
}

// court returns a court that leaves signatures to the caller of [Judge].
func (m *merge) court() ledger.Court {
	return ledger.Court{
		Defer:  func(c ledger.Claim) { m.result.Claims = append(m.result.Claims, c) },
		Excuse: m.excuse,
	}
}

// excuse lets pass, with a warning, what the Python tools did not check, and
// what a squash or a rebase makes it impossible to check.
func (m *merge) excuse(r *ledger.Refusal) bool {
	if r.Rule == ledger.RuleCarried {
		return true // the body in hand came from a commit
	}
	if r.Rule == ledger.RuleNoKey {
		return false
	}
	lostItsBase := r.Rule == ledger.RuleRoot && len(m.Step.Parents) == 1
	if m.State.HasPolicy && !lostItsBase {
		return false
	}
	m.warn(r)
	return true
}

// locate returns an entry with its pull request, and the commit that made it.
func (m *merge) locate(e replayed.Entry, maker *gitdb.Commit) replayed.Entry {
	e.Pull = m.result.Pull
	e.Commit = maker.ID
	e.Authored = maker.Authored
	return e
}

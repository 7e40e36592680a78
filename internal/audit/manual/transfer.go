package audit

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// legacyTransfers judges the coins of a block as one transfer, or, where one
// merge brought in several, commit by commit.
func (m *merge) legacyTransfers(changes []object.Change) ([]Entry, error) {
	branch := m.step.Branch
	findings, claims := len(m.res.findings), len(m.res.claims)
	e, _, err := m.transfer(m.state, &ledger.Proposal{Changes: changes, BuiltOn: branch.BuiltOn}, branch.Commits)
	if ledger.AsRefusal(err) == nil || len(branch.Commits) < 3 {
		return []Entry{e}, err
	}
	m.res.findings, m.res.claims = m.res.findings[:findings], m.res.claims[:claims]
	entries, errApart := m.transfersApart(changes)
	if ledger.AsRefusal(errApart) != nil {
		return nil, err
	}
	return entries, errApart
}

func (m *merge) transfersApart(changes []object.Change) (entries []Entry, err error) {
	state := m.state
	for _, commit := range m.step.Branch.Commits {
		if len(commit.Parents) != 1 {
			continue
		}
		own, err := chain.Diff(m.Repo, commit.Parents[0], commit.ID)
		if err != nil {
			return nil, err
		}
		if own = coinChanges(own); len(own) == 0 {
			continue
		}
		var e Entry
		if e, state, err = m.transfer(state, &ledger.Proposal{Changes: own, BuiltOn: m.step.Branch.BuiltOn}, []*gitdb.Commit{commit}); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, m.checkResult(changes, state)
}

func coinChanges(changes []object.Change) []object.Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c object.Change) bool {
		return ledger.AreaOf(c.Path) != ledger.AreaCoins || ledger.IsPlaceholder(c.Path)
	})
}

// transfer finds the body that goes with a change to coins, and judges the two.
func (m *merge) transfer(state *ledger.State, p *ledger.Proposal, commits []*gitdb.Commit) (Entry, *ledger.State, error) {
	court := m.lenient()
	body, signed, err := bodyFor(state, p, commits)
	if err != nil {
		return Entry{}, nil, err
	} else if !signed {
		if body, err = m.unsigned(state, p.Changes, commits); err != nil {
			return Entry{}, nil, err
		}
		excuse := court.Excuse
		court.Defer = func(ledger.Claim) {}
		court.Excuse = func(r *ledger.Refusal) bool {
			return r.Rule == ledger.RuleProof || r.Rule == ledger.RuleNoKey || excuse(r)
		}
	}
	p.Author.Login, p.Body = body.transfer.From, body.text
	v, err := court.Judge(state, p)
	if err != nil {
		return Entry{}, nil, err
	}
	e := m.place(newEntry(state, v), body.commit)
	e.Unsigned = !signed
	return e, ledger.Apply(state, v), nil
}

// unsigned stands in for the body of a transfer that left none in git.
func (m *merge) unsigned(state *ledger.State, changes []object.Change, commits []*gitdb.Commit) (found, error) {
	if err := checkNoneGarbled(changes, commits); err != nil {
		return found{}, err
	}
	body, err := m.reconstruct(state, changes)
	if err != nil {
		return found{}, err
	}
	refusal := ledger.Refuse(RuleUnsigned, "git holds no signature for %q", body.transfer.Title())
	if state.HasPolicy {
		return found{}, refusal
	}
	m.warn(refusal)
	body.commit = maker(commits)
	return body, nil
}

// bodyFor returns the body that commits carry about a proposal's coins.
func bodyFor(state *ledger.State, p *ledger.Proposal, commits []*gitdb.Commit) (found, bool, error) {
	touched := func(id utxo.Hash) bool {
		path := state.Policy.Format.CoinPath(id)
		return slices.ContainsFunc(p.Changes, func(c object.Change) bool { return c.Path == path })
	}
	bodies := slices.DeleteFunc(findTransfers(commits), func(b found) bool {
		return !slices.ContainsFunc(b.transfer.Inputs, touched) && !slices.ContainsFunc(b.transfer.OutputIDs, touched)
	})
	if len(bodies) == 0 {
		return found{}, false, nil
	}
	body, err := choose(state, p, bodies)
	return body, true, err
}

// checkNoneGarbled keeps a signature that cannot be read from passing as none.
func checkNoneGarbled(changes []object.Change, commits []*gitdb.Commit) error {
	for _, commit := range commits {
		names := func(c object.Change) bool {
			return strings.Contains(commit.Message, strings.TrimSuffix(path.Base(c.Path), ".json"))
		}
		if !strings.Contains(commit.Message, "SIGNATURE:") || !slices.ContainsFunc(changes, names) {
			continue
		}
		if _, err := txbody.Parse(commit.Message); err != nil {
			return ledger.Refuse(ledger.RuleBody, "the signed body in %s cannot be read: %v", commit.ID.Short(), err)
		}
	}
	return nil
}

// reconstruct works out the one transfer of version 1 that would make these
// changes. The txids commit to sender, recipient, amount and inputs, so there
// is no room for a guess.
func (m *merge) reconstruct(state *ledger.State, changes []object.Change) (found, error) {
	var inputs, outputs []utxo.Coin
	var funds utxo.Amount
	tx := &txbody.Transfer{Version: 1}
	for _, c := range coinChanges(changes) {
		if c.Old.Exists() && c.New.Exists() {
			return found{}, ledger.Refuse(RuleCoins, "it edits the coin %.120q in place", c.Path)
		}
		file := c.New
		if c.Old.Exists() {
			file = c.Old
		}
		coin, err := state.Policy.Format.ReadCoin(m.Repo, c.Path, file)
		if err != nil {
			return found{}, err
		}
		if c.New.Exists() {
			outputs = append(outputs, coin)
		} else {
			inputs, tx.Inputs, funds = append(inputs, coin), append(tx.Inputs, coin.ID), funds+coin.Amount
		}
	}
	if len(inputs) > 0 && len(outputs) <= 2 {
		for i, paid := range outputs {
			// The nonce hashes the sender's name as it was spelled.
			for _, from := range []string{inputs[0].Owner, outputs[len(outputs)-1-i].Owner, state.Keys.Spelling(inputs[0].Owner)} {
				tx.From, tx.Payments = from, []txbody.Payment{{To: paid.Owner, Amount: paid.Amount}}
				if coins, err := tx.Outputs(funds); err == nil && coins[0].ID == paid.ID {
					return unsignedBody(tx, coins)
				}
			}
		}
	}
	return found{}, ledger.Refuse(RuleCoins, "it removes %s and adds %s, and no transfer does that", describe(inputs), describe(outputs))
}

func unsignedBody(tx *txbody.Transfer, coins []utxo.Coin) (found, error) {
	for _, c := range coins {
		tx.OutputIDs = append(tx.OutputIDs, c.ID)
	}
	body, err := txbody.Format(tx)
	return found{transfer: tx, text: body}, err
}

func describe(coins []utxo.Coin) string {
	if len(coins) == 0 {
		return "no coin"
	}
	var sum utxo.Amount
	for _, c := range coins {
		sum = min(sum+c.Amount, utxo.MaxAmount)
	}
	return fmt.Sprintf("%s worth %s GTC", text.Count(len(coins), "coin"), text.Number(sum))
}

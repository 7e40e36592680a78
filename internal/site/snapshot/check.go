package snapshot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// published is the part of someone's ledger.json that follows from the ledger
// alone. Scores, dates and subjects differ between tools, and are left out.
type published struct {
	Height       int64                  `json:"block_height"`
	Commit       object.ID              `json:"block_hash"`
	Unit         string                 `json:"unit"`
	Balances     map[string]utxo.Amount `json:"balances"`
	CoinCount    int                    `json:"utxo_count"`
	Transactions []payment              `json:"transactions"`
	Validators   []validatorKey         `json:"validators"`
	Root         string                 `json:"merkle_root"`
	TxIDs        []string               `json:"utxo_txids"`
	Council      []string               `json:"council"` // earlier tools leave it out
	Funds        []ledger.Fund          `json:"funds"`
	Bounties     []Bounty               `json:"bounties"`
	Unclaimed    []ledger.Escrow        `json:"unclaimed"`
}

type payment struct {
	From   string      `json:"from"`
	To     string      `json:"to"`
	Amount utxo.Amount `json:"amount"`
}

type validatorKey struct {
	Username string `json:"username"`
	Key      string `json:"pubkey"`
}

// Check compares a published ledger.json, ours or the Python tools', with the
// block that it names, which must be on the line of tip. It
// returns a failure for each field that differs.
func Check(ctx context.Context, repo *gitdb.Repo, tip object.ID, data []byte) ([]audit.Finding, error) {
	var theirs published
	if err := json.Unmarshal(data, &theirs); err != nil || theirs.Commit.IsZero() {
		return nil, hint.With(fmt.Errorf("the snapshot is not a ledger.json that names its block: %w", cmp.Or(err, errors.New("it has no block_hash"))),
			"use the ledger.json of the ledger's site; the one in docs/ of a Python ledger is only a placeholder")
	}
	fail := func(format string, args ...any) audit.Finding {
		return audit.Finding{Severity: audit.Failure, Rule: audit.RuleSnapshot, Commit: theirs.Commit, Message: fmt.Sprintf(format, args...)}
	}
	at, err := chain.OnLine(repo, tip, theirs.Commit)
	if err != nil {
		return nil, err
	}
	if at.IsZero() {
		return []audit.Finding{fail("the snapshot is of a block that is not on the line of %s; if a fetch does not bring it, the site shows another history", tip.Short())}, nil
	}
	ours, _, err := Take(ctx, repo, audit.Options{Tip: theirs.Commit})
	if err != nil {
		return nil, err
	}
	if !ours.Valid {
		return []audit.Finding{fail("the snapshot is of a history that fails its audit")}, nil
	}
	var findings []audit.Finding
	for _, field := range differences(ours, &theirs) {
		findings = append(findings, fail("the snapshot's %s is not that of the block that it names", field))
	}
	return findings, nil
}

func differences(ours *Snapshot, theirs *published) (fields []string) {
	check := func(field string, same bool) {
		if !same {
			fields = append(fields, field)
		}
	}
	check("block_height", theirs.Height == ours.Height)
	check("unit", theirs.Unit == ours.Unit)
	check("balances", sameBalances(ours, theirs.Balances))
	check("utxo_count", theirs.CoinCount == ours.CoinCount)
	check("transactions", samePayments(ours.Transactions, theirs.Transactions))
	check("validators", slices.EqualFunc(ours.Validators, theirs.Validators, func(a Validator, b validatorKey) bool {
		key, err := txbody.ParsePublicKey(b.Key)
		return a.Username == b.Username && err == nil && a.Key == key.String()
	}))
	check("council", theirs.Council == nil || slices.Equal(theirs.Council, ours.Council))
	check("funds", sameRows(ours.Funds, theirs.Funds))
	check("bounties", sameRows(ours.Bounties, theirs.Bounties))
	check("unclaimed", sameRows(ours.Unclaimed, theirs.Unclaimed))
	check("merkle_root", theirs.Root == ours.Root.String())
	check("utxo_txids", slices.EqualFunc(ours.TxIDs, theirs.TxIDs, func(a utxo.Hash, b string) bool { return a.String() == b }))
	return fields
}

func sameRows[T any](ours, theirs []T) bool {
	return slices.EqualFunc(ours, theirs, func(a, b T) bool { return reflect.DeepEqual(a, b) })
}

// sameBalances adds up the spellings of one login, which the Python tools keep apart.
func sameBalances(ours *Snapshot, theirs map[string]utxo.Amount) bool {
	want, got := map[string]utxo.Amount{}, map[string]utxo.Amount{}
	for _, b := range ours.Balances {
		want[ledger.Fold(b.Name)] = b.Value
	}
	for name, amount := range theirs {
		sum, err := got[ledger.Fold(name)].Add(amount)
		if err != nil {
			return false
		}
		got[ledger.Fold(name)] = sum
	}
	return maps.Equal(want, got)
}

// samePayments ignores order. The Python tools list a commit whose subject they
// cannot read, the genesis among them, with no sender: each such row may stand
// for one payment.
func samePayments(ours []Transaction, theirs []payment) bool {
	unlisted := map[payment]int{}
	for _, t := range ours {
		unlisted[payment{ledger.Fold(t.From), ledger.Fold(t.To), t.Amount}]++
	}
	for _, p := range theirs {
		if p == (payment{}) {
			continue
		}
		p.From, p.To = ledger.Fold(p.From), ledger.Fold(p.To)
		if unlisted[p]--; unlisted[p] < 0 {
			return false
		}
	}
	return len(theirs) >= len(ours)
}

package audit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Report is the result of an audit, and the JSON that `gitcoin audit` prints.
type Report struct {
	Valid bool      `json:"valid"`
	Tip   object.ID `json:"tip"`
	Totals
	// Unit is what the ledger calls its amounts. A report that was read back has none.
	Unit string `json:"-"`

	checkpoint *Checkpoint
}

// Totals cover the blocks that passed.
type Totals struct {
	// Start is the genesis, or the commit whose state was taken as given, and
	// then Partial is set. StartRoot is the Merkle root there.
	Start     object.ID `json:"start"`
	StartRoot utxo.Hash `json:"start_root"`
	Partial   bool      `json:"partial"`
	// Commit is the last block that passed. Height, Supply and Root are its own.
	Commit object.ID   `json:"commit"`
	Height int64       `json:"height"`
	Supply utxo.Amount `json:"supply"`
	Root   utxo.Hash   `json:"merkle_root"`

	// Blocks counts the commits of main's line after Start.
	Blocks    int `json:"blocks"`
	Transfers int `json:"transfers"`
	// Returns counts the returns from escrow, which are no transfers and have no signature.
	Returns int `json:"returns,omitzero"`
	// Verified and Unsigned divide the transfers by whether git holds a signature.
	Verified  int       `json:"signatures_verified"`
	Unsigned  int       `json:"unsigned"`
	Approvals Approvals `json:"approvals"`
	Findings  []Finding `json:"findings"`
}

// Approvals says how far the approvals of a history could be checked.
type Approvals struct {
	// Signed counts votes verified by their signature.
	Signed int `json:"signed"`
	// Attested counts recorded votes that rest on the forge's word.
	Attested int `json:"attested"`
	// Unrecorded counts proposals whose votes git does not hold.
	Unrecorded int `json:"unrecorded"`
}

// Fail adds failures that were found beside the replay.
func (r *Report) Fail(findings ...Finding) {
	r.Findings = append(r.Findings, findings...)
	r.Valid = r.Valid && len(findings) == 0
}

// totals folds results into a report.
type totals struct {
	Totals
	balances map[string]utxo.Amount // by folded name
	names    ledger.Registers
	digests  *chain.Digests
}

func newTotals(from *Checkpoint) *totals {
	t := &totals{balances: map[string]utxo.Amount{}}
	if from != nil {
		t.Totals = from.Totals
		t.Findings = slices.Clone(t.Findings)
		if maps.Copy(t.balances, from.Balances); from.Digests != nil {
			t.digests = new(*from.Digests)
		}
	}
	return t
}

func (t *totals) add(res *result) {
	t.Findings = append(t.Findings, res.findings...)
	if res.names != nil {
		t.names = *res.names
	}
	b := res.block
	if b == nil {
		return
	}
	t.Commit, t.Height, t.Root, t.names = b.Commit, b.Height, b.Root, b.Registers
	if b.Start != nil {
		t.Start, t.StartRoot, t.Partial = b.Commit, b.Root, res.given
		t.credit(b.Start, 1)
		return
	}
	t.Blocks++
	for _, e := range b.Entries {
		t.credit(e.Inputs, -1)
		t.credit(e.Outputs, 1)
		t.count(e, b.Recorded)
	}
}

func (t *totals) credit(coins []utxo.Coin, sign utxo.Amount) {
	for _, c := range coins {
		name := ledger.Fold(c.Owner)
		t.Supply += sign * c.Amount
		if t.balances[name] += sign * c.Amount; t.balances[name] == 0 {
			delete(t.balances, name)
		}
	}
}

func (t *totals) count(e Entry, recorded bool) {
	switch {
	case e.Kind == ledger.KindReturn:
		t.Returns++
	case e.Unsigned:
		t.Transfers, t.Unsigned = t.Transfers+1, t.Unsigned+1
	case e.Transfer != nil:
		t.Transfers, t.Verified = t.Transfers+1, t.Verified+1
	}
	if !recorded {
		t.Approvals.Unrecorded++
	}
	for _, v := range e.Votes {
		if v.Signature != "" {
			t.Approvals.Signed++
		} else {
			t.Approvals.Attested++
		}
	}
}

func (t *totals) report(o Options) *Report {
	r := &Report{Valid: true, Tip: o.Tip, Totals: t.Totals, Unit: t.names.Policy.Unit()}
	r.Findings = append([]Finding{}, t.Findings...)
	for i, f := range r.Findings {
		if f.Severity == Warning && o.Strict {
			r.Findings[i].Severity = Failure
		}
		r.Valid = r.Valid && r.Findings[i].Severity != Failure
	}
	if r.Valid {
		r.checkpoint = &Checkpoint{Version: checkpointVersion, Totals: t.Totals, Balances: t.balances, Digests: t.digests}
		r.Findings = append(r.Findings, t.keyless()...)
	}
	return r
}

// keyless warns of coins that their owners cannot spend yet, and that whoever
// holds the login when it registers will get.
func (t *totals) keyless() []Finding {
	const shown = 10
	var names []string
	var held utxo.Amount
	for name, amount := range t.balances {
		if t.names.AwaitsKey(name) {
			names, held = append(names, name), held+amount
		}
	}
	if names == nil {
		return nil
	}
	slices.Sort(names)
	list := strings.Join(names[:min(len(names), shown)], ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %s more", text.Number(len(names)-shown))
	}
	return []Finding{{Severity: Notice, Rule: RuleKeyless, Commit: t.Commit, Message: fmt.Sprintf(
		"%s %s cannot be spent until a key is registered for %s", text.Number(held), t.names.Policy.Unit(), list)}}
}

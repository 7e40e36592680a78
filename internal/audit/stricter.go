package audit

import (
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// stricterSeverity is the severity, under a policy, of each rule that is newer
// than some stored histories. Those must still pass, so it is a warning under
// rules 1, and a failure under rules 2. The rules are these:
//
//   - [RuleDropped], for a repair that leaves out a valid block with no rival
//   - [RuleRepaired], for a repair of a rebased block that only earlier tools failed
//   - [RuleFuture], for a ledger that is dated far ahead
func stricterSeverity(p ledger.Policy) Severity {
	if p.Rules >= ledger.Rules2 {
		return Failure
	}
	return Warning
}

// tolerate reports that the repair in hand breaks one of the stricter rules, by
// leaving out the valid blocks up to last. It returns a refusal if the policy at
// last makes that a failure. The policy that the repair restores must not decide,
// or going back to before rules 2 would excuse itself.
func (r *replayer) tolerate(f Finding, last object.ID) error {
	commit, err := r.Repo.Commit(last)
	if err != nil {
		return err
	}
	policy, err := ledger.PolicyIn(r.Repo, commit.Tree)
	if err != nil {
		return err
	}
	f.Severity = stricterSeverity(policy)
	if f.Severity == Failure {
		return ledger.Refuse(f.Rule, "%s", f.Message)
	}
	r.res.findings = append(r.res.findings, f)
	return nil
}

// CheckDate adds a finding if a valid history ends far ahead of now. It is the
// one check that reads a clock, so it is no part of [Run] or of a checkpoint.
// Strict is as in [Options].
func (r *Report) CheckDate(repo *gitdb.Repo, now time.Time, strict bool) error {
	if !r.Valid {
		return nil
	}
	c, err := chain.At(repo, r.Commit)
	if err != nil {
		return err
	}
	state, err := c.State()
	if err != nil {
		return err
	}
	ahead := c.CheckDate(now)
	if !errors.Is(ahead, chain.ErrDatedAhead) {
		return ahead
	}
	finding := Finding{
		Severity: stricterSeverity(state.Policy),
		Rule:     RuleFuture,
		Commit:   r.Commit,
		Message:  fmt.Sprintf("%v; %s", ahead, hint.Of(ahead)),
	}
	if strict {
		finding.Severity = Failure
	}
	r.Findings = append(r.Findings, finding)
	r.Valid = finding.Severity != Failure
	return nil
}

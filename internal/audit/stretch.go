package audit

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// RuleJoin is broken by stretches that do not make up one history.
const RuleJoin ledger.Rule = "stretches"

// Plan cuts the history up to tip into at most n stretches of equal length,
// written A..B. The first has no A, and so begins with the genesis.
func Plan(repo *gitdb.Repo, tip object.ID, n int) ([]string, error) {
	line, err := chain.Line(repo, tip, object.ID{})
	if err == nil {
		line, err = fromGenesis(repo, line)
	}
	if err != nil {
		return nil, err
	}
	var stretches []string
	from := ""
	for part := range slices.Chunk(line, (len(line)-1)/max(n, 1)+1) {
		to := part[len(part)-1].String()
		stretches, from = append(stretches, from+".."+to), to
	}
	return stretches, nil
}

// Join adds up the reports of stretches, given in any order. The result is
// valid only if each is, and they lead from a genesis to tip with no gap.
func Join(reports []*Report, tip object.ID) *Report {
	whole := &Report{Valid: true, Tip: tip, Totals: Totals{Findings: []Finding{}}}
	fail := func(format string, args ...any) *Report {
		whole.Fail(Finding{Severity: Failure, Rule: RuleJoin, Commit: whole.Commit, Message: fmt.Sprintf(format, args...)})
		return whole
	}
	for left := slices.Clone(reports); whole.Commit != tip; {
		first := whole.Commit.IsZero()
		i := slices.IndexFunc(left, func(r *Report) bool { return first && !r.Partial || !first && r.Partial && r.Start == whole.Commit })
		switch {
		case i < 0 && first:
			return fail("no stretch begins with the genesis")
		case i < 0:
			return fail("no stretch goes on from %s towards %s", whole.Commit.Short(), tip.Short())
		}
		r := left[i]
		left = slices.Delete(left, i, i+1)
		if first {
			whole.Start, whole.StartRoot = r.Start, r.StartRoot
		} else if r.StartRoot != whole.Root || r.Supply != whole.Supply {
			return fail("the stretch from %s begins with other coins than the one before it ends with", r.Start.Short())
		}
		if whole.append(r); !r.Valid || r.Commit != r.Tip {
			return fail("the stretch up to %s did not pass", r.Tip.Short())
		}
	}
	return whole
}

func (r *Report) append(next *Report) {
	r.Commit, r.Height, r.Supply, r.Root = next.Commit, next.Height, next.Supply, next.Root
	r.Blocks += next.Blocks
	r.Transfers += next.Transfers
	r.Returns += next.Returns
	r.Verified += next.Verified
	r.Unsigned += next.Unsigned
	r.Approvals.Signed += next.Approvals.Signed
	r.Approvals.Attested += next.Approvals.Attested
	r.Approvals.Unrecorded += next.Approvals.Unrecorded
	// Who has no key is a matter of the last state alone.
	r.Findings = append(slices.DeleteFunc(r.Findings, func(f Finding) bool { return f.Rule == RuleKeyless }), next.Findings...)
}

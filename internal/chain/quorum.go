package chain

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

// An approval is an offer that is ready, and has to wait for another block.
type approval struct {
	number  int
	verdict *ledger.Verdict
	votes   int
}

// raisesQuorum reports whether a proposal is a registration that would leave an
// approved offer short of votes. With no council, each registration makes a voter.
// Such a registration waits for that offer, so that both land.
func (f *filler) raisesQuorum(v *ledger.Verdict) (bool, error) {
	if v.Kind != ledger.KindRegister || len(f.start.State.Policy.Council) > 0 {
		return false, nil
	}
	after := ledger.Apply(f.block.State, v)
	for _, a := range f.approvals() {
		ballot, err := vote.Open(after, a.verdict, a.number)
		if err != nil {
			return false, err
		}
		if ballot.Needed > a.votes {
			return true, nil
		}
	}
	return false, nil
}

// findApprovals returns the approved offers that cannot share a block with a
// registration. An offer that cannot be judged gives its error in its own turn.
func (f *filler) findApprovals() []approval {
	var approvals []approval
	for _, o := range f.offers {
		if o.Slip != nil && o.kind().Pays() {
			continue // there are many, and they share blocks
		}
		v, err := f.start.Judge(o)
		if err != nil || !o.Later && !v.Kind.Alone() {
			continue
		}
		if votes, approved, err := o.Votes(v); err == nil && approved {
			approvals = append(approvals, approval{number: o.Number, verdict: v, votes: len(votes)})
		}
	}
	return approvals
}

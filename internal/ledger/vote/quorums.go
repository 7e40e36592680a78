package vote

import "github.com/gitcoin/gitcoin/internal/ledger"

// Quorums is what a policy's two shares come to, in approvals.
type Quorums struct {
	Voters int `json:"voters"`
	Needed int `json:"needed"`
	High   int `json:"high_needed"`
}

// QuorumsOf returns the quorums in force.
func QuorumsOf(r *ledger.Registers) Quorums {
	n := len(Electorate(r))
	return Quorums{n, r.Policy.Quorum.Of(n), r.Policy.HighQuorum.Of(n)}
}

// NeedsEveryKey reports whether the loss of one voter's key would be for good:
// its recovery, and any change of policy, would need that key's signature.
func NeedsEveryKey(r *ledger.Registers) bool {
	q := QuorumsOf(r)
	return r.Policy.SignedOnly(ledger.KindRecover) && q.High == q.Voters
}

package notify

import (
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// LivesOn says in one sentence where a ledger lives, on a forge that is not its home.
func LivesOn(p ledger.Policy) string {
	return "Nothing more lands here: the ledger lives on " + p.Where() + "."
}

// DescribeHome tells someone who has come to the old home, or to a mirror, where to go.
func DescribeHome(p ledger.Policy) string {
	way := "Point your clone there with `git remote set-url origin URL`"
	if p.Moves > 0 && p.HasForge() {
		way += ", and run `gitcoin bind` once, which ties your name to your account there"
	}
	way += ". What has not landed must be proposed there."
	return fmt.Sprintf("### 🚚 The ledger lives elsewhere\n\n%s\n\n%s\n", LivesOn(p), way)
}

// Away returns the plan for a proposal on a forge that is not the ledger's home.
// It says where that is, and closes a slip.
func Away(p proposal.Proposal, comments []forge.Comment, home ledger.Policy) Plan {
	plan := Plan{Comments: readConversation(comments).once(marker(aboutHome), DescribeHome(home))}
	if p.IsSlip() {
		plan.Close = forge.NotPlanned
	}
	return plan
}

// LandedAway is like [Away] for a slip that a block holds, such as the move itself.
func LandedAway(slip *txbody.Slip, block object.ID, comments []forge.Comment, home ledger.Policy) Plan {
	body := describeLanded(home, slip, block) + "\n" + DescribeHome(home)
	return Plan{Comments: readConversation(comments).once(marker(aboutHome), body), Close: forge.Completed}
}

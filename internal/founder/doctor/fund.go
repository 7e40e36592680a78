package doctor

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
)

// CheckFund warns of a fund that rests on one key, to keep it or to spend it.
func CheckFund(r *ledger.Registers, f ledger.Fund) Check {
	c := Check{Subject: "fund", Status: Warning, Detail: fmt.Sprintf("%s needs %d of %s", f.Account(), f.Threshold, text.Count(len(f.Signers), "signer"))}
	unconfirmed := strings.Join(f.Unconfirmed, ", ")
	switch {
	case f.Frozen():
		c.Detail += ", and is frozen, since too few are left to confirm the recovered key of " + unconfirmed
		c.Fix = "pay it nothing more, and make another with `gitcoin fund create`"
	case unconfirmed != "":
		c.Detail += ", and the recovered key of " + unconfirmed + " does not sign for it yet"
		c.Fix = fmt.Sprintf("the other signers confirm it with `gitcoin fund edit %s`", f.Name)
	case f.Threshold == len(f.Signers):
		c.Detail += ", so one lost key would freeze it"
		if r.Policy.PaysByID() {
			c.Detail += " for good"
		} else if r.Policy.KeyRecovery && !vote.NeedsEveryKey(r) {
			c.Detail += " until the validators approve a recovery"
		}
		c.Fix = fmt.Sprintf("give it more signers than it needs, with `gitcoin fund edit %s`", f.Name)
	case f.Threshold == 1:
		c.Detail += ", so one stolen key could empty it"
		c.Fix = fmt.Sprintf("raise its threshold, with `gitcoin fund edit %s`", f.Name)
	default:
		c.Status = OK
	}
	return c
}

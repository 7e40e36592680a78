package ledger

import (
	"errors"
	"fmt"
)

// A Forge is the kind of site that vouches for a ledger's logins. The policy
// names it, because account ids mean nothing on any other.
type Forge string

// The forges.
const (
	GitHub  Forge = "github"
	NoForge Forge = "none"
)

// IsZero keeps the default out of policy.json.
func (f Forge) IsZero() bool { return f == GitHub }

// HasForge reports whether anything but keys says who someone is.
func (p Policy) HasForge() bool { return p.Forge != NoForge }

// WithoutForge returns the policy with all that a ledger with no forge needs.
func (p Policy) WithoutForge() Policy {
	p.Forge, p.Slips, p.AutoMerge, p.TransferApproval = NoForge, true, true, BySender
	p.SignedVotes, p.RegisteredRecipientsOnly, p.PaidRegistration = true, true, false
	return p
}

// checkRoads refuses a policy that contradicts itself, where letting one field
// override another would make the file say what is not so.
func (p Policy) checkRoads() error {
	switch {
	case p.Forge != GitHub && p.Forge != NoForge:
		return fmt.Errorf("unknown forge %.20q: %w", p.Forge, ErrUpgrade)
	case p.Slips && !p.AutoMerge:
		return errors.New("slips needs auto_merge, since a slip has no branch for a maintainer to merge")
	case !p.HasForge():
		if all := p.Differences(p.WithoutForge()); len(all) > 0 {
			return fmt.Errorf("with no forge, keys are the only identity, so %s must be %s", all[0].Field, all[0].New)
		}
	}
	return nil
}

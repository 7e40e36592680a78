package genesis

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Preset is a first policy. The ledger does not record it: each is only
// values of fields, which any ledger can vote in.
type Preset string

// The presets.
const (
	// Community is for people who will not all stay active. Joining gives no
	// vote, so the voters cannot outgrow their turnout.
	Community Preset = "community"
	// Classic is the default policy, in which every key is a vote.
	Classic Preset = "classic"
)

// ParsePreset reads a preset's name, in any letter case.
func ParsePreset(name string) (Preset, error) {
	switch p := Preset(strings.ToLower(strings.TrimSpace(name))); p {
	case Community, Classic:
		return p, nil
	}
	return "", hint.With(fmt.Errorf("there is no preset %.40q", name), "choose %s or %s", Community, Classic)
}

// unclaimedDays is how long a community's payment waits for its recipient to join.
const unclaimedDays = 90

// Rules returns the rule set that the preset starts under.
func (p Preset) Rules() ledger.RuleSet {
	if p == Community {
		return ledger.Rules2
	}
	return ledger.Rules1
}

// Policy returns the preset's policy for a founder, with no ledger id.
func (p Preset) Policy(founder string) ledger.Policy { return p.PolicyUnder(p.Rules(), founder) }

// PolicyUnder is [Preset.Policy] under a certain rule set.
func (p Preset) PolicyUnder(rules ledger.RuleSet, founder string) ledger.Policy {
	policy := ledger.DefaultPolicy().Under(rules)
	if p != Community {
		return policy
	}
	policy.Format = ledger.Format2
	policy.Council = []string{founder}
	policy.SignedGovernance = true
	policy.PaidRegistration = true
	policy.Slips = true
	if policy.PaysByID() {
		policy.UnclaimedDays = unclaimedDays
	}
	return policy
}

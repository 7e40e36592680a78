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

// Policy returns the preset's policy for a founder, with no ledger id.
func (p Preset) Policy(founder string) ledger.Policy {
	policy := ledger.DefaultPolicy()
	if p == Community {
		policy.Format, policy.Council = ledger.Format2, []string{founder}
		policy.SignedGovernance, policy.PaidRegistration, policy.Slips = true, true, true
	}
	return policy
}

package setup

import (
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
)

func TestFaultsOfProtection(t *testing.T) {
	const foreign = "takes validate-tx/validate only from another app"
	require := func(status string) func(*forge.Protection) {
		return func(p *forge.Protection) {
			if !slices.Contains(p.Statuses, status) {
				p.Statuses = append(p.Statuses, status)
			}
		}
	}
	for _, c := range []struct {
		edit func(*forge.Protection)
		// The faults where blocks land by themselves, and where a maintainer merges.
		auto, manual string
	}{
		{func(*forge.Protection) {}, "", ""},
		{func(p *forge.Protection) { p.Statuses = p.Statuses[1:] }, "does not require validate-tx/validate", "does not require validate-tx/validate"},
		{func(p *forge.Protection) { p.UpToDate = false }, "takes outdated branches", "takes outdated branches"},
		{func(p *forge.Protection) { p.IncludeAdmins = false }, "exempts administrators", "exempts administrators"},
		{func(p *forge.Protection) { p.AllowForcePush = true }, "allows force pushes", "allows force pushes"},
		{func(p *forge.Protection) { p.AllowDeletion = true }, "allows deletion", "allows deletion"},
		{func(p *forge.Protection) { p.RequirePullRequest = true }, "requires a pull request", ""},
		{func(p *forge.Protection) { p.LinearHistory = true }, "requires a linear history", ""},
		{func(p *forge.Protection) { p.Signatures = true }, "requires signed commits", ""},
		{func(p *forge.Protection) { p.Conversations = true }, "requires resolved conversations", ""},
		{func(p *forge.Protection) { p.Restricted = true }, "does not let Actions push", ""},
		{func(p *forge.Protection) { p.Locked = true }, "locks the branch", "locks the branch"},
		{func(p *forge.Protection) { p.Foreign = p.Statuses[:1] }, foreign, foreign},
		{require("ci"), `requires "ci"`, ""},
		{require(step.StatusBlock), "", `requires "settle/block"`},
	} {
		for auto, want := range map[bool]string{true: c.auto, false: c.manual} {
			var l Ledger
			l.Policy.AutoMerge = auto
			p := l.wantedProtection()
			c.edit(&p)
			if got := strings.Join(l.faults(p), ", "); got != want {
				t.Errorf("auto_merge %v, %+v: got %q, want %q", auto, p, got, want)
			}
		}
	}
}

package gitea

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

const rulesPath = "/branch_protections"

// A rule has the fields that the library lacks, and is sent whole.
type rule struct {
	Name       string   `json:"rule_name"`
	Push       bool     `json:"enable_push"`
	PushListed bool     `json:"enable_push_whitelist"`
	PushUsers  []string `json:"push_whitelist_usernames"`
	PushTeams  []string `json:"push_whitelist_teams"`
	PushKeys   bool     `json:"push_whitelist_deploy_keys"`
	ForcePush  bool     `json:"enable_force_push"`

	MergeListed bool     `json:"enable_merge_whitelist"`
	MergeUsers  []string `json:"merge_whitelist_usernames"`
	MergeTeams  []string `json:"merge_whitelist_teams"`
	NeedsStatus bool     `json:"enable_status_check"`
	Statuses    []string `json:"status_check_contexts"`
	UpToDate    bool     `json:"block_on_outdated_branch"`
	Approvals   int      `json:"required_approvals"`
	// One setting, under Gitea's name and under Forgejo's.
	NoOverride  bool `json:"block_admin_merge_override"`
	BindsAdmins bool `json:"apply_to_admins"`

	Signatures       bool   `json:"require_signed_commits"`
	ProtectedFiles   string `json:"protected_file_patterns"`
	UnprotectedFiles string `json:"unprotected_file_patterns"`
}

// Guard returns the rule in force for a branch that exists, and the patterns of all others.
func (c *Client) Guard(ctx context.Context, branch string) (g forge.Guard, others []string, _ error) {
	// Of several rules that match, only the server knows which counts.
	b, _, err := c.api(ctx).GetRepoBranch(c.owner, c.name, branch)
	var rules []rule
	if err == nil {
		_, err = c.call(ctx, http.MethodGet, rulesPath, nil, &rules)
	}
	for _, r := range rules {
		if r.Name == b.EffectiveBranchProtectionName {
			g = r.guard()
		} else {
			others = append(others, r.Name)
		}
	}
	return g, others, c.failed(err, "read the protection of %s", branch)
}

func (r rule) guard() forge.Guard {
	g := forge.Guard{
		Pattern: r.Name, AnyPusher: r.Push && !r.PushListed, AnyMerger: !r.MergeListed, Mergers: toMembers(r.MergeUsers, r.MergeTeams),
		UpToDate: r.UpToDate, IncludeAdmins: r.NoOverride || r.BindsAdmins,
		AllowForcePush: r.ForcePush, Signatures: r.Signatures, Reviews: r.Approvals > 0,
		ProtectedFiles: r.ProtectedFiles, UnprotectedFiles: r.UnprotectedFiles,
	}
	if r.Push {
		if g.Pushers = toMembers(r.PushUsers, r.PushTeams); r.PushKeys {
			g.Pushers = append(g.Pushers, forge.Member{Kind: forge.DeployKey, Name: "of anyone"})
		}
	}
	if r.NeedsStatus {
		g.Statuses = r.Statuses
	}
	return g
}

// SetGuard creates or replaces the rule with g's pattern.
func (c *Client) SetGuard(ctx context.Context, g forge.Guard) error {
	r := rule{
		Name: g.Pattern, Push: true, PushListed: !g.AnyPusher, PushUsers: namesOf(g.Pushers, forge.Person), PushTeams: namesOf(g.Pushers, forge.Team),
		MergeListed: !g.AnyMerger, MergeUsers: namesOf(g.Mergers, forge.Person), MergeTeams: namesOf(g.Mergers, forge.Team),
		NeedsStatus: len(g.Statuses) > 0, Statuses: g.Statuses, UpToDate: g.UpToDate, NoOverride: g.IncludeAdmins, BindsAdmins: g.IncludeAdmins,
	}
	_, err := c.call(ctx, http.MethodPatch, rulesPath+"/"+url.PathEscape(g.Pattern), r, nil)
	if errors.Is(err, forge.ErrNotFound) {
		_, err = c.call(rest.Once(ctx), http.MethodPost, rulesPath, r, nil)
	}
	return c.failed(err, "protect %s", g.Pattern)
}

func toMembers(users, teams []string) (members []forge.Member) {
	for _, name := range users {
		members = append(members, forge.Member{Kind: forge.Person, Name: name})
	}
	for _, name := range teams {
		members = append(members, forge.Member{Kind: forge.Team, Name: name})
	}
	return members
}

// namesOf never returns nil, which the server would take for "as before".
func namesOf(members []forge.Member, kind forge.MemberKind) []string {
	names := []string{}
	for _, m := range members {
		if m.Kind == kind {
			names = append(names, m.Name)
		}
	}
	return names
}

package local

import "strings"

// A padding lists fields that GitHub's description requires and no client of ours
// reads. They are there so that answers have GitHub's shape; their values mean
// nothing. Each string holds names, separated by spaces.
type padding struct {
	urls, nulls, zeros, falses, lists, times string
	others                                   doc
}

var (
	userPadding = padding{
		urls:   "avatar html followers following gists starred subscriptions organizations repos events received_events",
		falses: "site_admin", others: doc{"gravatar_id": ""},
	}
	profilePadding = padding{
		nulls: "name company blog location email hireable bio",
		zeros: "public_repos public_gists followers following", times: "created_at updated_at",
		others: doc{"user_view_type": "public"},
	}
	repositoryPadding = padding{
		urls: `archive assignees blobs branches collaborators comments commits compare contents contributors
			deployments downloads events forks git_commits git_refs git_tags git issue_comment issue_events issues
			keys labels languages merges milestones notifications pulls releases stargazers statuses subscribers
			subscription tags teams trees hooks svn`,
		nulls: "description mirror_url homepage language license",
		zeros: `forks forks_count stargazers_count watchers watchers_count size open_issues open_issues_count
			subscribers_count network_count`,
		falses: "has_projects has_wiki has_downloads has_discussions archived disabled",
		lists:  "topics", times: "pushed_at updated_at",
	}
	pullPadding = padding{
		urls:   "diff patch issue commits review_comments review_comment comments statuses",
		nulls:  "milestone assignee auto_merge active_lock_reason",
		falses: "locked", lists: "assignees requested_reviewers requested_teams",
		others: doc{"_links": doc{
			"self": someLink, "html": someLink, "issue": someLink, "comments": someLink, "commits": someLink,
			"statuses": someLink, "review_comments": someLink, "review_comment": someLink,
		}},
	}
	fullPullPadding = padding{
		nulls: "mergeable", zeros: "review_comments commits additions deletions changed_files",
		falses: "maintainer_can_modify", others: doc{"mergeable_state": "unknown"},
	}
	issuePadding = padding{
		urls: "comments events labels repository", nulls: "milestone assignee active_lock_reason",
		falses: "locked", lists: "assignees", others: doc{"reactions": noReactions},
	}
	commentPadding = padding{nulls: "performed_via_github_app", others: doc{"reactions": noReactions}}
	labelPadding   = padding{nulls: "archived_at archived_by", falses: "default"}

	someLink    = doc{"href": documentation}
	noReactions = doc{
		"url": documentation, "total_count": 0,
		"+1": 0, "-1": 0, "laugh": 0, "confused": 0, "heart": 0, "hooray": 0, "eyes": 0, "rocket": 0,
	}
)

// pad completes a document. If self is set, it is the document's own address.
func (f *Forge) pad(d doc, p padding, self string) doc {
	if f.options.Brief {
		return d
	}
	if id, ok := d["id"].(int64); ok && self != "" {
		d["url"], d["node_id"] = self, nodeID(id)
	}
	for name := range strings.FieldsSeq(p.urls) {
		d[name+"_url"] = self + "/" + name
	}
	fill := func(names string, value any) {
		for name := range strings.FieldsSeq(names) {
			d[name] = value
		}
	}
	fill(p.nulls, nil)
	fill(p.zeros, 0)
	fill(p.falses, false)
	fill(p.lists, []doc{})
	fill(p.times, "2008-04-10T00:00:00Z")
	return merged(d, p.others)
}

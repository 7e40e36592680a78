package gitea

import (
	"slices"
	"strings"
	"time"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// ghostID is the account that a server shows in place of every deleted one. A
// job's token has -2, which the steps, like any id below 1, take for no person.
const ghostID = -1

func toUser(u *sdk.User) forge.User {
	if u == nil || u.ID == 0 || u.ID == ghostID || u.UserName == "" {
		return forge.User{}
	}
	return forge.User{Login: u.UserName, ID: u.ID}
}

// toAuthor gives no author to what was imported from another forge, which the
// server puts down to whoever imported it.
func toAuthor(poster *sdk.User, original string) forge.User {
	if original != "" {
		return forge.User{}
	}
	return toUser(poster)
}

func toRepository(r *sdk.Repository) forge.Repository {
	if r == nil {
		return forge.Repository{}
	}
	return forge.Repository{
		FullName:      r.FullName,
		DefaultBranch: r.DefaultBranch,
		CloneURL:      r.CloneURL,
		SSHURL:        r.SSHURL,
		URL:           r.HTMLURL,
		Parent:        toRepository(r.Parent).FullName,
		Private:       r.Private,
		CanPush:       r.Permissions != nil && r.Permissions.Push,
		CanAdmin:      r.Permissions != nil && r.Permissions.Admin,
		HasIssues:     r.HasIssues && r.ExternalTracker == nil,
	}
}

func toPull(p *sdk.PullRequest) forge.Pull {
	pull := forge.Pull{
		Number:   int(p.Index),
		Title:    p.Title,
		Body:     p.Body,
		Author:   toUser(p.Poster),
		Labels:   labelNames(p.Labels),
		Open:     p.State == sdk.StateOpen,
		Merged:   p.HasMerged,
		Draft:    p.Draft,
		Created:  toTime(p.Created),
		Updated:  toTime(p.Updated),
		URL:      p.HTMLURL,
		Comments: p.Comments,
	}
	if head := p.Head; head != nil {
		// Once the branch is deleted, only the label still names it.
		pull.Head, pull.HeadRepo = head.Sha, toRepository(head.Repository).FullName
		pull.HeadBranch = head.Name[strings.LastIndex(head.Name, ":")+1:]
	}
	if p.Base != nil {
		pull.BaseBranch = p.Base.Ref
	}
	return pull
}

func toIssue(i *sdk.Issue) forge.Issue {
	return forge.Issue{
		Number:   int(i.Index),
		Title:    i.Title,
		Body:     i.Body,
		Author:   toAuthor(i.Poster, i.OriginalAuthor),
		Labels:   labelNames(i.Labels),
		Open:     i.State == sdk.StateOpen,
		Created:  i.Created.UTC(),
		Updated:  i.Updated.UTC(),
		URL:      i.HTMLURL,
		Comments: i.Comments,
	}
}

func labelNames(labels []*sdk.Label) (names []string) {
	for _, label := range labels {
		if label != nil && !slices.Contains(names, label.Name) {
			names = append(names, label.Name)
		}
	}
	return names
}

func toTime(t *time.Time) time.Time {
	if t == nil {
		return time.Time{}
	}
	return t.UTC()
}

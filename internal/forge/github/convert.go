package github

import (
	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// ghostID is the account that GitHub shows in place of every deleted one.
const ghostID = 10137

func toUser(u *gh.User) forge.User {
	if u.GetID() == 0 || u.GetID() == ghostID || u.GetLogin() == "" {
		return forge.User{}
	}
	return forge.User{Login: u.GetLogin(), ID: u.GetID()}
}

func toRepository(r *gh.Repository) forge.Repository {
	return forge.Repository{
		FullName:      r.GetFullName(),
		DefaultBranch: r.GetDefaultBranch(),
		CloneURL:      r.GetCloneURL(),
		SSHURL:        r.GetSSHURL(),
		URL:           r.GetHTMLURL(),
		Parent:        r.GetParent().GetFullName(),
		Private:       r.GetPrivate(),
		CanPush:       r.GetPermissions()["push"],
		CanAdmin:      r.GetPermissions()["admin"],
		HasIssues:     r.GetHasIssues(),
	}
}

func toPull(p *gh.PullRequest) forge.Pull {
	pull := forge.Pull{
		Number:     p.GetNumber(),
		Title:      p.GetTitle(),
		Body:       p.GetBody(),
		Author:     toUser(p.GetUser()),
		Head:       p.GetHead().GetSHA(),
		HeadBranch: p.GetHead().GetRef(),
		HeadRepo:   p.GetHead().GetRepo().GetFullName(),
		BaseBranch: p.GetBase().GetRef(),
		Open:       p.GetState() == "open",
		Merged:     p.GetMerged() || !p.GetMergedAt().IsZero(), // lists carry only the time
		Draft:      p.GetDraft(),
		Created:    p.GetCreatedAt().UTC(),
		Updated:    p.GetUpdatedAt().UTC(),
		URL:        p.GetHTMLURL(),
		Comments:   -1,
	}
	if p == nil {
		return pull
	}
	if p.Comments != nil {
		pull.Comments = *p.Comments
	}
	for _, label := range p.Labels {
		pull.Labels = append(pull.Labels, label.GetName())
	}
	return pull
}

func toIssue(i *gh.Issue) forge.Issue {
	issue := forge.Issue{
		Number:   i.GetNumber(),
		Title:    i.GetTitle(),
		Body:     i.GetBody(),
		Author:   toUser(i.GetUser()),
		Open:     i.GetState() == "open",
		Created:  i.GetCreatedAt().UTC(),
		Updated:  i.GetUpdatedAt().UTC(),
		URL:      i.GetHTMLURL(),
		Comments: i.GetComments(),
	}
	if !issue.Open {
		issue.Reason = forge.Reason(i.GetStateReason())
	} else {
		issue.Reopened = i.GetStateReason() == "reopened"
	}
	if i != nil {
		for _, label := range i.Labels {
			issue.Labels = append(issue.Labels, label.GetName())
		}
	}
	return issue
}

func toStatus(s *gh.RepoStatus) forge.Status {
	state := forge.State(s.GetState())
	if state != forge.Pending && state != forge.Success {
		state = forge.Failure // GitHub's fourth state, "error", blocks a merge alike
	}
	return forge.Status{Context: s.GetContext(), State: state, Description: s.GetDescription()}
}

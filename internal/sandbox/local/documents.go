package local

import (
	"fmt"
	"net/url"
	"strconv"
	"time"
)

func nodeID(id int64) string { return "N_" + strconv.FormatInt(id, 10) }

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

func stamp(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Format(time.RFC3339)
}

func (f *Forge) repoURL(r *repository) string  { return f.APIURL() + "/repos/" + r.fullName() }
func (f *Forge) repoPage(r *repository) string { return f.url + "/" + r.fullName() }
func (f *Forge) threadPage(t *thread) string {
	if t.pull == nil {
		return fmt.Sprintf("%s/issues/%d", f.repoPage(t.repo), t.number)
	}
	return fmt.Sprintf("%s/pull/%d", f.repoPage(t.repo), t.number)
}
func (f *Forge) pullURL(p *pull) string {
	return fmt.Sprintf("%s/pulls/%d", f.repoURL(p.repo), p.number)
}
func (f *Forge) issueURL(t *thread) string {
	return fmt.Sprintf("%s/issues/%d", f.repoURL(t.repo), t.number)
}

func (f *Forge) userDoc(a *account) doc {
	kind := "User"
	if a == bot {
		kind = "Bot"
	}
	d := doc{"login": a.Login, "id": a.ID, "type": kind}
	return f.pad(d, userPadding, f.APIURL()+"/users/"+url.PathEscape(a.Login))
}

func (f *Forge) profileDoc(a *account) doc { return f.pad(f.userDoc(a), profilePadding, "") }

func (f *Forge) repositoryDoc(r *repository) doc {
	visibility := "public"
	if r.private {
		visibility = "private"
	}
	return f.pad(doc{
		"id": r.id, "name": r.name, "full_name": r.fullName(), "owner": f.userDoc(r.owner),
		"private": r.private, "visibility": visibility, "fork": r.parent != nil, "default_branch": r.defaultBranch,
		"html_url": f.repoPage(r), "clone_url": f.CloneURL(r.fullName()), "ssh_url": "git@forge.invalid:" + r.fullName() + ".git",
		"has_issues": !r.issuesOff, "has_pages": r.pagesBuild != "", "allow_forking": !r.settings.NoForks, "created_at": stamp(r.created),
	}, repositoryPadding, f.repoURL(r))
}

func (f *Forge) fullRepositoryDoc(r *repository, who caller) doc {
	d := f.repositoryDoc(r)
	if r.parent != nil && !r.parent.deleted {
		d["parent"] = f.repositoryDoc(r.parent)
	}
	// For a job token, GitHub says no to all, whatever its permissions are.
	if who.account != nil {
		d["permissions"] = doc{"pull": who.job == nil, "push": who.role(r) >= writer, "admin": who.role(r) == admin}
	}
	return d
}

func (f *Forge) branchDoc(r *repository, branch, commit string) doc {
	d := doc{"label": r.owner.Login + ":" + branch, "ref": branch, "sha": commit, "user": f.userDoc(r.owner), "repo": nil}
	if !r.deleted {
		d["repo"] = f.repositoryDoc(r)
	}
	return d
}

// threadDoc holds what a pull request and an issue have in common.
func (f *Forge) threadDoc(t *thread) doc {
	d := doc{
		"id": t.id, "number": t.number, "title": t.title, "body": orNull(t.body), "user": f.userDoc(t.author),
		"state": t.state(), "labels": renderAll(t.labels, f.labelDoc), "html_url": f.threadPage(t),
		"created_at": stamp(t.created), "updated_at": stamp(t.updated), "closed_at": stamp(t.closed),
		"author_association": association(t.repo, t.author),
	}
	if t.pull != nil {
		d["draft"] = t.pull.draft
	}
	return d
}

// pullDoc is a pull request as lists show it.
func (f *Forge) pullDoc(p *pull) doc {
	d := merged(f.threadDoc(&p.thread), doc{
		"head": f.branchDoc(p.headRepo, p.headBranch, p.head), "base": f.branchDoc(p.repo, p.baseBranch, p.base),
		"merge_commit_sha": orNull(p.mergeCommit), "merged_at": nil,
	})
	if p.mergeCommit != "" {
		d["merged_at"] = stamp(p.closed)
	}
	return f.pad(d, pullPadding, f.pullURL(p))
}

func (f *Forge) fullPullDoc(p *pull) doc {
	d := merged(f.pullDoc(p), doc{"comments": len(p.comments), "merged": p.mergeCommit != "", "merged_by": nil})
	if p.mergedBy != nil {
		d["merged_by"] = f.userDoc(p.mergedBy)
	}
	return f.pad(d, fullPullPadding, "")
}

func (f *Forge) issueDoc(t *thread) doc {
	d := merged(f.threadDoc(t), doc{"comments": len(t.comments), "state_reason": orNull(t.reason)})
	if p := t.pull; p != nil {
		d["pull_request"] = f.pad(doc{"url": f.pullURL(p), "html_url": f.threadPage(t)}, padding{urls: "diff patch"}, f.pullURL(p))
	}
	return f.pad(d, issuePadding, f.issueURL(t))
}

func (f *Forge) commentDoc(m *comment) doc {
	return f.pad(doc{
		"id": m.id, "node_id": nodeID(m.id), "body": m.body, "user": f.userDoc(m.author), "author_association": association(m.thread.repo, m.author),
		"created_at": stamp(m.created), "updated_at": stamp(m.updated),
		"html_url": fmt.Sprintf("%s#issuecomment-%d", f.threadPage(m.thread), m.id), "issue_url": f.issueURL(m.thread),
	}, commentPadding, fmt.Sprintf("%s/issues/comments/%d", f.repoURL(m.thread.repo), m.id))
}

func (f *Forge) labelDoc(l *label) doc {
	d := doc{"id": l.id, "name": l.Name, "color": l.Color, "description": orNull(l.Description)}
	return f.pad(d, labelPadding, f.repoURL(l.repo)+"/labels/"+url.PathEscape(l.Name))
}

func association(r *repository, a *account) string {
	switch {
	case a == r.owner:
		return "OWNER"
	case r.collaborators[a] >= writer:
		return "COLLABORATOR"
	}
	return "NONE"
}

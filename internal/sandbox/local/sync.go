package local

import (
	"cmp"
	"net/http"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// A Scope says how a user's token may change workflow files.
type Scope int

// GitHub's users report both kinds of token without the scope "workflow".
const (
	AnyWorkflows    Scope = iota
	SyncedWorkflows       // only by syncing a fork
	NoWorkflows
)

// SetScope limits a user's token.
func (f *Forge) SetScope(login string, scope Scope) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	a, err := f.account(login)
	for token, who := range f.callers {
		if who.account == a {
			who.scope = scope
			f.callers[token] = who
		}
	}
	return err
}

// checkWorkflows refuses an update that changes the workflows on a ref, if it
// comes from a job or from a token without the scope. A new ref is held against
// the default branch. So a job cannot bring an old ref up to date across a change
// of workflows, and a fork that is behind refuses a branch that has only the
// upstream's own. Users of GitHub report both.
func (r *repository) checkWorkflows(who caller, u githost.Update) error {
	if who.job == nil && who.scope == AnyWorkflows || u.New == "" {
		return nil
	}
	switch changed, err := r.git.Store.Changed(cmp.Or(u.Old, r.tip(r.defaultBranch)), u.New, forge.GitHub.WorkflowDir); {
	case err != nil:
		return refuse("missing necessary objects", err.Error())
	case len(changed) == 0:
		return nil
	case who.job != nil:
		return refuse("refusing to allow a GitHub App to create or update workflow `"+changed[0]+"` without `workflows` permission", "")
	default:
		return refuse("refusing to allow an OAuth App to create or update workflow `"+changed[0]+"` without `workflow` scope", "")
	}
}

// mergeUpstream only goes forwards: a fork with commits of its own has a conflict.
func (c *call) mergeUpstream() answer {
	var in struct {
		Branch string `json:"branch"`
	}
	if !c.decode(&in) {
		return badJSON
	}
	parent := c.repo.parent
	if parent == nil || parent.tip(in.Branch) == "" || c.repo.tip(in.Branch) == "" {
		return problem(http.StatusUnprocessableEntity, "The branch could not be synced.")
	}
	u := githost.Update{Ref: heads + in.Branch, Old: c.repo.tip(in.Branch), New: parent.tip(in.Branch)}
	if !c.repo.git.Store.Contains(u.New, u.Old) {
		return problem(http.StatusConflict, "There are merge conflicts")
	}
	if err := c.repo.checkWorkflows(c.who, u); err != nil && c.who.scope == NoWorkflows {
		return problem(http.StatusUnprocessableEntity, err.Error())
	}
	if err := c.moveRef(c.who, c.repo, u); err != nil {
		return broken(err)
	}
	return answer{http.StatusOK, doc{"message": "Successfully fetched and fast-forwarded from upstream.", "merge_type": "fast-forward", "base_branch": parent.owner.Login + ":" + in.Branch}}
}

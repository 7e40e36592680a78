package local

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

type pull struct {
	thread
	draft bool

	headRepo               *repository
	headBranch, baseBranch string
	head                   string
	base                   string // the base branch's tip when the head last moved

	mergeCommit string
	mergedBy    *account
}

func (p *pull) setHead(id string) error {
	if err := p.repo.git.SetRef(fmt.Sprintf("refs/pull/%d/head", p.number), id); err != nil {
		return err
	}
	p.head, p.base = id, p.repo.tip(p.baseBranch)
	return nil
}

// markdownCode matches code, in which a body links nothing. A commit message has none.
var markdownCode = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")

func (f *Forge) closePull(who caller, p *pull) {
	f.closeThread(who, &p.thread, "")
	if p.mergeCommit != "" && p.baseBranch == p.repo.defaultBranch {
		f.followKeywords(who, p.repo, markdownCode.ReplaceAllString(p.body, " "))
	}
}

func (c *call) getPull() answer { return answer{http.StatusOK, c.fullPullDoc(c.pull)} }

func (c *call) listPulls() answer {
	query := c.request.URL.Query()
	state, base := cmp.Or(query.Get("state"), "open"), query.Get("base")
	owner, branch, byHead := strings.Cut(query.Get("head"), ":") // GitHub ignores a head without its owner
	found := slices.DeleteFunc(slices.Clone(c.repo.pulls), func(p *pull) bool {
		return (state != "all" && state != p.state()) || (base != "" && base != p.baseBranch) ||
			(byHead && (branch != p.headBranch || !strings.EqualFold(owner, p.headRepo.owner.Login)))
	})
	return answer{http.StatusOK, page(c, ordered(query, found, func(p *pull) time.Time { return p.updated }, "asc"), c.pullDoc)}
}

func (c *call) createPull() answer {
	var in struct {
		Title string `json:"title"`
		Body  string `json:"body"`
		Head  string `json:"head"`
		Base  string `json:"base"`
		Draft bool   `json:"draft"`
	}
	if !c.decode(&in) {
		return badJSON
	}
	p := &pull{thread: c.newThread(in.Title, in.Body), draft: in.Draft, headRepo: c.repo, headBranch: in.Head, baseBranch: in.Base}
	p.pull = p
	if login, branch, qualified := strings.Cut(in.Head, ":"); qualified {
		p.headRepo, p.headBranch = c.repo.relative(c.Forge, c.accounts[strings.ToLower(login)]), branch
	}
	if !c.who.sees(p.headRepo) {
		return invalid("head", "invalid", "")
	}
	if refusal := cmp.Or(p.checkText(), p.checkBranches()); refusal != nil {
		return *refusal
	}
	if err := p.setHead(p.headRepo.tip(p.headBranch)); err != nil {
		return broken(err)
	}
	c.repo.pulls, p.headRepo.proposed = append(c.repo.pulls, p), append(p.headRepo.proposed, p)
	c.repo.threads = append(c.repo.threads, &p.thread)
	c.pullEvent(c.who, p, "opened", nil)
	return answer{http.StatusCreated, c.fullPullDoc(p)}
}

// checkBranches refuses a pull request that cannot be open.
func (p *pull) checkBranches() *answer {
	head, base := p.headRepo.tip(p.headBranch), p.repo.tip(p.baseBranch)
	mergeBase, ahead := p.repo.git.Store.Compare(base, head)
	twin := slices.ContainsFunc(p.headRepo.proposed, func(other *pull) bool {
		return other.open() && other.id != p.id && other.repo == p.repo &&
			other.headBranch == p.headBranch && other.baseBranch == p.baseBranch
	})
	switch {
	case head == "" || p.headRepo.deleted:
		return new(invalid("head", "invalid", ""))
	case base == "":
		return new(invalid("base", "invalid", ""))
	case twin:
		return new(invalid("head", "custom", "A pull request already exists for "+p.headLabel()+"."))
	case mergeBase == "":
		return new(invalid("head", "custom", fmt.Sprintf("The %s branch has no history in common with %s", p.headLabel(), p.baseBranch)))
	case len(ahead) == 0:
		return new(invalid("head", "custom", fmt.Sprintf("No commits between %s and %s", p.baseBranch, p.headLabel())))
	}
	return nil
}

func (p *pull) headLabel() string { return p.headRepo.owner.Login + ":" + p.headBranch }

// mayChange reports whether the caller may edit what author wrote. A job token
// that got this far has the permission.
func (c *call) mayChange(author *account) bool {
	return c.who.job != nil || c.who.account == author || c.who.role(c.repo) >= writer
}

func (c *call) updatePull() answer {
	p := c.pull
	in := struct {
		Title string `json:"title"`
		Body  string `json:"body"`
		Base  string `json:"base"`
		State string `json:"state"`
	}{p.title, p.body, p.baseBranch, p.state()}
	if !c.decode(&in) {
		return badJSON
	}
	if !c.mayChange(p.author) {
		return problem(http.StatusForbidden, "Must have push access to repository")
	}
	next := *p
	next.title, next.body, next.baseBranch = in.Title, in.Body, in.Base
	if refusal := cmp.Or(next.checkText(), p.checkMove(&next, in.State)); refusal != nil {
		return *refusal
	}
	c.editPull(&next)
	switch {
	case in.State == p.state():
	case p.open():
		c.closePull(c.who, p)
	default:
		if err := p.setHead(p.headRepo.tip(p.headBranch)); err != nil {
			return broken(err)
		}
		p.closed, p.updated = time.Time{}, c.now()
		c.pullEvent(c.who, p, "reopened", nil)
	}
	return c.getPull()
}

// checkMove refuses a change of state or base that GitHub would.
func (p *pull) checkMove(next *pull, state string) *answer {
	rebased, reopened := next.baseBranch != p.baseBranch, state == "open" && !p.open()
	switch {
	case state != "open" && state != "closed":
		return new(invalid("state", "invalid", ""))
	case rebased && !p.open():
		return new(invalid("base", "invalid", "Cannot change the base branch of a closed pull request."))
	case reopened && p.mergeCommit != "":
		return new(invalid("state", "custom", "state cannot be changed. The pull request has been merged."))
	case reopened && !p.repo.git.Store.Contains(p.headRepo.tip(p.headBranch), p.head):
		return new(invalid("state", "custom", "state cannot be changed. The "+p.headBranch+" branch was force-pushed, recreated or deleted."))
	case rebased || reopened:
		return next.checkBranches()
	}
	return nil
}

func (c *call) editPull(next *pull) {
	p, changes := c.pull, c.pull.changes(&next.thread)
	if next.baseBranch != p.baseBranch {
		changes["base"] = doc{"ref": doc{"from": p.baseBranch}, "sha": doc{"from": p.base}}
		next.base = p.repo.tip(next.baseBranch)
	}
	if len(changes) > 0 {
		*p = *next
		p.updated = c.now()
		c.pullEvent(c.who, p, "edited", doc{"changes": changes})
	}
}

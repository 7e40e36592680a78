package local

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/forge"
)

type pull struct {
	id          int64
	repo        *repository
	number      int
	author      *account
	title, body string
	draft       bool

	headRepo               *repository
	headBranch, baseBranch string
	head                   string
	base                   string // the base branch's tip when the head last moved

	labels      []*label
	comments    []*comment
	mergeCommit string
	mergedBy    *account

	created, updated, closed time.Time
}

func (p *pull) open() bool { return p.closed.IsZero() }

func (p *pull) state() string {
	if p.open() {
		return "open"
	}
	return "closed"
}

func (p *pull) setHead(id string) error {
	if err := p.repo.git.SetRef(fmt.Sprintf("refs/pull/%d/head", p.number), id); err != nil {
		return err
	}
	p.head, p.base = id, p.repo.tip(p.baseBranch)
	return nil
}

func (f *Forge) closePull(who caller, p *pull) {
	p.closed, p.updated = f.now(), f.now()
	f.pullEvent(who, p, "closed", nil)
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
	direction := "desc"
	if query.Get("sort") == "updated" {
		direction = "asc"
		slices.SortStableFunc(found, func(a, b *pull) int { return a.updated.Compare(b.updated) })
	}
	if cmp.Or(query.Get("direction"), direction) == "desc" {
		slices.Reverse(found)
	}
	return answer{http.StatusOK, page(c, found, c.pullDoc)}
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
	p := &pull{
		id: c.newID(), repo: c.repo, number: len(c.repo.pulls) + 1, author: c.who.account,
		title: in.Title, body: in.Body, draft: in.Draft,
		headRepo: c.repo, headBranch: in.Head, baseBranch: in.Base, created: c.now(), updated: c.now(),
	}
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
	c.pullEvent(c.who, p, "opened", nil)
	return answer{http.StatusCreated, c.fullPullDoc(p)}
}

func (p *pull) checkText() *answer {
	switch {
	case strings.TrimSpace(p.title) == "":
		return new(invalid("title", "missing_field", ""))
	case utf8.RuneCountInString(p.title) > forge.MaxTitle:
		return new(tooLong("title", forge.MaxTitle))
	case utf8.RuneCountInString(p.body) > forge.MaxBody:
		return new(tooLong("body", forge.MaxBody))
	}
	return nil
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
	p, changes := c.pull, doc{}
	if next.title != p.title {
		changes["title"] = doc{"from": p.title}
	}
	if next.body != p.body {
		changes["body"] = doc{"from": p.body}
	}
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

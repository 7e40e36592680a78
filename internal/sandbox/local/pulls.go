package local

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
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
		f.followKeywords(who, p.repo, markdownCode.ReplaceAllString(p.body, " "), closer{pull: p})
	}
}

func (c *call) getPull() answer { return answer{http.StatusOK, c.fullPullDoc(c.pull)} }

func (c *call) listPulls() answer {
	owner, branch, byHead := strings.Cut(c.request.URL.Query().Get("head"), ":") // GitHub ignores a head without its owner
	return c.listThreads(func(t *thread) doc { return c.pullDoc(t.pull) }, func(t *thread) bool {
		return t.pull != nil && (!byHead || branch == t.pull.headBranch && strings.EqualFold(owner, t.pull.headRepo.owner.Login))
	})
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
	if refusal := cmp.Or(checkText(p.title, p.body), p.checkBranches(p.baseBranch)); refusal != nil {
		return *refusal
	}
	if err := p.setHead(p.headRepo.tip(p.headBranch)); err != nil {
		return broken(err)
	}
	c.repo.threads, p.headRepo.proposed = append(c.repo.threads, &p.thread), append(p.headRepo.proposed, p)
	c.threadEvent(c.who, &p.thread, "opened", nil)
	return answer{http.StatusCreated, c.fullPullDoc(p)}
}

// checkBranches refuses a pull request that cannot be open against a branch.
func (p *pull) checkBranches(baseBranch string) *answer {
	head, base := p.headRepo.tip(p.headBranch), p.repo.tip(baseBranch)
	mergeBase, ahead := p.repo.git.Store.Compare(base, head)
	twin := slices.ContainsFunc(p.headRepo.proposed, func(other *pull) bool {
		return other.open() && other.id != p.id && other.repo == p.repo &&
			other.headBranch == p.headBranch && other.baseBranch == baseBranch
	})
	switch {
	case head == "" || p.headRepo.deleted:
		return new(invalid("head", "invalid", ""))
	case base == "":
		return new(invalid("base", "invalid", ""))
	case twin:
		return new(invalid("head", "custom", "A pull request already exists for "+p.headLabel()+"."))
	case mergeBase == "":
		return new(invalid("head", "custom", fmt.Sprintf("The %s branch has no history in common with %s", p.headLabel(), baseBranch)))
	case len(ahead) == 0:
		return new(invalid("head", "custom", fmt.Sprintf("No commits between %s and %s", baseBranch, p.headLabel())))
	}
	return nil
}

func (p *pull) headLabel() string { return p.headRepo.owner.Login + ":" + p.headBranch }

func (c *call) updatePull() answer { return c.updateThread(c.getPull) }

// checkMove refuses a change of state or base that GitHub would.
func (p *pull) checkMove(base, state string) *answer {
	rebased, reopened := base != p.baseBranch, state == "open" && !p.open()
	switch {
	case rebased && !p.open():
		return new(invalid("base", "invalid", "Cannot change the base branch of a closed pull request."))
	case reopened && p.mergeCommit != "":
		return new(invalid("state", "custom", "state cannot be changed. The pull request has been merged."))
	case reopened && !p.repo.git.Store.Contains(p.headRepo.tip(p.headBranch), p.head):
		return new(invalid("state", "custom", "state cannot be changed. The "+p.headBranch+" branch was force-pushed, recreated or deleted."))
	case rebased || reopened:
		return p.checkBranches(base)
	}
	return nil
}

package local

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// A MergeMethod is a choice under the merge button.
type MergeMethod string

// The ways to merge.
const (
	MergeCommit MergeMethod = "merge"
	Squash      MergeMethod = "squash" // its message is the body, rewrapped at 72 columns
	Rebase      MergeMethod = "rebase"
)

func (f *Forge) signature(a *account) gitdb.Author {
	return gitdb.Author{Name: a.Login, Email: fmt.Sprintf("%d+%s@users.noreply.invalid", a.ID, a.Login), When: f.now()}
}

func (c *call) mergePull() answer {
	in := struct {
		Head   string      `json:"sha"`
		Method MergeMethod `json:"merge_method"`
	}{Head: c.pull.head, Method: MergeCommit}
	p := c.pull
	switch {
	case !c.decode(&in):
		return badJSON
	case in.Method != MergeCommit && in.Method != Squash && in.Method != Rebase:
		return invalid("merge_method", "invalid", "")
	case !p.open() || p.draft:
		return problem(http.StatusMethodNotAllowed, "Pull Request is not mergeable")
	case in.Head != p.head:
		return problem(http.StatusConflict, "Head branch was modified. Review and try the merge again.")
	}
	if why := p.mergeViolation(c.who, in.Method); why != "" {
		return problem(http.StatusMethodNotAllowed, why)
	}
	u := githost.Update{Ref: heads + p.baseBranch, Old: c.repo.tip(p.baseBranch)}
	var err error
	if u.New, err = c.mergedTip(u.Old, in.Method); errors.Is(err, githost.ErrConflict) {
		return problem(http.StatusMethodNotAllowed, "Pull Request is not mergeable: "+err.Error())
	} else if err != nil {
		return broken(err)
	}
	if err := c.repo.checkWorkflows(c.who, u); err != nil && c.who.job != nil {
		return problem(http.StatusForbidden, err.Error())
	}
	if err := c.moveRef(c.who, c.repo, u); err != nil {
		return broken(err)
	}
	if p.open() { // a squash or rebase leaves the head out of the history
		p.mergeCommit, p.mergedBy = u.New, c.who.account
		c.closePull(c.who, p)
	}
	return answer{http.StatusOK, doc{"sha": u.New, "merged": true, "message": "Pull Request successfully merged"}}
}

// mergedTip writes the commits of a merge, and returns the last.
func (c *call) mergedTip(tip string, method MergeMethod) (string, error) {
	p, me := c.pull, c.signature(c.who.account)
	base, ahead := c.repo.git.Store.Compare(tip, p.head)
	commit := githost.Commit{Parents: []string{tip}, Author: me, Committer: me}
	switch method {
	case Rebase:
		return c.rebase(tip, ahead)
	case Squash:
		commit.Author = c.signature(p.author)
		commit.Message = strings.TrimSpace(fmt.Sprintf("%s (#%d)\n\n%s", p.title, p.number, wrap(p.body, 72)))
	default:
		commit.Parents = append(commit.Parents, p.head)
		commit.Message = fmt.Sprintf("Merge pull request #%d from %s/%s\n\n%s", p.number, p.headRepo.owner.Login, p.headBranch, p.title)
	}
	return c.apply(commit, base, p.head)
}

// apply writes commit, with its first parent's tree plus the changes from base
// to head.
func (c *call) apply(commit githost.Commit, base, head string) (id string, err error) {
	store := c.repo.git.Store
	if commit.Tree, err = store.Merge(base, commit.Parents[0], head); err != nil {
		return "", err
	}
	return store.WriteCommit(commit)
}

// rebase replays commits on tip. Like GitHub it drops merges, and makes new
// commits even where it could fast-forward.
func (c *call) rebase(tip string, commits []string) (string, error) {
	for _, id := range commits {
		commit, err := c.repo.git.Store.Commit(id)
		if err != nil {
			return "", err
		}
		if len(commit.Parents) != 1 {
			continue
		}
		parent := commit.Parents[0]
		commit.Parents, commit.Committer = []string{tip}, c.signature(c.who.account)
		commit.Committer.Email = "noreply@forge.invalid"
		if tip, err = c.apply(commit, parent, id); err != nil {
			return "", err
		}
	}
	return tip, nil
}

// wrap breaks lines at spaces, and never within a word.
func wrap(text string, width int) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		column := 0
		for _, word := range strings.Fields(line) {
			length := utf8.RuneCountInString(word)
			if column > 0 && column+1+length > width {
				out.WriteByte('\n')
				column = 0
			} else if column > 0 {
				out.WriteByte(' ')
				column++
			}
			out.WriteString(word)
			column += length
		}
		out.WriteByte('\n')
	}
	return out.String()
}

func (c *call) updateBranch() answer {
	p, tip := c.pull, c.repo.tip(c.pull.baseBranch)
	// A pull request lets the base's maintainers edit its branch, but not its jobs.
	push := writes(writer, contents)
	switch {
	case !c.who.meets(push, p.headRepo) && (c.who.job != nil || !c.who.meets(push, c.repo)):
		return problem(http.StatusForbidden, "user doesn't have permission to update head repository")
	case !p.open():
		return problem(http.StatusUnprocessableEntity, "expected head sha didn't match current head ref.")
	case c.repo.git.Store.Contains(p.head, tip):
		return problem(http.StatusUnprocessableEntity, "There are no new commits on the base branch.")
	}
	me := c.signature(c.who.account)
	base, _ := c.repo.git.Store.Compare(tip, p.head)
	merged, err := c.apply(githost.Commit{
		Parents: []string{p.head, tip}, Author: me, Committer: me,
		Message: fmt.Sprintf("Merge branch '%s' into %s\n", p.baseBranch, p.headBranch),
	}, base, tip)
	u := githost.Update{Ref: heads + p.headBranch, Old: p.head, New: merged}
	if err == nil {
		err = cmp.Or(p.headRepo.git.CheckRef(u.Ref, u.New), p.headRepo.checkUpdate(c.who, u))
	}
	if err != nil {
		return problem(http.StatusUnprocessableEntity, err.Error())
	}
	if err := c.moveRef(c.who, p.headRepo, u); err != nil {
		return broken(err)
	}
	return answer{http.StatusAccepted, doc{"message": "Updating pull request branch.", "url": c.threadPage(c.thread)}}
}

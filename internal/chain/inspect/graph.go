package inspect

import (
	"fmt"
	"iter"
	"math"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// MaxStep bounds the commits and the paths that one commit of main's line
// brings. It is far above what any valid block does.
const MaxStep = 2_000_000

// A Limit is how much a [Walk] may read.
type Limit struct {
	commits int
	bytes   int
}

// The limits for a proposal, for one commit of main's line, and for a whole history.
var (
	ProposalLimit = Limit{commits: ledger.MaxCommits, bytes: ledger.MaxCommitBytes}
	StepLimit     = Limit{commits: MaxStep, bytes: 1 << 30}
	NoLimit       = Limit{commits: math.MaxInt, bytes: math.MaxInt}
)

// IsRoot reports whether a commit has no parent.
func IsRoot(commit *gitdb.Commit) bool { return len(commit.Parents) == 0 }

// Walk visits what heads reach without passing a known commit, parents first.
// Past its limit, the error wraps [object.ErrTooLarge].
func Walk(
	repo *gitdb.Repo, heads []object.ID, known func(object.ID) bool, limit Limit, visit func(*gitdb.Commit),
) error {
	// A frame is a commit, and those of its parents that have yet to be read.
	type frame struct {
		commit *gitdb.Commit
		todo   []object.ID
	}
	seen := map[object.ID]bool{}
	size := 0
	stack := []frame{{todo: heads}}
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		if len(top.todo) == 0 {
			if top.commit != nil {
				visit(top.commit)
			}
			stack = stack[:len(stack)-1]
			continue
		}
		id := top.todo[0]
		top.todo = top.todo[1:]
		if seen[id] || known(id) {
			continue
		}
		commit, err := repo.Commit(id)
		if err != nil {
			return err
		}
		size += commit.Size
		if len(seen) == limit.commits || size > limit.bytes {
			return fmt.Errorf("the branch is %w: it brings more than %d commits, or %d bytes of them",
				object.ErrTooLarge, limit.commits, limit.bytes)
		}
		seen[id] = true
		stack = append(stack, frame{commit: commit, todo: commit.Parents})
	}
	return nil
}

// Nearest yields a commit and those that it reaches, nearest first, up to a count.
func Nearest(repo *gitdb.Repo, from object.ID, count int) iter.Seq2[*gitdb.Commit, error] {
	return func(yield func(*gitdb.Commit, error) bool) {
		queue := []object.ID{from}
		seen := map[object.ID]bool{from: true}
		for i := 0; i < min(len(queue), count); i++ {
			commit, err := repo.Commit(queue[i])
			if !yield(commit, err) || err != nil {
				return
			}
			for _, parent := range commit.Parents {
				if !seen[parent] {
					seen[parent] = true
					queue = append(queue, parent)
				}
			}
		}
	}
}

// Reaches reports whether a commit is another, or descends from it.
func Reaches(repo *gitdb.Repo, from, target object.ID) (bool, error) {
	for commit, err := range Nearest(repo, from, math.MaxInt) {
		if err != nil {
			return false, err
		}
		if commit.ID == target {
			return true, nil
		}
	}
	return false, nil
}

package chain

import (
	"iter"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/chain/mainline"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Previous returns the commit before another on main's line, or the zero ID
// for a root. For a block with a record, that is its first parent. A repair
// follows the block that it restores, and a merge that was made by hand follows
// the parent that was main: package mainline tells which.
func Previous(repo *gitdb.Repo, id object.ID) (object.ID, error) {
	commit, err := repo.Commit(id)
	if err != nil || inspect.IsRoot(commit) {
		return object.ID{}, err
	}
	second, err := mainline.FollowsSecond(repo, commit)
	if err != nil {
		return object.ID{}, err
	}
	if second {
		return commit.Parents[1], nil
	}
	return commit.Parents[0], nil
}

// Back yields main's line from a tip to a root, newest first.
func Back(repo *gitdb.Repo, tip object.ID) iter.Seq2[object.ID, error] {
	return func(yield func(object.ID, error) bool) {
		for id := tip; !id.IsZero() && yield(id, nil); {
			var err error
			if id, err = Previous(repo, id); err != nil {
				yield(object.ID{}, err)
				return
			}
		}
	}
}

// Line returns main's line up to tip, oldest first. It begins with stop if it
// meets that, and else with a commit that has no parent.
func Line(repo *gitdb.Repo, tip, stop object.ID) ([]object.ID, error) {
	var line []object.ID
	for id, err := range Back(repo, tip) {
		if err != nil {
			return nil, err
		}
		if line = append(line, id); id == stop {
			break
		}
	}
	slices.Reverse(line)
	return line, nil
}

// Fork returns the last commit that the lines of two others share, or the zero
// ID. It walks both in step, and so reads little more than where they differ.
func Fork(repo *gitdb.Repo, a, b object.ID) (_ object.ID, err error) {
	seen := map[object.ID]bool{}
	for ; !a.IsZero() || !b.IsZero(); a, b = b, a {
		if a.IsZero() {
			continue
		} else if seen[a] {
			return a, nil
		}
		seen[a] = true
		if a, err = Previous(repo, a); err != nil {
			return object.ID{}, err
		}
	}
	return object.ID{}, nil
}

// OnLine returns where the line up to tip has the ledger of a commit that was
// main's once: at that commit, or, if a merge has since put it aside, at one
// with the same ledger files. The zero ID says that main does not go on from it.
func OnLine(repo *gitdb.Repo, tip, known object.ID) (object.ID, error) {
	line, err := Line(repo, tip, known)
	if err != nil || line[0] == known {
		return known, err
	}
	if reached, err := inspect.Reaches(repo, tip, known); err != nil || !reached {
		return object.ID{}, err
	}
	fork, err := Fork(repo, tip, known)
	if err != nil || fork.IsZero() {
		return object.ID{}, err
	}
	for _, id := range line[slices.Index(line, fork):] {
		if same, err := inspect.SameLedger(repo, id, known); err != nil || same {
			return id, err
		}
	}
	return object.ID{}, nil
}

package chain

import (
	"errors"
	"iter"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Previous returns the commit before another on main's line, or the zero ID
// for a root. That is its first parent, unless the ledger came through the
// second: `git pull` and "Update branch" put main there, and a repair the block
// that it restores.
//
// The choice excuses nothing. An audit judges each commit against the one
// chosen, and looks for dropped blocks among those passed over.
func Previous(repo *gitdb.Repo, id object.ID) (object.ID, error) {
	commit, err := repo.Commit(id)
	if err != nil || isRoot(commit) {
		return object.ID{}, err
	}
	if len(commit.Parents) == 2 {
		switch second, err := cameSecond(repo, commit); {
		case err != nil && !isFault(err): // a fault is for the audit to name
			return object.ID{}, err
		case err == nil && second:
			return commit.Parents[1], nil
		}
	}
	return commit.Parents[0], nil
}

func cameSecond(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	if repair, err := IsRepair(repo, merge.ID); err != nil || repair {
		return repair, err
	}
	if PullOf(merge.Message) != 0 {
		// The forge's button puts main first. Only a repair leaves that line.
		if repair, err := IsRepair(repo, merge.Parents[1]); err != nil || !repair {
			return false, err
		}
	}
	if kept, err := sameRecord(repo, merge.ID, merge.Parents[0]); err != nil {
		return false, err
	} else if !kept {
		return sameRecord(repo, merge.ID, merge.Parents[1])
	}
	own, errOwn := filesAt(repo, merge.ID)
	first, errFirst := filesAt(repo, merge.Parents[0])
	second, errSecond := filesAt(repo, merge.Parents[1])
	if err := errors.Join(errOwn, errFirst, errSecond); err != nil {
		return false, err
	}
	if own == second {
		if brings, err := bringsRepair(repo, merge); err != nil || brings {
			return brings, err
		}
	}
	if own == first {
		if own != second || !own.record.Exists() {
			return false, nil
		}
		return amendsSecond(repo, merge)
	} else if !own.policy.Exists() {
		if own != second {
			return false, nil
		}
		return bringsNewSender(repo, merge, first.keys, own.keys)
	}
	// Where a maintainer merges, no record tells main from a proposal. Main is
	// the side to which the merge adds no more than one proposal.
	if plain, err := isPlainBranch(repo, merge.Parents[1], merge.Parents[0]); err != nil || plain {
		return false, err
	}
	if single, err := addsOne(repo, merge, merge.Parents[0]); err != nil || single {
		return false, err
	}
	return addsOne(repo, merge, merge.Parents[1])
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
	if reached, err := Reaches(repo, tip, known); err != nil || !reached {
		return object.ID{}, err
	}
	fork, err := Fork(repo, tip, known)
	if err != nil || fork.IsZero() {
		return object.ID{}, err
	}
	for _, id := range line[slices.Index(line, fork):] {
		if same, err := SameLedger(repo, id, known); err != nil || same {
			return id, err
		}
	}
	return object.ID{}, nil
}

// nearest yields at most so many of the commits that one reaches, nearest first.
func nearest(repo *gitdb.Repo, from object.ID, limit int) iter.Seq2[*gitdb.Commit, error] {
	return func(yield func(*gitdb.Commit, error) bool) {
		queue, seen := []object.ID{from}, map[object.ID]bool{from: true}
		for i := 0; i < min(len(queue), limit); i++ {
			commit, err := repo.Commit(queue[i])
			if !yield(commit, err) || err != nil {
				return
			}
			for _, p := range commit.Parents {
				if !seen[p] {
					queue, seen[p] = append(queue, p), true
				}
			}
		}
	}
}

// Reaches reports whether a commit is another, or descends from it.
func Reaches(repo *gitdb.Repo, from, target object.ID) (bool, error) {
	for commit, err := range nearest(repo, from, noBound.commits) {
		if err != nil || commit.ID == target {
			return err == nil, err
		}
	}
	return false, nil
}

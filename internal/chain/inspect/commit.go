package inspect

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// RepairSubject begins the message of every repair.
const RepairSubject = "repair: restore the ledger files of "

// IsRepair reports whether a commit has the form of a repair: it has the
// subject of one, and its second parent is behind its first. No merge button
// makes such a commit, whatever a pull request's title and body say. Whether
// it is a valid repair is for an audit to say.
func IsRepair(repo *gitdb.Repo, id object.ID) (bool, error) {
	commit, err := repo.Commit(id)
	if err != nil {
		return false, err
	}
	if len(commit.Parents) != 2 || !strings.HasPrefix(commit.Message, RepairSubject) {
		return false, nil
	}
	return Reaches(repo, commit.Parents[0], commit.Parents[1])
}

// pullSubject matches the subjects that GitHub gives a merge and a squash.
var pullSubject = regexp.MustCompile(`^Merge pull request #(\d{1,9})\b|\(#(\d{1,9})\)$`)

// PullOf returns the pull request that a commit's subject says it merged, or 0.
func PullOf(message string) int {
	subject, _, _ := strings.Cut(message, "\n")
	match := pullSubject.FindStringSubmatch(subject)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1] + match[2]) // the pattern took only digits
	return number
}

// Redone reports whether git has made a commit anew, in an amend or a rebase.
func Redone(commit *gitdb.Commit) bool {
	return commit.Reapplied || !commit.Committed.Equal(commit.Authored)
}

// Maker returns the commit that a branch's change is credited to: the first
// that is no merge, or else the last. There must be at least one commit.
func Maker(commits []*gitdb.Commit) *gitdb.Commit {
	for _, commit := range commits {
		if len(commit.Parents) == 1 {
			return commit
		}
	}
	return commits[len(commits)-1]
}

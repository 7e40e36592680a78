package gitdb

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const waitDelay = 5 * time.Second

// ErrUnfetched is wrapped by the error of a read whose fetch failed. It says
// nothing of the object, or of what names it, and a later read may pass.
var ErrUnfetched = errors.New("cannot fetch")

// A gitError is a failed run of git.
type gitError struct {
	command, stderr string
	err             error
}

// userinfo matches the place in a URL where people put tokens.
var userinfo = regexp.MustCompile(`://[^/@\s]+@`)

func (e *gitError) Error() string {
	said := strings.Join(strings.Fields(userinfo.ReplaceAllString(e.stderr, "://")), " ")
	if said == "" {
		said = strings.ReplaceAll(e.err.Error(), "\n", ": ")
	}
	return fmt.Sprintf("git %s: %.600s", e.command, strings.TrimPrefix(said, "fatal: "))
}

func (e *gitError) Unwrap() error { return e.err }

// A MissingError says that the repository lacks an object that it names.
type MissingError struct {
	ID               object.ID
	Shallow, Partial bool
}

func (e *MissingError) Error() string {
	switch {
	case e.Shallow:
		return fmt.Sprintf("this clone is shallow, and lacks %s", e.ID)
	case e.Partial:
		return fmt.Sprintf("this clone is partial, and lacks %s", e.ID)
	}
	return fmt.Sprintf("this clone lacks the object %s", e.ID)
}

// The cures for a clone that holds only part of a ledger.
const (
	CureShallow = "fetch the whole history with `git fetch --unshallow`"
	CurePartial = "fetch every object with `git fetch --refetch --no-filter`"
	cureDamage  = "run `git fsck` to see the damage, and clone the ledger again"
)

// NextStep returns the cure.
func (e *MissingError) NextStep() string {
	switch {
	case e.Shallow:
		return CureShallow
	case e.Partial:
		return CurePartial
	}
	return cureDamage
}

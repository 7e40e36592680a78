// Package zk proves that one holds a key which signed at least so many commits
// in the history of a head, and shows neither the key nor the commits.
//
// The history is checked in the open: a proof's evidence is every commit that
// the heads reach, from which a verifier works out a [Tally]. Only ownership is
// hidden, by a linkable ring signature over all the keys that signed enough.
// docs/zk.md has the formats, and says what is not proved.
//
// The package reads no file and no clock. An error for which [hint.IsRefused]
// holds is a verdict, and any other is a failure to reach one.
package zk

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Limits. Those of size are in bytes.
const (
	MaxHeads    = 100
	MaxCommits  = 2_000_000
	MaxKeys     = 100_000
	MaxText     = 64 << 10  // a scope, or a message
	MaxCommit   = 8 << 20   // one commit
	MaxHistory  = 2 << 30   // all commits
	MaxEvidence = 512 << 20 // all commits, compressed
)

// An ID names a commit: its whole SHA-1 or SHA-256 hash, in lower-case hex.
type ID string

const sha1Digits, sha256Digits = 40, 64

// ParseID refuses an abbreviation, since a commit can be made to match one.
func ParseID(s string) (ID, error) {
	if _, err := hex.DecodeString(s); err != nil || len(s) != sha1Digits && len(s) != sha256Digits {
		return "", hint.With(fmt.Errorf("%.80q is not the whole id of a commit", s),
			"give all its 40 or 64 hex digits, as `git rev-parse 'NAME^{commit}'` prints them")
	}
	return ID(strings.ToLower(s)), nil
}

// Heads are the commits whose histories count, sorted and each once.
type Heads []ID

// ParseHeads takes ids in any order, and with repeats.
func ParseHeads(ids ...string) (Heads, error) {
	heads := make(Heads, len(ids))
	for i, s := range ids {
		var err error
		if heads[i], err = ParseID(strings.TrimSpace(s)); err != nil {
			return nil, err
		}
	}
	slices.Sort(heads)
	heads = slices.Compact(heads)
	return heads, heads.check()
}

func (h Heads) check() error {
	if len(h) == 0 || len(h) > MaxHeads {
		return fmt.Errorf("there are %s, and a proof takes from 1 to %d", text.Count(len(h), "head"), MaxHeads)
	}
	for i, id := range h {
		if parsed, _ := ParseID(string(id)); id == "" || parsed != id || i > 0 && h[i-1] >= id {
			return errors.New("the heads are not whole ids in lower case, sorted and each once")
		}
	}
	return nil
}

func (h Heads) String() string {
	words := make([]string, len(h))
	for i, id := range h {
		words[i] = string(id)
	}
	return strings.Join(words, " ")
}

// A Statement is what a verifier asks to be shown: that one key signed Min
// commits or more in the history of one of the Heads.
type Statement struct {
	Heads Heads
	Min   int
	// Scope is the verifier's text. One key has one [Tag] for one statement.
	Scope string
}

// Check reports what would keep anyone from proving the statement.
func (s Statement) Check() error {
	switch {
	case s.Min < 1 || s.Min > MaxCommits:
		return fmt.Errorf("the least number of commits is %d, and must be from 1 to %s", s.Min, text.Number(MaxCommits))
	case s.Scope == "":
		return hint.With(errors.New("the scope is empty"), `the verifier chooses it, to say what the proof is for, as in "example.org bounty 7"`)
	}
	if err := checkText("scope", s.Scope); err != nil {
		return err
	}
	return s.Heads.check()
}

// CheckMessage reports why a proof could not carry a message.
func CheckMessage(message string) error { return checkText("message", message) }

func checkText(what, s string) error {
	switch {
	case len(s) > MaxText:
		return fmt.Errorf("the %s is longer than the limit of %s bytes", what, text.Number(MaxText))
	case !utf8.ValidString(s):
		return fmt.Errorf("the %s is not UTF-8", what)
	}
	return nil
}

// linkScope leaves the ring out, so that another keyring gives no second tag.
func (s Statement) linkScope() []byte {
	return digest("gitcoin-zk scope 1", s.Heads.String(), strconv.Itoa(s.Min), s.Scope)
}

func digest(domain string, fields ...string) []byte {
	sum := sha256.Sum256(frame.Join(domain, fields...))
	return sum[:]
}

func refuse(format string, args ...any) error { return hint.Refused(fmt.Errorf(format, args...)) }

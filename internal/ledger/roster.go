package ledger

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Fold returns the form in which logins are compared. It folds ASCII alone, so
// that no other letter, such as the Kelvin sign, can pass for one of a login.
func Fold(login string) string {
	for i := range len(login) {
		if c := login[i]; 'A' <= c && c <= 'Z' || c >= utf8.RuneSelf {
			return strings.Map(foldLetter, login)
		}
	}
	return login
}

func foldLetter(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

// SameName reports whether two logins name one account.
func SameName(a, b string) bool { return a == b || Fold(a) == Fold(b) }

// A Roster gives each of some names a value, and keeps their order and
// spelling. It never changes once made. The zero Roster is empty.
type Roster[T comparable] struct {
	indexed []listing[T]
	byName  map[string]int // by folded name
	byValue map[T]int      // the first that has it
	// added is the names since, at most a block's worth. A new name copies only
	// these, so that it costs the same however long the roster is.
	added []listing[T]

	nameBytes int // of all names together
}

type listing[T comparable] struct {
	name, folded string
	value        T
}

// Keys is the content of pubkeys.json. Everyone in it votes, unless there is a council.
type Keys = Roster[txbody.PublicKey]

// Accounts is the content of accounts.json: names bound to numeric account ids.
type Accounts = Roster[int64]

func newRoster[T comparable](room int) Roster[T] {
	return Roster[T]{indexed: make([]listing[T], 0, room), byName: make(map[string]int, room), byValue: make(map[T]int, room)}
}

// add lists a name that is new, in a roster from newRoster that nobody else has yet.
func (r *Roster[T]) add(name string, value T) {
	l := listing[T]{name, Fold(name), value}
	if _, taken := r.byValue[value]; !taken {
		r.byValue[value] = len(r.indexed)
	}
	r.byName[l.folded], r.indexed, r.nameBytes = len(r.indexed), append(r.indexed, l), r.nameBytes+len(name)
}

// Len returns the number of names.
func (r Roster[T]) Len() int { return len(r.indexed) + len(r.added) }

func (r Roster[T]) find(name string) *listing[T] {
	folded := Fold(name)
	if i, ok := r.byName[folded]; ok {
		return &r.indexed[i]
	}
	for i := range r.added {
		if r.added[i].folded == folded {
			return &r.added[i]
		}
	}
	return nil
}

// Get returns the value of a name, in any letter case.
func (r Roster[T]) Get(name string) (value T, ok bool) {
	if l := r.find(name); l != nil {
		return l.value, true
	}
	return value, false
}

// Has reports whether the name is listed.
func (r Roster[T]) Has(name string) bool { return r.find(name) != nil }

// Spelling returns name as it is listed, or unchanged if it is not.
func (r Roster[T]) Spelling(name string) string {
	if l := r.find(name); l != nil {
		return l.name
	}
	return name
}

// NameOf returns the first name that has this value.
func (r Roster[T]) NameOf(value T) (string, bool) {
	if i, ok := r.byValue[value]; ok {
		return r.indexed[i].name, true
	}
	for i := range r.added {
		if r.added[i].value == value {
			return r.added[i].name, true
		}
	}
	return "", false
}

// All yields the names and values in the order of the file.
func (r Roster[T]) All() iter.Seq2[string, T] {
	return func(yield func(string, T) bool) {
		for _, part := range [...][]listing[T]{r.indexed, r.added} {
			for _, l := range part {
				if !yield(l.name, l.value) {
					return
				}
			}
		}
	}
}

// With returns a copy in which name has this value. A new name goes last.
func (r Roster[T]) With(name string, value T) Roster[T] {
	old := r.find(name)
	if old == nil && len(r.added) < MaxEntries {
		r.added, r.nameBytes = slices.Concat(r.added, []listing[T]{{name, Fold(name), value}}), r.nameBytes+len(name)
		return r
	}
	next := newRoster[T](r.Len() + 1)
	for listed, v := range r.All() {
		if old != nil && listed == old.name {
			v = value
		}
		next.add(listed, v)
	}
	if old == nil {
		next.add(name, value)
	}
	return next
}

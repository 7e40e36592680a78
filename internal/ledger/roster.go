package ledger

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Fold returns the form in which logins are compared. It folds ASCII alone, so
// that no other letter, such as the Kelvin sign, can pass for one of a login.
func Fold(login string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, login)
}

// SameName reports whether two logins name one account.
func SameName(a, b string) bool { return a == b || Fold(a) == Fold(b) }

// A Roster gives each of some names a value, and keeps their order and
// spelling. It never changes once made. The zero Roster is empty.
type Roster[T comparable] struct {
	entries []strictjson.Member[T]
	index   map[string]int // by folded name
}

// Keys is the content of pubkeys.json. Everyone in it votes, unless there is a council.
type Keys = Roster[txbody.PublicKey]

// Accounts is the content of accounts.json: names bound to numeric account ids.
type Accounts = Roster[int64]

// Len returns the number of names.
func (r Roster[T]) Len() int { return len(r.entries) }

// Get returns the value of a name, in any letter case.
func (r Roster[T]) Get(name string) (value T, ok bool) {
	if i, ok := r.index[Fold(name)]; ok {
		return r.entries[i].Value, true
	}
	return value, false
}

// Has reports whether the name is listed.
func (r Roster[T]) Has(name string) bool {
	_, ok := r.Get(name)
	return ok
}

// Spelling returns name as it is listed, or unchanged if it is not.
func (r Roster[T]) Spelling(name string) string {
	if i, ok := r.index[Fold(name)]; ok {
		return r.entries[i].Name
	}
	return name
}

// NameOf returns the first name that has this value.
func (r Roster[T]) NameOf(value T) (string, bool) {
	for _, e := range r.entries {
		if e.Value == value {
			return e.Name, true
		}
	}
	return "", false
}

// All yields the names and values in the order of the file.
func (r Roster[T]) All() iter.Seq2[string, T] {
	return func(yield func(string, T) bool) {
		for _, e := range r.entries {
			if !yield(e.Name, e.Value) {
				return
			}
		}
	}
}

// With returns a copy in which name has this value. A new name goes last.
func (r Roster[T]) With(name string, value T) Roster[T] {
	next := Roster[T]{entries: slices.Clone(r.entries), index: make(map[string]int, len(r.index)+1)}
	maps.Copy(next.index, r.index)
	next.set(name, value)
	return next
}

func (r *Roster[T]) set(name string, value T) {
	if i, ok := r.index[Fold(name)]; ok {
		r.entries[i].Value = value
		return
	}
	r.index[Fold(name)] = len(r.entries)
	r.entries = append(r.entries, strictjson.Member[T]{Name: name, Value: value})
}

func parseRoster[Raw any, T comparable](data []byte, convert func(Raw) (T, error)) (Roster[T], error) {
	members, err := strictjson.Members[Raw](data)
	if err != nil {
		return Roster[T]{}, err
	}
	r := Roster[T]{index: make(map[string]int, len(members))}
	for _, m := range members {
		if err := utxo.CheckName(m.Name); err != nil {
			return Roster[T]{}, err
		}
		if r.Has(m.Name) {
			return Roster[T]{}, fmt.Errorf("%s and %s are one login, since letter case does not count", r.Spelling(m.Name), m.Name)
		}
		value, err := convert(m.Value)
		if err != nil {
			return Roster[T]{}, fmt.Errorf("the entry of %s: %w", m.Name, err)
		}
		r.set(m.Name, value)
	}
	return r, nil
}

// ParseKeys reads pubkeys.json.
func ParseKeys(data []byte) (Keys, error) { return parseRoster(data, txbody.ParsePublicKey) }

// FormatKeys writes pubkeys.json.
func FormatKeys(keys Keys) []byte {
	var o strictjson.Object[string]
	for name, key := range keys.All() {
		o = append(o, strictjson.Member[string]{Name: name, Value: key.String()})
	}
	return strictjson.Marshal(o)
}

// ParseAccounts reads accounts.json.
func ParseAccounts(data []byte) (Accounts, error) {
	seen := map[int64]bool{}
	return parseRoster(data, func(id int64) (int64, error) {
		if id < 0 || seen[id] {
			return 0, fmt.Errorf("%d is not an account id of its own", id)
		}
		seen[id] = id != unbound
		return id, nil
	})
}

// FormatAccounts writes accounts.json.
func FormatAccounts(accounts Accounts) []byte {
	return strictjson.Marshal(strictjson.Object[int64](accounts.entries))
}

package ledger

import (
	"fmt"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func parseRoster[Raw any, T comparable](data []byte, convert func(Raw) (T, error)) (Roster[T], error) {
	members, err := strictjson.Members[Raw](data)
	if err != nil {
		return Roster[T]{}, err
	}
	r := newRoster[T](len(members))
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
		r.add(m.Name, value)
	}
	return r, nil
}

// ParseKeys reads pubkeys.json.
func ParseKeys(data []byte) (Keys, error) { return parseRoster(data, txbody.ParsePublicKey) }

// FormatKeys writes pubkeys.json.
func FormatKeys(keys Keys) []byte {
	return formatRoster(keys, keyWidth, func(b []byte, key txbody.PublicKey) []byte { return strictjson.AppendString(b, key.String()) })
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
	return formatRoster(accounts, idWidth, func(b []byte, id int64) []byte { return strconv.AppendInt(b, id, 10) })
}

// formatRoster writes what [strictjson.Marshal] would. Every block with a new
// name writes the whole list, so it is written directly.
func formatRoster[T comparable](r Roster[T], width int, appendValue func([]byte, T) []byte) []byte {
	if r.Len() == 0 {
		return []byte("{}\n")
	}
	b := append(make([]byte, 0, r.longest(width)), '{')
	for name, value := range r.All() {
		b = strictjson.AppendString(append(b, "\n  "...), name)
		b = append(appendValue(append(b, ": "...), value), ',')
	}
	return append(b[:len(b)-1], "\n}\n"...)
}

// The longest that a key and an account id are in their files.
const (
	keyWidth = len(`""`) + 43
	idWidth  = len("9223372036854775807")
)

// longest returns the size of a roster's file if every value had this width.
func (r Roster[T]) longest(width int) int {
	return len("{}\n") + r.nameBytes + r.Len()*(len("\n  \"\": ,")+width)
}

// fits reports whether a roster's file keeps to MaxListSize. It writes the file
// only if that is in doubt.
func (r Roster[T]) fits(width int, format func(Roster[T]) []byte) bool {
	return r.longest(width) <= MaxListSize || len(format(r)) <= MaxListSize
}

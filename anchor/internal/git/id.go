package git

import (
	"encoding/hex"
	"fmt"
)

// ID is a commit's SHA-1 id.
type ID [20]byte

// ParseID reads 40 hex digits in either case.
func ParseID(text string) (ID, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(ID{}) {
		return ID{}, fmt.Errorf("%.50q is not a commit id of 40 hex digits", text)
	}
	return ID(raw), nil
}

// String returns the id as git prints it: 40 lower-case hex digits.
func (id ID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *ID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseID(string(text))
	return err
}

// Package object names the parts of a git repository, so that pure packages
// can speak of them without being able to read one.
package object

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"sort"
	"strings"
)

// Errors that a stranger's objects can cause. Readers wrap them.
var (
	ErrTooLarge  = errors.New("too large")
	ErrMalformed = errors.New("malformed")
)

// An ID names a git object. The zero ID names none; as a tree, it is empty.
type ID [20]byte

// ParseID reads 40 hex digits.
func ParseID(s string) (ID, error) {
	var id ID
	err := id.UnmarshalText([]byte(s))
	return id, err
}

// IsZero reports whether the ID names nothing.
func (id ID) IsZero() bool { return id == ID{} }

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// OrEmpty is like String, but gives "" for the zero ID, as a refspec has it.
func (id ID) OrEmpty() string {
	if id.IsZero() {
		return ""
	}
	return id.String()
}

// Short returns the first 12 digits.
func (id ID) Short() string { return hex.EncodeToString(id[:6]) }

// Compare orders IDs as their text sorts.
func (id ID) Compare(other ID) int { return bytes.Compare(id[:], other[:]) }

// MarshalText implements encoding.TextMarshaler.
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) == 2*len(id) {
		if _, err := hex.Decode(id[:], text); err == nil {
			return nil
		}
	}
	return fmt.Errorf("%.50q is not a git id of 40 hex digits", string(text))
}

// A Mode says what an entry of a tree is.
type Mode uint32

// The modes that git writes.
const (
	Dir        Mode = 0o040000
	Regular    Mode = 0o100644
	Executable Mode = 0o100755
	Symlink    Mode = 0o120000
	Submodule  Mode = 0o160000
)

// IsFile reports whether the entry is a file with content of its own.
func (m Mode) IsFile() bool { return m == Regular || m == Executable }

// A File is what stands at a path. The zero File is nothing.
type File struct {
	Mode Mode
	ID   ID
}

// Exists reports whether anything stands there.
func (f File) Exists() bool { return f != File{} }

// A Change is one path that differs between two trees.
type Change struct {
	Path     string
	Old, New File
}

// An Edit sets one path: to new content if Data is not nil, else to File, the
// zero File removing it.
type Edit struct {
	Path string
	File File
	Data []byte
}

// FindEdit returns where a path is among edits that are sorted by path.
func FindEdit(edits []Edit, path string) (int, bool) {
	return sort.Find(len(edits), func(i int) int { return strings.Compare(path, edits[i].Path) })
}

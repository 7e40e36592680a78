package zk

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// MaxKeyring is the limit of a keyring's file, in bytes.
const MaxKeyring = 64 << 20

// A Keyring has the Ed25519 keys for OpenPGP signatures, which carry none. The
// zero Keyring is empty.
type Keyring struct{ byID map[uint64][]Key }

// ParseKeyring reads what `gpg --export` writes, armoured or not, or several
// of those joined. It takes primary keys and subkeys that are not revoked. One
// that has expired stays, since a count must not depend on the day.
func ParseKeyring(file []byte) (Keyring, error) {
	keys, err := ParseOpenPGPKeys(file)
	k := Keyring{map[uint64][]Key{}}
	for _, key := range keys {
		if !key.Revoked {
			k.add(key.ID, key.Public)
		}
	}
	return k, err
}

// Entries returns each key after its id, in hex and sorted. They are the same
// for keyrings with the same keys, however those were saved.
func (k Keyring) Entries() (entries []string) {
	for id, keys := range k.byID {
		for _, key := range keys {
			entries = append(entries, fmt.Sprintf("%016x %x", id, key[:]))
		}
	}
	slices.Sort(entries)
	return entries
}

// KeyringOf undoes [Keyring.Entries].
func KeyringOf(entries []string) (Keyring, error) {
	k := Keyring{map[uint64][]Key{}}
	for _, entry := range entries {
		if b, _ := hex.DecodeString(strings.Replace(entry, " ", "", 1)); len(b) == 8+word {
			k.add(binary.BigEndian.Uint64(b), Key(b[8:]))
		}
	}
	if !slices.Equal(k.Entries(), entries) {
		return Keyring{}, errors.New("the keyring's entries are not ids and keys in hex, sorted and each once")
	}
	return k, nil
}

func (k Keyring) add(id uint64, key Key) {
	if !slices.Contains(k.byID[id], key) {
		k.byID[id] = append(k.byID[id], key)
	}
}

func (k Keyring) digest() string {
	return hex.EncodeToString(digest("gitcoin-zk keyring 1", k.Entries()...))
}

package utxo

import (
	"bytes"
	"encoding/hex"
	"fmt"
)

// A Hash is a SHA-256 digest: a txid, a nonce or a node of a Merkle tree. Its
// text is 64 lower-case hex digits.
type Hash [32]byte

// ParseHash reads the text of a hash. Upper case is refused, because hashes
// are themselves hashed as text and so must have one spelling.
func ParseHash(s string) (Hash, error) {
	var h Hash
	err := h.UnmarshalText([]byte(s))
	return h, err
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// Compare orders hashes as their text sorts.
func (h Hash) Compare(other Hash) int { return bytes.Compare(h[:], other[:]) }

// MarshalText implements encoding.TextMarshaler.
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hash) UnmarshalText(text []byte) error {
	var decoded Hash
	var again [64]byte
	if len(text) == len(again) {
		_, err := hex.Decode(decoded[:], text)
		hex.Encode(again[:], decoded[:])
		if err == nil && bytes.Equal(again[:], text) {
			*h = decoded
			return nil
		}
	}
	return fmt.Errorf("%.70q is not 64 lower-case hex digits", string(text))
}

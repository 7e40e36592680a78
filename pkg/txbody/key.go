package txbody

import (
	"bytes"
	"crypto"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
	"golang.org/x/crypto/ed25519"
)

// A PublicKey is an Ed25519 public key. Its text is base64url without padding.
type PublicKey [ed25519.PublicKeySize]byte

// A Signature is an Ed25519 signature. Its text is base64url without padding.
type Signature [ed25519.SignatureSize]byte

// ParsePublicKey reads the text of a key, padded or not. See also [PublicKey.Check].
func ParsePublicKey(s string) (PublicKey, error) {
	var k PublicKey
	err := decode(k[:], s)
	return k, err
}

// ParseSignature reads the text of a signature, padded or not.
func ParseSignature(s string) (Signature, error) {
	var sig Signature
	err := decode(sig[:], s)
	return sig, err
}

func (k PublicKey) String() string { return encoding.EncodeToString(k[:]) }

func (s Signature) String() string { return encoding.EncodeToString(s[:]) }

// Check reports an error unless the key is the one encoding of a point of
// large order. Anyone can sign for a point of small order.
func (k PublicKey) Check() error {
	if _, err := new(edwards25519.Point).SetBytes(k[:]); err != nil {
		return errors.New("it is not a point of the Ed25519 curve")
	}
	return k.checkPoint()
}

// checkPoint is the rest of Check, for a key that is a point.
func (k PublicKey) checkPoint() error {
	// The only other second encodings have x = 0, and are of small order.
	reduced := k
	reduced[len(k)-1] &= 0x7f
	if y, err := new(field.Element).SetBytes(k[:]); err != nil || !bytes.Equal(y.Bytes(), reduced[:]) {
		return errors.New("it is not in canonical form")
	}
	if slices.Contains(smallOrder(), reduced) {
		return errors.New("it is of small order, so anyone could sign for it")
	}
	return nil
}

// smallOrder returns the eight points of small order, as the multiples of one of
// them. A point and its negative differ only in the last bit of their encodings.
var smallOrder = sync.OnceValue(func() (points []PublicKey) {
	encoded, _ := hex.DecodeString("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a")
	generator, _ := new(edwards25519.Point).SetBytes(encoded)
	for p := edwards25519.NewIdentityPoint(); len(points) < 8; p.Add(p, generator) {
		points = append(points, PublicKey(p.Bytes()))
	}
	return points
})

// Sign signs a message with an Ed25519 key, such as an [ed25519.PrivateKey].
func Sign(signer crypto.Signer, message []byte) (Signature, error) {
	public, ok := signer.Public().(ed25519.PublicKey)
	if !ok || len(public) != ed25519.PublicKeySize {
		return Signature{}, errors.New("the key is not an Ed25519 key")
	}
	sig, err := signer.Sign(nil, message, crypto.Hash(0))
	if err != nil {
		return Signature{}, fmt.Errorf("signing: %w", err)
	}
	if len(sig) != ed25519.SignatureSize {
		return Signature{}, errors.New("the signer gave no Ed25519 signature")
	}
	return Signature(sig), nil
}

// Verify reports whether the key passes [PublicKey.Check] and signed the message.
func Verify(k PublicKey, message []byte, sig Signature) bool {
	// The library refuses what is no point, so that need not be decoded twice.
	return k.checkPoint() == nil && ed25519.Verify(k[:], message, sig[:])
}

var (
	encoding = base64.RawURLEncoding.Strict()
	// The Python tools also read the standard alphabet, so ledgers may hold it.
	toURLAlphabet = strings.NewReplacer("+", "-", "/", "_")
)

func decodeString(s string) ([]byte, error) {
	return encoding.DecodeString(toURLAlphabet.Replace(strings.TrimRight(s, "=")))
}

// decode never quotes its input, which may be a private key pasted by mistake.
func decode(dst []byte, s string) error {
	b, err := decodeString(s)
	if err != nil || len(b) != len(dst) || strings.ContainsAny(s, "\r\n") {
		return fmt.Errorf("it is not %d bytes in base64url (%d characters)", len(dst), encoding.EncodedLen(len(dst)))
	}
	copy(dst, b)
	return nil
}

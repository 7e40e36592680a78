package zk

import (
	"crypto/sha512"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"slices"

	"filippo.io/edwards25519"
	group "github.com/drand/kyber/group/edwards25519"
	"github.com/drand/kyber/sign/anon"
	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Key is an Ed25519 public key, whether SSH or OpenPGP carried it.
type Key = txbody.PublicKey

// A Tag is the same in all proofs of one statement by one key. Without the
// private key it cannot be matched to a key, or to a tag of another statement.
type Tag [word]byte

func (t Tag) String() string { return hex.EncodeToString(t[:]) }

// word is the size of a scalar and of a point. A ring signature is a challenge,
// a scalar for each key, and the tag.
const word = 32

var suite = group.NewBlakeSHA256Ed25519()

// primeOrder reports whether p is the one encoding of a point of order ℓ.
// [Key.Check] lets through the sum of such a point and one of small order.
func primeOrder(p [word]byte) bool {
	point, err := new(edwards25519.Point).SetBytes(p[:])
	if err != nil || Key(p).Check() != nil {
		return false
	}
	// No scalar holds ℓ, so compare (ℓ-1)·P with -P.
	zero := edwards25519.NewScalar()
	one, _ := edwards25519.NewScalar().SetCanonicalBytes([]byte{0: 1, word - 1: 0})
	product := new(edwards25519.Point).VarTimeDoubleScalarBaseMult(one.Negate(one), point, zero)
	return product.Equal(point.Negate(point)) == 1
}

// A ring is keys of prime order, sorted and each once, as a [Tally] holds them.
type ring []Key

// bind returns the ring as kyber takes it, and what is signed. Kyber's own
// hashes do not cover the ring.
func (r ring) bind(scope []byte, message string) (set anon.Set, signed []byte, err error) {
	keys := make([]byte, 0, len(r)*word)
	for _, key := range r {
		point := suite.Point()
		if err := point.UnmarshalBinary(key[:]); err != nil {
			return nil, nil, err
		}
		set, keys = append(set, point), append(keys, key[:]...)
	}
	return set, digest("gitcoin-zk message 1", string(scope), string(keys), message), nil
}

// sign does the same work wherever in the ring the key is.
func (r ring) sign(private ed25519.PrivateKey, scope []byte, message string) ([]byte, error) {
	// Kyber would reduce the secret with math/big, whose time depends on it.
	expanded := sha512.Sum512(private.Seed())
	x, err := edwards25519.NewScalar().SetBytesWithClamping(expanded[:word])
	if err != nil {
		return nil, err
	}
	public, mine := new(edwards25519.Point).ScalarBaseMult(x).Bytes(), -1
	for i := range r {
		mine = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(r[i][:], public), i, mine)
	}
	if mine < 0 {
		return nil, refuse("the key has not signed enough commits")
	}
	secret := suite.Scalar()
	set, signed, err := r.bind(scope, message)
	if err = errors.Join(err, secret.UnmarshalBinary(x.Bytes())); err != nil {
		return nil, err
	}
	return anon.Sign(&curve{suite, secret, x}, signed, set, scope, mine, secret), nil
}

// verify first refuses what kyber would accept: a ring of none, for which
// anyone can sign, bytes after the end, a scalar plus ℓ, and a tag plus a point
// of small order, which would give each key eight tags.
func (r ring) verify(signature, scope []byte, message string) (Tag, error) {
	const otherKeyring = "if commits are signed with OpenPGP, the prover and the verifier must name the same --keyring"
	if len(r) == 0 {
		return Tag{}, hint.With(refuse("no key has signed that many commits"), otherKeyring)
	}
	if len(signature) != (len(r)+2)*word {
		return Tag{}, hint.With(refuse("the signature is not for a ring of %s, which the history gives", text.Count(len(r), "key")), otherKeyring)
	}
	scalars, tag := signature[:len(signature)-word], Tag(signature[len(signature)-word:])
	for scalar := range slices.Chunk(scalars, word) {
		if _, err := edwards25519.NewScalar().SetCanonicalBytes(scalar); err != nil {
			return Tag{}, refuse("the signature has a scalar that is not in canonical form")
		}
	}
	if !primeOrder(tag) {
		return Tag{}, refuse("the tag is not a canonical point of prime order")
	}
	set, signed, err := r.bind(scope, message)
	if err != nil {
		return Tag{}, err
	}
	if _, err := anon.Verify(&curve{Suite: suite}, signed, set, scope, signature); err != nil {
		return Tag{}, hint.With(refuse("the ring signature does not verify"), otherKeyring)
	}
	return tag, nil
}

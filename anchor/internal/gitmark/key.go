// Package gitmark implements git-mark trails, without I/O.
//
// A trail is a chain of Taproot outputs. Each spends the one before, and pays
// that one's key tweaked by a commit:
//
//	h  = SHA-256(the commit id as 40 lower-case hex digits)
//	t  = tagged_hash("TapTweak", x(P) || h) mod n, and not 0
//	P' = P + t·G
//	d' = d + t
//
// x(P') is the output key itself. Unlike in BIP-341, P is never lifted to even
// y, so txscript's Taproot helpers give other keys and are not used here.
//
// A trail is written as a list of URIs, of which the first is the funded start:
//
//	txo:<network>:<txid>:<vout>?amount=<sats>&pubkey=<x-only hex>[&commit=<id>]
//
// Two more parameters are ours, and other readers pass over them. A mark has
// topup=<txid>:<vout> for each input after its first, and the last entry of a
// trail that has ended has closed=<txid>.
package gitmark

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcec/v2/schnorr"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/txscript/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Form is a rule that turns a commit into a tweak. A trail keeps to one.
type Form string

const (
	// HashedHex is the rule in the package comment, and the only one written.
	HashedHex Form = "hashed-hex"
	// RawBytes takes the id's 20 bytes as h, as the v0.2 draft does.
	RawBytes Form = "raw-bytes"
	// PlainScalar takes the id itself as t. Sums commute, so a key made this
	// way does not bind the order of the commits before it.
	PlainScalar Form = "plain-scalar"
)

var forms = []Form{HashedHex, RawBytes, PlainScalar}

var errDegenerate = errors.New("the commit gives no usable key")

func (f Form) tweak(key *btcec.PublicKey, commit git.ID) (*btcec.ModNScalar, error) {
	h := commit[:]
	if f == HashedHex {
		sum := sha256.Sum256([]byte(commit.String()))
		h = sum[:]
	}
	if f != PlainScalar {
		h = chainhash.TaggedHash(chainhash.TagTapTweak, schnorr.SerializePubKey(key), h)[:]
	}
	var t btcec.ModNScalar
	if t.SetByteSlice(h); t.IsZero() {
		return nil, errDegenerate
	}
	return &t, nil
}

// Next returns P', the key that marks commit after key.
func (f Form) Next(key *btcec.PublicKey, commit git.ID) (*btcec.PublicKey, error) {
	t, err := f.tweak(key, commit)
	if err != nil {
		return nil, err
	}
	var p, tG, sum btcec.JacobianPoint
	key.AsJacobian(&p)
	btcec.ScalarBaseMultNonConst(t, &tG)
	btcec.AddNonConst(&p, &tG, &sum)
	sum.ToAffine()
	next := btcec.NewPublicKey(&sum.X, &sum.Y)
	if !next.IsOnCurve() { // the point at infinity
		return nil, errDegenerate
	}
	return next, nil
}

// nextSecret returns d', the private key of Next(key.PubKey(), commit).
func (f Form) nextSecret(key *btcec.PrivateKey, commit git.ID) (*btcec.PrivateKey, error) {
	t, err := f.tweak(key.PubKey(), commit)
	if err != nil {
		return nil, err
	}
	if t.Add(&key.Key).IsZero() {
		return nil, errDegenerate
	}
	return btcec.PrivKeyFromScalar(t), nil
}

func negated(key *btcec.PrivateKey) *btcec.PrivateKey {
	return btcec.PrivKeyFromScalar(new(btcec.ModNScalar).NegateVal(&key.Key))
}

// OutputKey is the x coordinate that a Taproot output pays.
type OutputKey [32]byte

// KeyOf returns the output key of a point.
func KeyOf(point *btcec.PublicKey) OutputKey { return OutputKey(schnorr.SerializePubKey(point)) }

// KeyIn returns the key that a script pays, if it is a Taproot script.
func KeyIn(script []byte) (OutputKey, bool) {
	if !txscript.IsPayToTaproot(script) {
		return OutputKey{}, false
	}
	return OutputKey(script[2:]), true
}

func parseOutputKey(text string) (OutputKey, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(OutputKey{}) {
		return OutputKey{}, fmt.Errorf("%.70q is not a key of 64 hex digits", text)
	}
	return OutputKey(raw), nil
}

// Script returns the output script that pays the key.
func (k OutputKey) Script() []byte {
	return append([]byte{txscript.OP_1, txscript.OP_DATA_32}, k[:]...)
}

func (k OutputKey) String() string { return hex.EncodeToString(k[:]) }

// points returns the two points with this x, even y first, or none.
func (k OutputKey) points() []*btcec.PublicKey {
	var points []*btcec.PublicKey
	for _, parity := range []byte{2, 3} {
		if point, err := btcec.ParsePubKey(append([]byte{parity}, k[:]...)); err == nil {
			points = append(points, point)
		}
	}
	return points
}

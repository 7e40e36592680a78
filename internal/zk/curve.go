package zk

import (
	"crypto/cipher"
	"io"

	"filippo.io/edwards25519"
	"github.com/drand/kyber"
	"github.com/drand/kyber/sign/anon"
)

// A curve is kyber's suite with the point arithmetic of package edwards25519,
// which is faster, and constant-time too. The signatures are the same: kyber
// still hashes, picks and encodes.
type curve struct {
	anon.Suite
	// X is secret again, since kyber's scalars show their bytes only through math/big.
	secret kyber.Scalar
	x      *edwards25519.Scalar
}

func (c *curve) Point() kyber.Point { return &point{curve: c} }

func (c *curve) scalar(s kyber.Scalar) *edwards25519.Scalar {
	if s == c.secret {
		return c.x
	}
	return valid(edwards25519.NewScalar().SetCanonicalBytes(valid(s.MarshalBinary())))
}

// A point has the methods that package anon calls on what it has computed.
type point struct {
	kyber.Point
	curve *curve
	value edwards25519.Point
}

func valueOf(p kyber.Point) *edwards25519.Point {
	if p, ok := p.(*point); ok {
		return &p.value
	}
	return valid(new(edwards25519.Point).SetBytes(valid(p.MarshalBinary())))
}

func (p *point) Pick(stream cipher.Stream) kyber.Point {
	p.value.Set(valueOf(p.curve.Suite.Point().Pick(stream)))
	return p
}

func (p *point) Add(a, b kyber.Point) kyber.Point {
	p.value.Add(valueOf(a), valueOf(b))
	return p
}

func (p *point) Mul(s kyber.Scalar, base kyber.Point) kyber.Point {
	if base == nil {
		p.value.ScalarBaseMult(p.curve.scalar(s))
	} else {
		p.value.ScalarMult(p.curve.scalar(s), valueOf(base))
	}
	return p
}

func (p *point) MarshalBinary() ([]byte, error) { return p.value.Bytes(), nil }

func (p *point) MarshalTo(w io.Writer) (int, error) { return w.Write(p.value.Bytes()) }

// valid is for encodings that one of the two libraries has just written.
func valid[T any](v T, err error) T {
	if err != nil {
		panic("zk: " + err.Error())
	}
	return v
}

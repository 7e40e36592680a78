package zk

import (
	"encoding/hex"
	"math/big"
	"slices"
	"testing"

	"filippo.io/edwards25519"
	"github.com/drand/kyber"
	"github.com/drand/kyber/sign/anon"
)

// plusTorsion adds n times a point of order 8.
func plusTorsion(p [word]byte, n int) [word]byte {
	torsion := must(new(edwards25519.Point).SetBytes(must(hex.DecodeString("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a"))))
	point := must(new(edwards25519.Point).SetBytes(p[:]))
	for range n {
		point.Add(point, torsion)
	}
	return [word]byte(point.Bytes())
}

var identity = [word]byte{1}

func TestPrimeOrder(t *testing.T) {
	if !primeOrder(public(0)) || plusTorsion(identity, 8) != identity || plusTorsion(identity, 4) == identity {
		t.Fatal("the test's points are not what it takes them for")
	}
	for n := range 8 {
		if primeOrder(plusTorsion(identity, n)) || n > 0 && primeOrder(plusTorsion(public(0), n)) {
			t.Errorf("%d times the small point passes", n)
		}
	}
	if primeOrder([word]byte{2}) {
		t.Error("what is no point passes")
	}
}

// forgeTag signs for a ring of one as kyber does, but with a small point added to
// the tag. That cancels whenever the challenge is a multiple of 8.
func forgeTag(scope, signed []byte, n int) []byte {
	x, _, _ := suite.NewKeyAndSeedWithInput(Secret(0).Seed())
	base, tag := suite.Point().Pick(suite.XOF(scope)), suite.Point()
	must(0, tag.UnmarshalBinary(new(plusTorsion([word]byte(must(tag.Mul(x, base).MarshalBinary())), n))[:]))
	for nonces := suite.XOF(nil); ; {
		u, h := suite.Scalar().Pick(nonces), suite.XOF(signed)
		must(h.Write(scope))
		for _, p := range []kyber.Point{tag, suite.Point().Mul(u, nil), suite.Point().Mul(u, base)} {
			must(p.MarshalTo(h))
		}
		if c := suite.Scalar().Pick(h); must(c.MarshalBinary())[0]%8 == 0 {
			s := suite.Scalar().Sub(u, suite.Scalar().Mul(x, c))
			return slices.Concat(must(c.MarshalBinary()), must(s.MarshalBinary()), must(tag.MarshalBinary()))
		}
	}
}

func plusOrder(scalar []byte) []byte {
	order, _ := new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	b := slices.Clone(scalar)
	slices.Reverse(b)
	order.Add(order, new(big.Int).SetBytes(b)).FillBytes(b)
	slices.Reverse(b)
	return b
}

// Kyber must accept each forgery, or the test would prove nothing of the guard.
func TestGuardsThatKyberLacks(t *testing.T) {
	scope, one := []byte("scope"), ring{public(0)}
	_, signed, _ := one.bind(scope, "")
	good := must(one.sign(Secret(0), scope, ""))
	type forgery struct {
		ring
		signature []byte
		words     string
	}
	forgeries := []forgery{
		{nil, slices.Concat(good[:word], good[2*word:]), "no key has signed"},
		{one, slices.Concat(good, []byte{0}), "not for a ring of 1 key"},
		{one, slices.Concat(good, new(public(5))[:]), "not for a ring of 1 key"},
		{one, slices.Concat(good[:word], plusOrder(good[word:2*word]), good[2*word:]), "scalar"},
	}
	for n := 1; n < 8; n++ {
		forgeries = append(forgeries, forgery{one, forgeTag(scope, signed, n), "prime order"})
	}
	for _, f := range forgeries {
		set, signed, _ := f.bind(scope, "")
		if _, err := anon.Verify(suite, signed, set, scope, f.signature); err != nil {
			t.Errorf("kyber itself refuses the case %q: %v", f.words, err)
		}
		_, err := f.verify(f.signature, scope, "")
		requireRefusal(t, "a forgery", err, f.words)
	}
}

func TestTheRingIsSigned(t *testing.T) {
	_, a, _ := ring{public(0), public(1)}.bind(nil, "")
	_, b, _ := ring{public(0), public(2)}.bind(nil, "")
	if slices.Equal(a, b) {
		t.Error("two rings sign the same bytes")
	}
}

func TestKybersOwnArithmeticAgrees(t *testing.T) {
	r, scope := make(ring, 8), []byte("scope")
	for i := range r {
		r[i] = Key(Secret(i)[word:])
	}
	set, signed, err := r.bind(scope, "text")
	if err != nil {
		t.Fatal(err)
	}
	for i := range r {
		x, _, _ := suite.NewKeyAndSeedWithInput(Secret(i).Seed())
		tag := must(r.verify(anon.Sign(suite, signed, set, scope, i, x), scope, "text"))
		if theirs := must(anon.Verify(suite, signed, set, scope, must(r.sign(Secret(i), scope, "text")))); Tag(theirs) != tag {
			t.Errorf("key %d has the tags %x and %s", i, theirs, tag)
		}
	}
}

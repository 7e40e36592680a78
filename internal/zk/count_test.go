package zk

import (
	"crypto/sha512"
	"fmt"
	"slices"
	"strings"
	"testing"

	"filippo.io/edwards25519"
	"golang.org/x/crypto/ed25519"
)

// rewrap breaks the first line of base64 in two.
func rewrap(armour string) string { return strings.Replace(armour, "U1NIU0lH", "U1NI\nU0lH", 1) }

func TestWhatCountsOnce(t *testing.T) {
	payload := Payload("mine")
	signature := sshSign(Secret(0), payload)
	armour := signature.armour()
	changed := func(change func(*sshSignature)) string {
		s := signature
		change(&s)
		return withHeader(payload, "gpgsig", s.armour())
	}
	signed := withHeader(payload, "gpgsig", armour)
	for name, c := range map[string]struct {
		commit string
		kind   Kind
	}{
		"re-wrapped":                   {withHeader(payload, "gpgsig", rewrap(armour)), SSHEd25519},
		"with Windows line ends":       {withHeader(payload, "gpgsig", strings.ReplaceAll(armour, "\n", "\r\n")), SSHEd25519},
		"with an unsigned header":      {withHeader(signed, "gpgsig-sha256", "any\nthing"), SSHEd25519},
		"with a reserved field":        {changed(func(s *sshSignature) { s.Reserved = "x" }), SSHEd25519},
		"with a signed header added":   {withHeader(signed, "encoding", "latin1"), Invalid},
		"doubled":                      {withHeader(signed, "gpgsig", armour), Invalid},
		"doubled in one header":        {withHeader(payload, "gpgsig", armour+armour), Invalid},
		"copied into another commit":   {withHeader(Payload("another"), "gpgsig", armour), Invalid},
		"copied into a message":        {Payload(signed), Unsigned},
		"at the start of a message":    {Payload("gpgsig " + strings.ReplaceAll(armour, "\n", "\n ")), Unsigned},
		"copied into a merged tag":     {withHeader(payload, "mergetag", "object 0\ngpgsig "+armour), Unsigned},
		"under another hash's header":  {withHeader(payload, "gpgsig-sha256", armour), Unsigned},
		"labelled for another purpose": {changed(func(s *sshSignature) { s.Namespace = "file" }), Invalid},
		"of a later version":           {changed(func(s *sshSignature) { s.Version = 2 }), Invalid},
		"in another's name":            {changed(func(s *sshSignature) { s.Key = sshSign(Secret(1), "").Key }), Invalid},
		"with a short key":             {changed(func(s *sshSignature) { s.Key = appendSized(appendSized(nil, []byte("ssh-ed25519")), []byte{1}) }), Invalid},
		"by a hardware key":            {changed(func(s *sshSignature) { s.Key = appendSized(nil, []byte("sk-ssh-ed25519@openssh.com")) }), SSHHardware},
		"by a certificate of X.509":    {withHeader(payload, "gpgsig", "-----BEGIN SIGNED MESSAGE-----"), X509},
		"of nothing, with an unknown hash": {changed(func(s *sshSignature) {
			*s = sshSignatureOf(public(0), ed25519.Sign(Secret(0), nil))
			s.Hash = "md5"
		}), Invalid},
	} {
		m := Memory{}
		id := m.Add(c.commit)
		_, alone, _ := m.gather(t, Keyring{}, id)
		if alone.Census.Kinds[c.kind] != 1 || (len(alone.Ring(1)) == 1) != c.kind.Counts() {
			t.Errorf("a signature %s gives %v, and the ring %v", name, alone.Census.Kinds, alone.Ring(1))
		}
		_, both, _ := m.gather(t, Keyring{}, m.Add(Payload("merge", m.Add(signed), id)))
		if both.Census.Commits != 3 || both.Signed(public(0)) != 1 {
			t.Errorf("a signature %s, beside its original, counts %d in %d commits", name, both.Signed(public(0)), both.Census.Commits)
		}
	}
}

func TestOnlyKeysOfPrimeOrderCount(t *testing.T) {
	x := must(edwards25519.NewScalar().SetBytesWithClamping(new(sha512.Sum512(Secret(0).Seed()))[:word]))
	for name, c := range map[string]struct {
		key Key
		x   *edwards25519.Scalar
	}{
		"the identity": {identity, edwards25519.NewScalar()},
		"small order":  {plusTorsion(identity, 4), edwards25519.NewScalar()},
		"mixed order":  {plusTorsion(public(0), 4), x},
	} {
		// R is the identity and s is hx, which crypto/ed25519 takes if h is even.
		for i := 0; ; i++ {
			payload := Payload(fmt.Sprint(i))
			signed, _ := sshSigned("sha512", []byte(payload))
			h := must(edwards25519.NewScalar().SetUniformBytes(new(sha512.Sum512(slices.Concat(identity[:], c.key[:], signed)))[:]))
			signature := slices.Concat(identity[:], h.Multiply(h, c.x).Bytes())
			if !ed25519.Verify(c.key[:], signed, signature) {
				if i > 50 {
					t.Fatalf("crypto/ed25519 takes no signature for %s", name)
				}
				continue
			}
			m := Memory{}
			_, tally, _ := m.gather(t, Keyring{}, m.Add(withHeader(payload, "gpgsig", sshSignatureOf(c.key, signature).armour())))
			if len(tally.Ring(1)) != 0 || tally.Census.Kinds[Invalid] != 1 {
				t.Errorf("a key of %s is in the ring", name)
			}
			break
		}
	}
}

func TestSeveralHeadsMeanOneOfThem(t *testing.T) {
	m := Memory{}
	shared := m.line("", 0, 1)
	a, b, apart := m.line(shared, 0, 2, 2), m.line(shared, 0, 0, 2), m.line("", 1, 3)
	_, tally, evidence := m.gather(t, Keyring{}, a, b, apart, shared)
	for key, want := range []int{3, 1, 2, 1} {
		if got := tally.Signed(public(key)); got != want {
			t.Errorf("key %d counts %d, want %d", key, got, want)
		}
	}
	_, _, again := m.gather(t, Keyring{}, shared, b, apart, b, a)
	if len(unpack(evidence)) != len(m) || !slices.Equal(evidence, again) {
		t.Error("the evidence repeats a commit, or depends on how the heads were listed")
	}
}

func TestOnlyGitsParentsAreFollowed(t *testing.T) {
	m := Memory{}
	other := m.line("", 0)
	commit := withHeader(Payload("parent "+string(other)), "parent", string(other))
	if _, tally, _ := m.gather(t, Keyring{}, m.Add(commit)); tally.Census.Commits != 1 {
		t.Errorf("it reaches %d commits", tally.Census.Commits)
	}
}

package zk

import (
	"bytes"
	"crypto"
	"encoding/pem"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func FuzzProof(f *testing.F) {
	f.Add(newWorld(f).prove(0, "pay carol").Bytes())
	f.Fuzz(func(t *testing.T, file []byte) {
		if p, err := ReadProof(bytes.NewReader(file)); err == nil && !bytes.Equal(p.Bytes(), file) || err != nil && !hint.IsRefused(err) {
			t.Errorf("a second spelling, or no verdict: %v", err)
		}
	})
}

func FuzzEvidence(f *testing.F) {
	w := newWorld(f)
	f.Add(w.evidence)
	f.Add(pack(unpack(w.evidence)[:3]...))
	f.Fuzz(func(t *testing.T, evidence []byte) {
		_, err := CheckEvidence(t.Context(), evidence, w.statement.Heads, Keyring{}, nil)
		if err == nil && !reflect.DeepEqual(unpack(evidence), unpack(w.evidence)) || err != nil && !hint.IsRefused(err) {
			t.Errorf("other evidence, or no verdict: %v", err)
		}
	})
}

func FuzzRingSignature(f *testing.F) {
	r, scope := ring{public(0), public(1)}, []byte("scope")
	good := must(r.sign(Secret(0), scope, ""))
	f.Add(good)
	f.Fuzz(func(t *testing.T, signature []byte) {
		if tag, err := r.verify(signature, scope, ""); err == nil && !bytes.HasSuffix(good, tag[:]) {
			t.Errorf("a second tag, %s", tag)
		}
	})
}

func FuzzCommit(f *testing.F) {
	own := ID(strings.Repeat("a", 40))
	payload := Payload("mine", own)
	f.Add([]byte(Signed(Secret(0), payload)))
	f.Fuzz(func(t *testing.T, commit []byte) {
		parents, _ := parentsOf(commit, own)
		if len(parents) > bytes.Count(commit, []byte("\nparent ")) {
			t.Errorf("the parents are %v", parents)
		}
		if s := examine(commit, own, Keyring{}); s.key == public(0) && s.deed != examine([]byte(Signed(Secret(0), payload)), own, Keyring{}).deed {
			t.Error("the key counts for what it never signed")
		}
	})
}

// FuzzSignature works below the armour, which would turn most changes away.
func FuzzSignature(f *testing.F) {
	e := newEntity()
	keyring := must(ParseKeyring(export(e)))
	f.Add(pgpSign(e, packet.SigTypeText, crypto.SHA256, "signed"))
	f.Add(append([]byte(sshMagic), ssh.Marshal(sshSign(Secret(0), "signed"))...))
	f.Fuzz(func(t *testing.T, blob []byte) {
		pgp, _ := checkOpenPGP([]byte(enarmour("PGP SIGNATURE", blob)), []byte("never signed"), keyring)
		_, key := checkSSH(pem.EncodeToMemory(&pem.Block{Type: "SSH SIGNATURE", Bytes: blob}), []byte("never signed"))
		if pgp.Counts() || key == public(0) {
			t.Error("a key counts for what it never signed")
		}
	})
}

func FuzzKeyring(f *testing.F) {
	f.Add(export(newEntity()))
	f.Add([]byte(enarmour("PGP PUBLIC KEY BLOCK", export(newEntity()))))
	f.Fuzz(func(t *testing.T, file []byte) {
		if k, err := ParseKeyring(file); err == nil && !slices.Equal(must(KeyringOf(k.Entries())).Entries(), k.Entries()) {
			t.Error("its entries give another keyring")
		}
	})
}

func FuzzTally(f *testing.F) {
	f.Add(newWorld(f).tally.Bytes())
	f.Fuzz(func(t *testing.T, file []byte) {
		if tally, err := ParseTally(file); err == nil && !reflect.DeepEqual(must(ParseTally(tally.Bytes())), tally) {
			t.Error("it is saved as another")
		}
	})
}

package zk

import (
	"bytes"
	"crypto"
	"slices"
	"strings"
	"testing"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/eddsa"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

var pgpConfig = &packet.Config{Algorithm: packet.PubKeyAlgoEdDSA}

func newEntity() *openpgp.Entity { return must(openpgp.NewEntity("A", "", "a@example.org", pgpConfig)) }

func export(entities ...*openpgp.Entity) []byte {
	var b bytes.Buffer
	for _, e := range entities {
		must(0, e.Serialize(&b))
	}
	return b.Bytes()
}

func enarmour(label string, data []byte) string {
	var b strings.Builder
	w := must(armor.Encode(&b, label, map[string]string{"Comment": "a test"}))
	must(w.Write(data))
	must(0, w.Close())
	return b.String() + "\n"
}

func pgpSign(e *openpgp.Entity, mode packet.SignatureType, hash crypto.Hash, payload string) []byte {
	s := &packet.Signature{Version: 4, SigType: mode, PubKeyAlgo: packet.PubKeyAlgoEdDSA, Hash: hash, CreationTime: e.PrimaryKey.CreationTime, IssuerKeyId: &e.PrimaryKey.KeyId}
	h := must(s.PrepareSign(pgpConfig))
	if mode == packet.SigTypeText {
		payload = strings.ReplaceAll(payload, "\n", "\r\n")
	}
	h.Write([]byte(payload))
	must(0, s.Sign(h, e.PrivateKey, pgpConfig))
	var b bytes.Buffer
	must(0, s.Serialize(&b))
	return b.Bytes()
}

func pgpSigned(payload string, signature []byte) string {
	return withHeader(payload, "gpgsig", enarmour("PGP SIGNATURE", signature))
}

func TestOpenPGPSignatures(t *testing.T) {
	e, payload := newEntity(), Payload("one\ntwo")
	key, keyring := Key(e.PrimaryKey.PublicKey.(*eddsa.PublicKey).X), must(ParseKeyring(export(e)))
	binary, text := pgpSign(e, packet.SigTypeBinary, crypto.SHA256, payload), pgpSign(e, packet.SigTypeText, crypto.SHA512, payload)
	for name, c := range map[string]struct {
		commit string
		kind   Kind
	}{
		"in binary mode":             {pgpSigned(payload, binary), OpenPGPEd25519},
		"with SHA-384":               {pgpSigned(payload, pgpSign(e, packet.SigTypeBinary, crypto.SHA384, payload)), OpenPGPEd25519},
		"over other line ends":       {pgpSigned(strings.Replace(payload, "one\n", "one\r\n", 1), text), OpenPGPEd25519},
		"with a short hash":          {pgpSigned(payload, pgpSign(e, packet.SigTypeBinary, crypto.SHA224, payload)), OpenPGPOther},
		"doubled":                    {pgpSigned(payload, slices.Concat(binary, binary)), Invalid},
		"copied into another commit": {pgpSigned(Payload("another"), binary), Invalid},
		"that signs no document":     {pgpSigned(payload, pgpSign(e, 0x02, crypto.SHA256, "")), Invalid},
		"by a stranger":              {pgpSigned(payload, pgpSign(newEntity(), packet.SigTypeBinary, crypto.SHA256, payload)), OpenPGPUnknown},
	} {
		m := Memory{}
		id := m.Add(c.commit)
		if _, alone, _ := m.gather(t, keyring, id); alone.Census.Kinds[c.kind] != 1 {
			t.Errorf("a signature %s gives %v", name, alone.Census.Kinds)
		}
		if _, both, _ := m.gather(t, keyring, m.Add(Payload("merge", m.Add(pgpSigned(payload, text)), id))); both.Signed(key) != 1 {
			t.Errorf("a signature %s, beside one in text mode, counts %d", name, both.Signed(key))
		}
	}
}

// One signature in 128 has a half that begins with a zero, which OpenPGP drops.
func TestOpenPGPShortIntegers(t *testing.T) {
	e := newEntity()
	keyring := must(ParseKeyring(export(e)))
	for longest := 0; ; {
		signature := pgpSign(e, packet.SigTypeBinary, crypto.SHA256, "payload")
		if kind, _ := checkOpenPGP([]byte(enarmour("PGP SIGNATURE", signature)), []byte("payload"), keyring); kind != OpenPGPEd25519 {
			t.Fatalf("a signature of %d bytes is %s", len(signature), kind)
		}
		if longest = max(longest, len(signature)); len(signature) < longest {
			return
		}
	}
}

func TestKeyrings(t *testing.T) {
	a, b := newEntity(), newEntity()
	must(0, a.AddSigningSubkey(pgpConfig))
	armoured := func(e *openpgp.Entity) string { return enarmour("PGP PUBLIC KEY BLOCK", export(e)) }
	want := must(ParseKeyring(export(a, b))).Entries()
	if again := must(KeyringOf(want)).Entries(); len(want) != 3 || !slices.Equal(again, want) {
		t.Fatalf("the entries are %v, and then %v", want, again)
	}
	for name, file := range map[string]string{
		"joined, with repeats": armoured(b) + armoured(a) + armoured(b),
		"from Windows":         "\ufeffOur keys\r\n" + strings.ReplaceAll(armoured(a)+"\nand\n"+armoured(b), "\n", "\r\n"),
	} {
		if got := must(ParseKeyring([]byte(file))).Entries(); !slices.Equal(got, want) {
			t.Errorf("a keyring %s has %v", name, got)
		}
	}
	for name, file := range map[string]string{
		"empty": "", "of words": "keys", "cut short": string(export(a)[:100]), "with no end": armoured(a)[:300] + "\n" + armoured(b),
	} {
		if _, err := ParseKeyring([]byte(file)); err == nil {
			t.Errorf("a keyring that is %s was taken", name)
		}
	}
	if _, err := KeyringOf([]string{want[0], "x"}); err == nil {
		t.Error("a malformed entry was taken")
	}

	size := func(files ...[]byte) int { return len(must(ParseKeyring(slices.Concat(files...))).Entries()) }
	before := export(a)
	b.Subkeys = append(b.Subkeys, a.Subkeys[len(a.Subkeys)-1])
	must(0, b.RevokeKey(packet.KeyCompromised, "", pgpConfig))
	a.Revocations = b.Revocations
	if got := size(export(a, b)); got != 2 {
		t.Errorf("%d of two keys are left after another's revocations", got)
	}
	a.Revocations = nil
	must(0, a.RevokeSubkey(&a.Subkeys[len(a.Subkeys)-1], packet.KeyCompromised, "", pgpConfig))
	if got := size(before, export(a)); got != 1 {
		t.Errorf("%d keys are left after the subkey is revoked", got)
	}
	a.Subkeys = nil
	must(0, a.RevokeKey(packet.KeyCompromised, "", pgpConfig))
	if got := size(export(a), before); got != 0 {
		t.Errorf("%d keys are left after the primary key is revoked", got)
	}
}

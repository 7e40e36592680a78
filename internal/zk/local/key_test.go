package local

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/zk"
)

const frozen = "../../../testdata/frozen/"

func answers(all ...string) func(string) ([]byte, error) {
	return func(string) ([]byte, error) {
		if len(all) == 0 {
			return nil, errors.New("there is no terminal")
		}
		next := all[0]
		all = all[1:]
		return []byte(next), nil
	}
}

func TestKeyFiles(t *testing.T) {
	d := newDesk(t, "ssh-keygen", "gpg")
	d.run("ssh-keygen -q -t ed25519 -a 1 -N frozen -f locked")
	d.gpg("frozen", "--quick-generate-key locked@example.org ed25519 sign never")
	d.gpg("frozen", "--export-secret-keys --armor --output locked.asc")
	for _, path := range []string{d.path("locked"), d.path("locked.asc")} {
		for words, ask := range map[string]func(string) ([]byte, error){"in a terminal": answers(), "wrong passphrase": answers("a", "b", "c", "frozen")} {
			_, err := must(ReadKeys(path, answers()))[0].Unlock(ask)
			requireFailure(t, err, words)
		}
	}
	for _, path := range []string{d.path("locked"), d.path("locked.asc"), frozen + "key-plain", frozen + "key-python", frozen + "key-browser"} {
		key := must(ReadKeys(path, answers()))[0]
		if private := must(key.Unlock(answers("wrong", "frozen"))); zk.Key(private[ed25519.SeedSize:]) != key.Public {
			t.Errorf("%s opens to another key", path)
		}
	}

	d.sshKey("rsa", "-t rsa -b 1024")
	d.sshKey("pem", "-t rsa -b 1024 -m PEM")
	d.run("ssh-keygen -q -s rsa -I locked locked.pub")
	hardware := must(ssh.ParsePublicKey(ssh.Marshal(struct{ Type, Key, Application string }{ssh.KeyAlgoSKED25519, strings.Repeat("k", 32), "ssh:"})))
	d.write("sk.pub", string(ssh.MarshalAuthorizedKey(hardware)))
	d.write("cut.asc", d.read("locked.asc")[:200])
	d.write("huge", strings.Repeat("k", maxKeyFile+1))
	for file, words := range map[string]string{
		"rsa": "ssh-rsa; a proof needs an Ed25519 key", "pem": "not an Ed25519 key; a proof needs", "sk.pub": "hardware security key",
		"locked.pub": "ssh-agent can sign, but", "locked-cert.pub": "is a certificate",
		"cut.asc": "cut short", "huge": "limit", "absent": "cannot read the key file", ".": "cannot read the key file",
	} {
		_, err := ReadKeys(d.path(file), answers())
		requireFailure(t, err, words)
	}
	for path, want := range map[string]bool{
		d.path("locked"): true, d.path("locked.asc"): true, d.path("rsa"): true, d.path("pem"): true, frozen + "key-python": true,
		frozen + "zk.proof": false, d.path("absent"): false,
	} {
		if HoldsKeys(path) != want {
			t.Errorf("%s holds keys: %t", path, !want)
		}
	}
}

func TestFrozenProofsVerify(t *testing.T) {
	s := zk.Statement{Heads: zk.Heads{"c2f628b34ef743afd6656a994322a09404eaa9a6"}, Min: 2, Scope: "frozen"}
	keyring, p := must(ReadKeyring(frozen+"zk-keyring.asc")), must(ReadProof(frozen+"zk.proof"))
	kept := must(ReadTally(frozen+"zk-tally.json", s.Heads, keyring))
	if kept == nil {
		t.Fatal("the tally is missing")
	}
	for _, tally := range []*zk.Tally{nil, kept} {
		v, err := (&zk.Verifier{Statement: s, Keyring: keyring, Tally: tally}).Verify(t.Context(), p)
		if err != nil || v.Ring != 3 || v.Message != "pay carol" || v.Tag.String() != "6bfeb28dc4bccaab5ff19d5701f73f02de84826a9bcfc9f182c35d25aa06bf66" {
			t.Errorf("it now gives %+v, %v", v, err)
		}
	}
}

package keyfile_test

import (
	"encoding/pem"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
)

// envelope returns an OpenSSH key file whose locked part is blank.
func envelope(cipher string, rounds uint32, public []byte) string {
	options := ssh.Marshal(struct {
		Salt   string
		Rounds uint32
	}{"salt", rounds})
	data := ssh.Marshal(struct {
		Cipher, KDF     string
		Options         []byte
		Keys            uint32
		Public, Private []byte
	}{cipher, "bcrypt", options, 1, public, make([]byte, 32)})
	return string(pem.EncodeToMemory(&pem.Block{Type: "OPENSSH PRIVATE KEY", Bytes: append([]byte("openssh-key-v1\x00"), data...)}))
}

func TestUnusableKeysAreNamedAtOnce(t *testing.T) {
	home(t)
	plain := ledgertest.Must(ssh.NewPublicKey(private.Public()))(t).Marshal()
	hardware := ssh.Marshal(struct{ Kind, Key, Application string }{ssh.KeyAlgoSKED25519, string(public[:]), "ssh:"})
	block := func(kind string) string { return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: []byte{1}})) }
	for _, c := range []struct{ content, name, cure string }{
		{envelope("aes128-ctr", 16, plain), "aes128-ctr", "ssh-keygen -p"},
		{envelope("aes256-ctr", 5000, plain), "5000 rounds", "ssh-add"},
		{envelope("none", 0, hardware), "hardware security key", "gitcoin keygen"},
		{envelope("aes256-ctr", 16, hardware), "hardware security key", "gitcoin keygen"},
		{string(ssh.MarshalAuthorizedKey(ledgertest.Must(ssh.ParsePublicKey(hardware))(t))), "hardware security key", "gitcoin keygen"},
		{block("ENCRYPTED PRIVATE KEY"), "damaged", "gitcoin keygen"},
		{block("RSA PRIVATE KEY"), "not an Ed25519 key", "gitcoin keygen"},
		{block("PUBLIC KEY"), "a public key", "private key's file"},
	} {
		if _, err := keyfile.Load(save(t, c.content)); err == nil || !strings.Contains(err.Error(), c.name) || !strings.Contains(hint.Of(err), c.cure) {
			t.Errorf("%s: %v; hint: %s", c.name, err, hint.Of(err))
		}
	}
}

func TestLocksOfOpenSSH(t *testing.T) {
	if _, err := exec.LookPath("ssh-keygen"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("ssh-keygen is not installed")
	}
	for _, cipher := range []string{"aes256-gcm@openssh.com", "chacha20-poly1305@openssh.com"} {
		home(t)
		path := save(t, armour(t))
		relock := func(old, cipher string) {
			ledgertest.Must(exec.Command("ssh-keygen", "-p", "-P", old, "-N", "sesame", "-Z", cipher, "-a", "1", "-f", path).Output())(t)
		}
		relock("", cipher)
		if _, err := keyfile.Load(path); err == nil || !strings.Contains(err.Error(), cipher) || !strings.Contains(hint.Of(err), "-Z aes256-ctr") {
			t.Errorf("%s: %v", cipher, err)
		}
		if _, err := ledgertest.Must(keyfile.Inspect(path))(t).Signer(typing("sesame")); !strings.Contains(hint.Of(err), "-Z aes256-ctr") {
			t.Errorf("signing with %s: %v", cipher, err)
		}

		// Both cures work.
		ring := startAgent(t)
		hold(t, ring)
		checkSigns(t, ledgertest.Must(keyfile.Load(path))(t), typing())
		ledgertest.Must(0, ring.RemoveAll())(t)
		relock("sesame", "aes256-ctr")
		checkSigns(t, ledgertest.Must(keyfile.Load(path))(t), typing("sesame"))
	}
}

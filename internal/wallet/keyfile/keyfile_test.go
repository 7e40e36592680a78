package keyfile_test

import (
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var (
	private = ledgertest.Key("alice")
	public  = ledgertest.PublicKey("alice")
	seed    = base64.RawURLEncoding.EncodeToString(private.Seed())
)

func armour(t ledgertest.T) string {
	return string(pem.EncodeToMemory(ledgertest.Must(ssh.MarshalPrivateKey(private, ""))(t)))
}

// home gives a test a machine with no key and no agent.
func home(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range []string{"HOME", "USERPROFILE", "GITCOIN_HOME"} {
		t.Setenv(name, dir)
	}
	t.Setenv("SSH_AUTH_SOCK", filepath.Join(dir, "agent"))
	return dir
}

func save(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "key")
	ledgertest.Must(0, os.WriteFile(path, []byte(content), 0o600))(t)
	return path
}

// typing answers with each passphrase in turn.
func typing(passphrases ...string) keyfile.Ask {
	return func(string) ([]byte, error) {
		if len(passphrases) == 0 {
			return nil, errors.New("no terminal")
		}
		next := passphrases[0]
		passphrases = passphrases[1:]
		return []byte(next), nil
	}
}

func checkSigns(t ledgertest.T, k *keyfile.Key, ask keyfile.Ask) {
	t.Helper()
	signature := ledgertest.Must(txbody.Sign(ledgertest.Must(k.Signer(ask))(t), []byte("message")))(t)
	if !txbody.Verify(k.Public, []byte("message"), signature) {
		t.Fatalf("%s does not sign for %s", k.Source, k.Public)
	}
}

func TestFormsOfOneKey(t *testing.T) {
	home(t)
	utf16 := func(s string) string { return "\xff\xfe" + strings.Join(strings.Split(s, ""), "\x00") + "\x00" }
	for _, content := range []string{
		seed, "\xef\xbb\xbf " + seed + "=\r\n\r\n", `"` + seed + `" `, utf16(seed + "\r\n"), base64.StdEncoding.EncodeToString(private.Seed()),
		armour(t), utf16(armour(t)), strings.ReplaceAll("\n"+armour(t), "\n", " \r\n\r\n  "),
	} {
		k := ledgertest.Must(keyfile.Load(save(t, content)))(t)
		if shown := fmt.Sprintf("%v %+v %#v", k, k, k); k.Public != public || k.Exposed || strings.Contains(shown, fmt.Sprintf("%d", private.Seed()[:4])[1:8]) {
			t.Errorf("%q gives %s", content, shown)
		}
		checkSigns(t, k, typing())
	}
}

func TestErrorsQuoteNoSecret(t *testing.T) {
	home(t)
	for _, path := range []string{save(t, ""), save(t, seed[:42]), save(t, "Private key: "+seed), save(t, armour(t)[:200]), seed} {
		if _, err := keyfile.Load(path); err == nil || hint.Of(err) == "" || strings.Contains(err.Error()+hint.Of(err), seed[:8]) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestCreateAndFind(t *testing.T) {
	path := filepath.Join(home(t), "second")
	made := ledgertest.Must(keyfile.Create(path, []byte("open sesame")))(t)
	if mode := ledgertest.Must(os.Stat(path))(t).Mode().Perm(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the mode is %o", mode)
	}
	if _, err := keyfile.Create(path, nil); !errors.Is(err, fs.ErrExist) {
		t.Errorf("overwriting: %v", err)
	}
	found := ledgertest.Must(keyfile.Find(made.Public))(t)
	if _, err := found.Signer(typing()); err == nil || !strings.Contains(hint.Of(err), "ssh-add") {
		t.Errorf("with no passphrase: %v", err)
	}
	checkSigns(t, found, typing("", "wrong", "open sesame"))
	if _, err := keyfile.Load(save(t, made.Public.String())); err == nil || !strings.Contains(err.Error(), "holds a public key") {
		t.Errorf("the public half, taken for a seed: %v", err)
	}
	if _, err := keyfile.Find(public); !errors.Is(err, keyfile.ErrNotFound) {
		t.Errorf("another key: %v", err)
	}
}

// startAgent serves an empty agent where [home] says that one is.
func startAgent(t *testing.T) agent.Agent {
	listener := ledgertest.Must(net.Listen("unix", os.Getenv("SSH_AUTH_SOCK")))(t)
	t.Cleanup(func() { _ = listener.Close() })
	ring := agent.NewKeyring()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = agent.ServeAgent(ring, conn), conn.Close() // it ends when the client hangs up
		}
	}()
	return ring
}

func hold(t *testing.T, ring agent.Agent) {
	ledgertest.Must(0, ring.Add(agent.AddedKey{PrivateKey: private}))(t)
}

func TestAgent(t *testing.T) {
	home(t)
	ring := startAgent(t)
	half := ledgertest.Must(keyfile.Load(save(t, string(ssh.MarshalAuthorizedKey(ledgertest.Must(ssh.NewPublicKey(private.Public()))(t))))))(t)
	if _, err := half.Signer(typing()); err == nil {
		t.Error("a public key signs with an empty agent")
	}
	hold(t, ring)
	checkSigns(t, half, typing())
	checkSigns(t, ledgertest.Must(keyfile.Find(public))(t), typing())
}

func FuzzParse(f *testing.F) {
	f.Setenv("SSH_AUTH_SOCK", filepath.Join(f.TempDir(), "agent"))
	f.Add(seed)
	f.Add(armour(f))
	f.Add(string(ssh.MarshalAuthorizedKey(ledgertest.Must(ssh.NewPublicKey(private.Public()))(f))))
	f.Fuzz(func(t *testing.T, content string) {
		if k, err := keyfile.Parse(textfile.Text{Content: content}, "key"); err == nil {
			if _, err := k.Signer(typing()); err == nil {
				checkSigns(t, k, typing())
			}
		}
	})
}

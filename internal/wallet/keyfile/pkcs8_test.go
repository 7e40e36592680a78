package keyfile_test

import (
	"bytes"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
)

const browserBackup = "../../../testdata/frozen/key-browser-locked"

func TestTheBrowsersLockedBackup(t *testing.T) {
	home(t)
	if _, err := keyfile.Load(browserBackup); !keyfile.IsLocked(err) {
		t.Fatalf("with no passphrase: %v", err)
	}
	key := ledgertest.Must(keyfile.Open(browserBackup, typing("thawed", "frozen")))(t)
	if key.Public != public {
		t.Errorf("it holds %s", key.Public)
	}
	checkSigns(t, key, typing())

	_, err := keyfile.Open(browserBackup, typing())
	if !strings.Contains(hint.Of(err), "GITCOIN_PASSPHRASE_FILE") || strings.Contains(hint.Of(err), "ssh-add") {
		t.Errorf("with nobody to ask: %v; hint: %s", err, hint.Of(err))
	}
}

func TestADamagedOrCostlyLockIsRefusedBeforeAnyQuestion(t *testing.T) {
	home(t)
	block, _ := pem.Decode(ledgertest.Must(os.ReadFile(browserBackup))(t))
	var file struct {
		Scheme struct {
			Name       asn1.ObjectIdentifier
			Parameters struct {
				KDF struct {
					Name       asn1.ObjectIdentifier
					Parameters struct {
						Salt       []byte
						Iterations int64
						KeySize    int `asn1:"optional"`
						HMAC       asn1.RawValue
					}
				}
				Cipher struct {
					Name asn1.ObjectIdentifier
					IV   []byte
				}
			}
		}
		Ciphertext []byte
	}
	kdf := &file.Scheme.Parameters.KDF.Parameters
	for _, c := range []struct {
		want   string
		damage func()
	}{
		{"10,000,000 rounds", func() { kdf.Iterations = 10_000_001 }},
		{"10,000,000 rounds", func() { kdf.Iterations = 1 << 62 }},
		{"damaged", func() { kdf.Iterations = 0 }},
		{"damaged", func() { kdf.KeySize = 16 }},
		{"damaged", func() { file.Scheme.Parameters.Cipher.IV = make([]byte, 8) }},
		{"damaged", func() { file.Ciphertext = nil }},
		{"damaged", func() { file.Ciphertext = file.Ciphertext[1:] }},
	} {
		kdf.KeySize = 0
		ledgertest.Must(asn1.Unmarshal(block.Bytes, &file))(t)
		c.damage()
		content := pem.EncodeToMemory(&pem.Block{Type: block.Type, Bytes: ledgertest.Must(asn1.Marshal(file))(t)})
		_, err := keyfile.Load(save(t, string(content)))
		if err == nil || keyfile.IsLocked(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func openssl(t *testing.T, input []byte, words string) []byte {
	t.Helper()
	cmd := exec.Command("openssl", strings.Fields(words)...)
	cmd.Stdin = bytes.NewReader(input)
	return ledgertest.Must(cmd.Output())(t)
}

func TestLocksOfOpenSSL(t *testing.T) {
	if _, err := exec.LookPath("openssl"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("openssl is not installed")
	}
	home(t)
	const lock = "pkcs8 -topk8 -passout pass:sésame "
	plain := openssl(t, nil, "pkey -passin pass:frozen -in "+browserBackup)
	if block, _ := pem.Decode(plain); !bytes.Equal(block.Bytes, ledgertest.Must(x509.MarshalPKCS8PrivateKey(private))(t)) {
		t.Fatal("openssl finds another key in the browser's backup")
	}
	for _, options := range []string{"-v2 aes-256-cbc", "-v2 aes-128-cbc -v2prf hmacWithSHA1", "-v2 aes-256-cbc -v2prf hmacWithSHA512"} {
		path := save(t, string(openssl(t, plain, lock+options)))
		if key := ledgertest.Must(keyfile.Open(path, typing("", "sésame")))(t); key.Public != public {
			t.Errorf("%s gives the key %s", options, key.Public)
		}
		_, err := keyfile.Open(path, typing("a", "b", "c", "sésame"))
		if err == nil || !strings.Contains(err.Error(), "wrong passphrase") {
			t.Errorf("%s, after three tries: %v", options, err)
		}
	}
	for options, want := range map[string]string{
		"-scrypt":                               "scrypt",
		"-v2 des3":                              "a cipher other than",
		"-v1 PBE-SHA1-3DES":                     "other than PBES2",
		"-v2 aes-256-cbc -v2prf hmacWithSHA384": "a hash other than",
	} {
		_, err := keyfile.Load(save(t, string(openssl(t, plain, lock+options))))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(hint.Of(err), "openssl pkcs8") {
			t.Errorf("%s: %v", options, err)
		}
	}
	other := openssl(t, openssl(t, nil, "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256"), lock+"-v2 aes-256-cbc")
	_, err := keyfile.Open(save(t, string(other)), typing("sésame"))
	if err == nil || !strings.Contains(err.Error(), "not an Ed25519 key") {
		t.Errorf("a P-256 key: %v", err)
	}
}

package keyfile

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var digits = strings.Repeat("a1", 32)

func write(t *testing.T, text string, perm os.FileMode) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(path, []byte(text), perm); err != nil || os.Chmod(path, perm) != nil {
		t.Fatal(err)
	}
	return path
}

func TestSpellings(t *testing.T) {
	for _, text := range []string{digits, "0x" + digits + "\r\n", "\ufeff " + strings.ToUpper(digits) + "\n\n"} {
		if key, err := Read(write(t, text, 0o600)); err != nil || hex.EncodeToString(key.Serialize()) != digits {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestErrorsQuoteNoSecret(t *testing.T) {
	for path, want := range map[string]string{
		write(t, digits, 0o644):                  "open to other users",
		write(t, digits[2:], 0o600):              "64 hex digits",
		write(t, digits+"\n"+digits, 0o600):      "64 hex digits",
		write(t, strings.Repeat("0", 64), 0o600): "not a key",
		write(t, strings.Repeat("f", 64), 0o600): "not a key",
		digits:                                   "where a file's name belongs",
		"user:" + digits:                         "does not exist",
	} {
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "a1a1") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCreateNeverReplaces(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	made, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Create(path); err == nil {
		t.Error("a second key took the file")
	}
	if read, err := Read(path); err != nil || !read.Key.Equals(&made.Key) {
		t.Errorf("the file does not hold the first key: %v", err)
	}
}

func TestReadLogin(t *testing.T) {
	if user, password, err := ReadLogin(write(t, "u:p:q\r\n", 0o600)); err != nil || user != "u" || password != "p:q" {
		t.Errorf("got %q, %q, %v", user, password, err)
	}
	if _, _, err := ReadLogin(write(t, "password", 0o600)); err == nil {
		t.Error("a password alone passed for a login")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("0x" + digits)
	f.Fuzz(func(t *testing.T, text string) {
		if key, err := parse(text); err == nil && !strings.HasSuffix(strings.ToLower(text), hex.EncodeToString(key.Serialize())) {
			t.Fatalf("%q was read as another number", text)
		}
	})
}

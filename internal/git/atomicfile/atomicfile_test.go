//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func expectMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := info.Mode().Perm(); got != want {
		t.Errorf("%s has the mode %o, not %o", path, got, want)
	}
}

func TestSharedFilesFollowTheirFolderAndSecretsDoNot(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	for folder, file := range map[fs.FileMode]fs.FileMode{0o770: 0o660, 0o755: 0o644, 0o700: 0o600} {
		dir := t.TempDir()
		err := errors.Join(
			os.Chmod(dir, folder),
			WriteShared(filepath.Join(dir, "a", "b", "shared"), nil),
			WriteObject(filepath.Join(dir, "object"), nil),
			CreateSecret(filepath.Join(dir, "keys", "secret"), nil),
		)
		if err != nil {
			t.Fatal(err)
		}
		expectMode(t, filepath.Join(dir, "a", "b"), folder)
		expectMode(t, filepath.Join(dir, "a", "b", "shared"), file)
		expectMode(t, filepath.Join(dir, "object"), file&0o444)
		expectMode(t, filepath.Join(dir, "keys"), 0o700)
		expectMode(t, filepath.Join(dir, "keys", "secret"), 0o600)
	}
}

func TestASecretIsNeverOverwritten(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "key")
	if err := CreateSecret(path, []byte("first")); err != nil {
		t.Fatal(err)
	}
	if err := CreateSecret(path, []byte("second")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(dir)
	if string(content) != "first" || len(entries) != 1 {
		t.Errorf("the file has %q, and the folder %v", content, entries)
	}
}

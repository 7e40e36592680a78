package disk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadText(t *testing.T) {
	for raw, want := range map[string]string{
		"é1":                           "é1",
		"\xef\xbb\xbfé1":               "é1",
		"\xff\xfe\xe9\x001\x00":        "é1",
		"\xfe\xff\x00\xe9\x001":        "é1",
		"\xe91":                        "is not UTF-8",
		"a\x001\x00":                   "is not UTF-8",
		strings.Repeat("a", MaxText+1): "larger than 8 MiB",
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := Create(path, []byte(raw), 0o600); err != nil {
			t.Fatal(err)
		}
		if text, err := ReadText(path); string(text) != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%.10q: got %.10q, %v; want %q", raw, text, err, want)
		}
	}
}

func TestWriteStaysInItsFolder(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(dir, "link")); err != nil {
		t.Fatal(err)
	}
	if err := Write(dir, "link/file", nil, 0o644); err == nil {
		t.Error("wrote through a link that leaves the folder")
	}
	if entries, _ := os.ReadDir(outside); len(entries) > 0 {
		t.Errorf("left %v outside", entries)
	}
}

func TestFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := Write(dir, "taken/file", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := Write(dir, "taken", []byte("x"), 0o644); err == nil {
		t.Error("replaced a folder")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left %v", entries)
	}
}

func TestJournal(t *testing.T) {
	dir := t.TempDir()
	journal, err := OpenJournal(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer journal.Close()
	if _, err := OpenJournal(dir); err == nil {
		t.Error("the journal was opened twice")
	}
	var got int
	if err := journal.Save("a/b", 7); err != nil || journal.Load("a/b", &got) != nil || got != 7 {
		t.Errorf("loaded %d, %v", got, err)
	}
	if err := os.Truncate(filepath.Join(dir, entryFile("a/b")), 0); err != nil {
		t.Fatal(err)
	}
	if journal.Load("a/b", &got) == nil {
		t.Error("a damaged entry passed for an absent one")
	}
}

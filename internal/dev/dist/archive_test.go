package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
	"time"
)

// Package e2e unpacks the other kind of archive, and runs what is in it.
func TestZipKeepsContentAndMode(t *testing.T) {
	want := file{"top/gitcoin.exe", 0o755, []byte("program")}
	data, err := zipOf([]file{want}, time.Unix(1e9, 0))
	if err != nil {
		t.Fatal(err)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := fs.ReadFile(z, want.name); err != nil || !bytes.Equal(got, want.data) || z.File[0].Mode() != want.mode {
		t.Errorf("got %q with the mode %v: %v", got, z.File[0].Mode(), err)
	}
}

package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"
)

// A file is one member of an archive.
type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// collect returns the programs in a folder, and the licence and manual, as
// members below top.
func collect(top, programs string) (files []file, err error) {
	for _, group := range []struct {
		from, pattern string
		mode          fs.FileMode
	}{{programs, "*", 0o755}, {".", "LICENSE", 0o644}, {".", "README.md", 0o644}, {".", "docs/*.md", 0o644}} {
		names, err := fs.Glob(os.DirFS(group.from), group.pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			data, err := os.ReadFile(filepath.Join(group.from, name))
			if err != nil {
				return nil, err
			}
			files = append(files, file{path.Join(top, name), group.mode, data})
		}
	}
	return files, nil
}

func tarOf(files []file, when time.Time) ([]byte, error) {
	var buf bytes.Buffer
	z := gzip.NewWriter(&buf)
	w := tar.NewWriter(z)
	for _, f := range files {
		if err := w.WriteHeader(&tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: when}); err != nil {
			return nil, err
		}
		if _, err := w.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := errors.Join(w.Close(), z.Close())
	return buf.Bytes(), err
}

func zipOf(files []file, when time.Time) ([]byte, error) {
	var buf bytes.Buffer
	z := zip.NewWriter(&buf)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: when}
		header.SetMode(f.mode)
		w, err := z.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(f.data); err != nil {
			return nil, err
		}
	}
	err := z.Close()
	return buf.Bytes(), err
}

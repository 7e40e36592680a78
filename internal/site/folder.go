package site

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// manifestName lists the files of a site, one a line. It is how a later run
// knows that a folder holds nothing but what it may replace.
const manifestName = ".gitcoin-site"

// Build audits a ledger and writes its site to a folder, which must be absent,
// empty or an earlier site. The folder gets the whole site, or stays as it was.
func Build(ctx context.Context, repo *gitdb.Repo, o Options, dir string) (*Result, error) {
	dir, err := CheckFolder(dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return nil, err
	}
	// Beside the folder, since a rename cannot cross from one disk to another.
	scratch, err := os.MkdirTemp(filepath.Dir(dir), ".update-ledger-")
	if err != nil {
		return nil, hint.With(err, "the site is made beside %s and then moved there; name a folder whose parent you can write to", dir)
	}
	defer os.RemoveAll(scratch)

	next := filepath.Join(scratch, "site")
	var names []string
	var listing sync.Mutex
	result, err := generate(ctx, repo, o, func(name string, write func(io.Writer) error) error {
		listing.Lock()
		names = append(names, name)
		listing.Unlock()
		return create(filepath.Join(next, filepath.FromSlash(name)), write)
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(names)
	if err := os.WriteFile(filepath.Join(next, manifestName), []byte(strings.Join(names, "\n")+"\n"), 0o644); err != nil {
		return nil, err
	}
	// Again, since a long audit leaves time to put something there.
	if _, err := CheckFolder(dir); err != nil {
		return nil, err
	}
	if err := replace(dir, next); err != nil {
		return nil, err
	}
	return result, nil
}

// Rehearse does all that [Build] does but write.
func Rehearse(ctx context.Context, repo *gitdb.Repo, o Options, dir string) (*Result, error) {
	if _, err := CheckFolder(dir); err != nil {
		return nil, err
	}
	return generate(ctx, repo, o, func(_ string, write func(io.Writer) error) error { return write(io.Discard) })
}

var buffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 128<<10) }}

func create(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644) //nolint:gosec // a web server must read it
	if err != nil {
		return err
	}
	w := buffers.Get().(*bufio.Writer)
	defer buffers.Put(w)
	w.Reset(f)
	return cmp.Or(write(w), w.Flush(), f.Close())
}

// CheckFolder returns the real path of a folder, or an error if [Build] may not replace it.
func CheckFolder(dir string) (string, error) {
	const step = "name a new or empty folder with --out"
	if dir == "" {
		return "", hint.With(errors.New("the site's folder has no name"), step)
	}
	target, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	if _, err := os.Lstat(target); errors.Is(err, fs.ErrNotExist) {
		return target, nil
	}
	if target, err = filepath.EvalSymlinks(target); err != nil {
		return "", hint.With(err, step)
	}
	info, err := os.Stat(target)
	if err != nil {
		return "", err
	} else if !info.IsDir() {
		return "", hint.With(fmt.Errorf("%s is not a folder", dir), step)
	}
	if foreign, err := firstForeign(os.DirFS(target)); err != nil {
		return "", fmt.Errorf("cannot read %s: %w", dir, err)
	} else if foreign != "" {
		return "", hint.With(fmt.Errorf("%s holds %.120q, which update-ledger did not write, and a new site would take its place", dir, foreign), step)
	}
	if here, err := os.Stat("."); err == nil && os.SameFile(here, info) {
		return "", hint.With(fmt.Errorf("%s is the current folder, which cannot be replaced while it is in use", dir), "run this from another folder")
	}
	return target, nil
}

// firstForeign returns a file or folder that the manifest does not account for, or "".
func firstForeign(site fs.FS) (foreign string, err error) {
	manifest, err := fs.ReadFile(site, manifestName)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	// Finder leaves .DS_Store in any folder that it has shown.
	ours := map[string]bool{".": true, manifestName: true, ".DS_Store": true}
	for name := range strings.Lines(string(manifest)) {
		for name = strings.TrimSpace(name); fs.ValidPath(name) && !ours[name]; name = path.Dir(name) {
			ours[name] = true
		}
	}
	err = fs.WalkDir(site, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && (!ours[name] || !entry.IsDir() && !entry.Type().IsRegular()) {
			foreign = name
			return fs.SkipAll
		}
		return err
	})
	return foreign, err
}

// replace moves next to dir, and what was there into next's parent. Where the
// system cannot swap two folders, dir is absent for a moment, but never partial.
func replace(dir, next string) error {
	if exchange(dir, next) == nil {
		return nil
	}
	old := next + ".old"
	moved := os.Rename(dir, old)
	if moved != nil && !errors.Is(moved, fs.ErrNotExist) {
		return moved
	}
	err := os.Rename(next, dir)
	if err != nil && moved == nil {
		err = errors.Join(err, os.Rename(old, dir))
	}
	return err
}

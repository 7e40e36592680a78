package site

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const (
	wellKnownDir = ".well-known"
	// rootTrail is the one file outside that folder that is copied with it.
	rootTrail = "blocktrails.json"

	maxWellKnownFiles = 200
	maxWellKnownSize  = 8 << 20
	maxWellKnownTotal = 32 << 20
)

var (
	// plainName is a file or folder name that every disk and web server takes as it is.
	plainName  = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,98}[A-Za-z0-9]$|^[A-Za-z0-9]$`)
	deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)
)

// wellKnown is what a commit has for its site to carry. A vote on any change
// can put files there, and a page or script among them would run on the
// explorer's own origin, so only inert ones are taken.
type wellKnown struct {
	files []knownFile
	notes []string

	size int
	// spelled maps each path taken, and each folder above one, from lower case.
	spelled map[string]string
}

type knownFile struct {
	path string
	data []byte
}

// readWellKnown takes the zero commit for one that has no files.
func readWellKnown(repo *gitdb.Repo, id object.ID) (*wellKnown, error) {
	w := &wellKnown{spelled: map[string]string{}}
	if id.IsZero() {
		return w, nil
	}
	commit, err := repo.Commit(id)
	if err != nil {
		return nil, err
	}
	trail, err := repo.Stat(commit.Tree, rootTrail)
	if err == nil && trail.Exists() {
		err = w.take(repo, rootTrail, trail)
	}
	if err != nil {
		return nil, err
	}
	seen := 0
	for f, err := range repo.Files(commit.Tree, wellKnownDir) {
		if seen++; err == nil && seen > maxWellKnownFiles {
			w.leaveOut(f.Path, fmt.Sprintf("it and all after it are past the limit of %d files", maxWellKnownFiles))
			break
		} else if err == nil {
			err = w.take(repo, f.Path, f.New)
		}
		if err != nil {
			return nil, err
		}
	}
	return w, nil
}

func (w *wellKnown) take(repo *gitdb.Repo, name string, file object.File) error {
	if reason := w.objection(name, file); reason != "" {
		w.leaveOut(name, reason)
		return nil
	}
	data, err := repo.Blob(file.ID, min(maxWellKnownSize, maxWellKnownTotal-w.size))
	switch {
	case errors.Is(err, object.ErrTooLarge):
		w.leaveOut(name, fmt.Sprintf("the limits are %d MiB for a file and %d MiB for all", maxWellKnownSize>>20, maxWellKnownTotal>>20))
	case err != nil:
		return err
	case bytes.HasPrefix(bytes.TrimLeft(data, "\ufeff \t\r\n\f"), []byte("<")):
		w.leaveOut(name, "it begins as markup does, and a browser might take it for a page")
	default:
		w.files, w.size = append(w.files, knownFile{name, data}), w.size+len(data)
		for p := name; p != "."; p = path.Dir(p) {
			w.spelled[strings.ToLower(p)] = p
		}
	}
	return nil
}

// objection returns why a file cannot be published, or "" if it can.
func (w *wellKnown) objection(name string, file object.File) string {
	const maxPath = 200
	odd := func(part string) bool { return !plainName.MatchString(part) || deviceName.MatchString(part) }
	switch {
	case !file.Mode.IsFile():
		return "it is not a regular file"
	case len(name) > maxPath || slices.ContainsFunc(strings.Split(strings.TrimPrefix(name, wellKnownDir+"/"), "/"), odd):
		return "its name is not one that every disk and web server takes"
	case !slices.Contains([]string{"", ".json", ".txt"}, path.Ext(name)) || strings.Count(path.Base(name), ".") > 1:
		// Some servers pick a type by any extension of a name, not only its last.
		return "only files with the extension .json, .txt or none are published"
	}
	for p := name; p != "."; p = path.Dir(p) {
		if other, taken := w.spelled[strings.ToLower(p)]; taken && (other != p || p == name) {
			return "its name differs from another only in letter case"
		}
	}
	return ""
}

func (w *wellKnown) leaveOut(name, reason string) {
	w.notes = append(w.notes, fmt.Sprintf("%.120q is left out: %s", name, reason))
}

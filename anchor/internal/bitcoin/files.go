package bitcoin

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// Where a work tree keeps its trail.
const (
	TxoPath         = ".well-known/txo/txo.json"
	BlocktrailsPath = "blocktrails.json"
)

var trailPaths = []string{TxoPath, BlocktrailsPath, ".well-known/" + BlocktrailsPath}

// ErrNoTrail means that a work tree has no trail file.
var ErrNoTrail = errors.New("this repository has no trail")

// ReadFile reads one trail file of either format.
func ReadFile(path string) (gitmark.Trail, error) {
	trail, _, err := readFile(path)
	return trail, err
}

func readFile(path string) (gitmark.Trail, []byte, error) {
	text, err := disk.ReadText(path)
	if err != nil {
		return gitmark.Trail{}, nil, err
	}
	trail, err := gitmark.Parse(text)
	if fault.IsRefusal(err) {
		return gitmark.Trail{}, nil, fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return gitmark.Trail{}, nil, fault.Errorf("%s: %w", path, err).
			Hintf("a trail is a JSON array of txo: URIs, or a blocktrails.json; git may have an intact copy")
	}
	return trail, text, nil
}

// Files are the trail files of a work tree, which all tell of one trail.
type Files struct {
	Trail gitmark.Trail
	Paths []string

	workTree string
	texts    map[string][]byte
	changed  bool // whether a save has given the trail another tip or closing
}

// ReadFiles reads every trail file in a work tree. One may lag behind another,
// as a crash between two writes leaves them, but they may not disagree.
func ReadFiles(workTree string) (*Files, error) {
	f := &Files{workTree: workTree, texts: map[string][]byte{}}
	for _, path := range trailPaths {
		trail, text, err := readFile(filepath.Join(workTree, path))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		var agree bool
		if f.Trail, agree = gitmark.Merge(f.Trail, trail); !agree {
			return nil, fault.Refusef("%s and %s tell of different trails", f.Paths[0], path).
				Hintf("verify each by its name, and remove the one that is wrong")
		}
		f.Paths, f.texts[path] = append(f.Paths, path), text
	}
	if len(f.Paths) == 0 {
		return nil, fault.Errorf("%w: neither %s nor %s", ErrNoTrail, TxoPath, BlocktrailsPath).
			Hintf("start one with: gitcoin-anchor bitcoin init")
	}
	return f, nil
}

// save writes the trail to the files. If it replaces something in them, all are
// first cut back to what stays, so that no crash leaves them in disagreement.
func (f *Files) save(trail gitmark.Trail) error {
	if _, agree := gitmark.Merge(f.Trail, trail); !agree {
		n := 0
		for n < min(len(f.Trail.Marks), len(trail.Marks)) && f.Trail.Marks[n].OutPoint == trail.Marks[n].OutPoint {
			n++
		}
		if err := f.write(trail.Prefix(n)); err != nil {
			return err
		}
	}
	return f.write(trail)
}

// write puts the trail in each file that does not have it yet, in the format
// that the file is in.
func (f *Files) write(trail gitmark.Trail) error {
	for _, path := range f.Paths {
		text, err := f.format(path, trail)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if bytes.Equal(text, f.texts[path]) {
			continue
		}
		if err := disk.Write(f.workTree, path, text, 0o644); err != nil {
			return err
		}
		f.texts[path], f.changed = text, f.changed || !sameTip(f.Trail, trail)
	}
	f.Trail = trail
	return nil
}

func sameTip(a, b gitmark.Trail) bool {
	tipA, _ := a.Tip()
	tipB, _ := b.Tip()
	return tipA.OutPoint == tipB.OutPoint && (a.End == b.End || a.End != nil && b.End != nil && *a.End == *b.End)
}

func (f *Files) format(path string, trail gitmark.Trail) ([]byte, error) {
	previous, exists := f.texts[path]
	if gitmark.IsBlocktrails(previous) || !exists && path != TxoPath {
		return gitmark.FormatBlocktrails(trail, previous)
	}
	return gitmark.FormatTxo(trail)
}

package gitdb

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// maxPacks is below the 50 packs at which git's own housekeeping starts.
const maxPacks = 32

func (s *store) packDir() string { return filepath.Join(s.dirs[0], "pack") }

// mergePacks keeps the packs few, although each run adds one. Past [maxPacks] it
// joins the small ones, and drops no object, reachable or not.
func (r *Repo) mergePacks(ctx context.Context) error {
	bases, err := r.store.plainPacks()
	if err != nil || len(bases) <= maxPacks {
		return err
	}
	small, ids, err := smallPacks(bases)
	if err != nil {
		return err
	}
	merged, err := r.packObjects(ctx, lines(ids))
	if err != nil || len(merged) == 0 {
		return err
	}
	for _, base := range small {
		if slices.Contains(merged, strings.TrimPrefix(filepath.Base(base), "pack-")) {
			continue // git has written this very pack again
		}
		// Without its index, a pack is no longer seen.
		if err := os.Remove(base + ".idx"); err != nil {
			return err
		}
		_ = os.Remove(base + ".rev") // only newer gits write one
		if err := os.Remove(base + ".pack"); err != nil {
			return err
		}
	}
	return nil
}

// plainPacks returns the paths, less the extension, of the repository's own packs
// that no other file marks as special or refers to.
func (s *store) plainPacks() ([]string, error) {
	entries, err := os.ReadDir(s.packDir())
	if err != nil {
		return nil, err
	}
	present := map[string]bool{}
	for _, entry := range entries {
		present[entry.Name()] = true
	}
	if present["multi-pack-index"] || present["multi-pack-index.d"] {
		return nil, nil // `git maintenance` looks after this repository
	}
	var bases []string
	for name := range present {
		base, isIndex := strings.CutSuffix(name, ".idx")
		marked := func(extension string) bool { return present[base+extension] }
		special := slices.ContainsFunc([]string{".keep", ".promisor", ".bitmap", ".mtimes"}, marked)
		if isIndex && present[base+".pack"] && !special {
			bases = append(bases, filepath.Join(s.packDir(), base))
		}
	}
	return bases, nil
}

// smallPacks returns the packs to merge, and their objects. It leaves out each
// large pack that has twice the objects of all smaller ones together, so that an
// object is copied only a few times in its life.
func smallPacks(bases []string) (small []string, ids []object.ID, err error) {
	var packs []*pack
	total := 0
	for _, base := range bases {
		p, errOpen := openPack(base)
		if errOpen != nil {
			return nil, nil, errOpen
		}
		defer func() { err = errors.Join(err, p.close()) }()
		packs = append(packs, p)
		total += p.count
	}
	slices.SortFunc(packs, func(a, b *pack) int { return cmp.Compare(b.count, a.count) })
	for len(packs) > 2 && packs[0].count >= 2*(total-packs[0].count) {
		total -= packs[0].count
		packs = packs[1:]
	}
	for _, p := range packs {
		small = append(small, p.base)
		for i := range p.count {
			ids = append(ids, object.ID(p.index[indexHeader+i*idSize:]))
		}
	}
	return small, ids, nil
}

// packObjects has git write packs, which are then on the disk, and returns their
// hashes. There is none if there was nothing to pack, and several under pack.packSizeLimit.
func (r *Repo) packObjects(ctx context.Context, input string, options ...string) ([]string, error) {
	args := slices.Concat(
		[]string{"pack-objects", "--quiet", "--non-empty", "--delta-base-offset"},
		options,
		[]string{filepath.Join(r.store.packDir(), "pack")},
	)
	hashes, err := r.GitInput(ctx, input, args...)
	if err != nil || hashes == "" {
		return nil, err
	}
	return strings.Fields(hashes), atomicfile.SyncFolder(r.store.packDir())
}

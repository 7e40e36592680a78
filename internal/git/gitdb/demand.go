package gitdb

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const (
	// firstDepth brings a proposal's head, and the commit that it is built on.
	firstDepth = 2
	// Whoever reads further back than lastDepth is taken to want all.
	lastDepth = 512
	// Whoever needs more fetches of files than this gets all at once.
	maxFileFetches = 16
)

// A demand is how a shallow checkout gets the rest of its history. Readers go
// by a commit's own list of parents, and never by git's list of where a clone
// ends, so they get a parent or an error and cannot take a cut for a root.
type demand struct {
	mu     sync.Mutex
	remote Remote
	// checkout is the commit whose files a filter may have left out. Later
	// fetches have no filter.
	checkout object.ID
	// The history below each of the tips is here to a depth, which is 0 once all is.
	tips  map[object.ID]bool
	depth int
	// expected are absent blobs that come along with the next one that is read.
	expected    map[object.ID]bool
	fileFetches int
	filled      bool // the checkout has all its files
}

// OnDemand has a checkout, however shallow or partial, stand for the whole
// repository: what is read and is not here is fetched. The URL must be an address.
func (m Remote) OnDemand(ctx context.Context) error {
	r := m.Repo
	if r.FetchMissing = true; !r.Shallow {
		return nil
	}
	head, err := r.Resolve(ctx, "HEAD")
	if err != nil {
		return err
	}
	r.Shallow = false
	r.demand = &demand{remote: m, checkout: head, tips: map[object.ID]bool{head: true}, depth: firstDepth, expected: map[object.ID]bool{}}
	return nil
}

// lock returns the demand, locked, or nil if the history is all here.
func (r *Repo) lock() *demand {
	d := r.demand
	if d == nil {
		return nil
	}
	if d.mu.Lock(); d.depth == 0 {
		d.mu.Unlock()
		return nil
	}
	return d
}

// Deepens reports whether reading old commits would fetch them.
func (r *Repo) Deepens() bool {
	d := r.lock()
	if d != nil {
		d.mu.Unlock()
	}
	return d != nil
}

// Expect says that files may soon be read, so that one fetch can bring all of
// them. It fetches nothing itself.
func (r *Repo) Expect(files ...object.File) {
	d := r.lock()
	if d == nil {
		return
	}
	defer d.mu.Unlock()
	for _, f := range files {
		if f.Mode == object.Regular && !r.Has(f.ID) {
			d.expected[f.ID] = true
		}
	}
}

// ExpectHistory says that every commit will be read, so that the first that is
// missing brings all.
func (r *Repo) ExpectHistory() {
	if d := r.lock(); d != nil {
		d.depth = 2 * lastDepth
		d.mu.Unlock()
	}
}

// fetchMissing tries to get an object that is read and is not here.
func (r *Repo) fetchMissing(id object.ID, kind plumbing.ObjectType) error {
	ctx := context.Background()
	if d := r.lock(); d != nil {
		defer d.mu.Unlock()
		switch {
		case r.Has(id): // another reader came first
			return nil
		case kind == plumbing.CommitObject:
			return d.deepen(ctx, id)
		}
		if d.fileFetches++; d.fileFetches > maxFileFetches {
			if err := d.fill(ctx); err != nil || r.Has(id) {
				return err
			}
		} else if d.expected[id] {
			wanted := slices.Collect(maps.Keys(d.expected))
			clear(d.expected)
			// A server that is told of the checkout takes its files to be here.
			return d.remote.run(ctx, lines(wanted), "--refetch")
		}
	}
	if !r.store.partial.Load() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, lazyFetchTimeout)
	defer cancel()
	_, err := r.Git(ctx, "cat-file", "-e", id.String())
	return err
}

// deepen goes twice as far each time, and below all tips at once, so that a walk
// of any length, or of many branches, takes few fetches.
func (d *demand) deepen(ctx context.Context, commit object.ID) error {
	if d.depth > lastDepth {
		return d.complete(ctx, commit)
	}
	err := d.remote.run(ctx, lines(append(slices.Collect(maps.Keys(d.tips)), commit)), d.option())
	if err == nil {
		d.tips[commit], d.depth = true, 2*d.depth
	}
	return err
}

func (d *demand) option() string { return "--depth=" + strconv.Itoa(d.depth) }

// fill fetches the files that the checkout left out.
func (d *demand) fill(ctx context.Context) error {
	if d.filled || !d.remote.Repo.store.partial.Load() {
		return nil
	}
	err := d.remote.run(ctx, d.checkout.String()+"\n", "--refetch", "--depth=1")
	d.filled = err == nil
	return err
}

// complete takes two fetches, since a server that deepens a clone assumes that
// it has all files of the commits at which it ends.
func (d *demand) complete(ctx context.Context, tip object.ID) error {
	if err := d.fill(ctx); err != nil {
		return err
	}
	// Git refuses --unshallow where deepening has reached the root. This is what it stands for.
	err := d.remote.run(ctx, lines([]object.ID{d.checkout, tip}), "--depth=2147483647")
	if err == nil {
		d.depth = 0
	}
	return err
}

func lines(ids []object.ID) string {
	var text strings.Builder
	for _, id := range ids {
		text.WriteString(id.String() + "\n")
	}
	return text.String()
}

package gitdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// maxObject is a little above the largest object that GitHub takes.
	maxObject = 128 << 20
	// sizeOnly is the limit of a read that wants the length and not the content.
	sizeOnly = -1

	maxAlternates    = 5
	lazyFetchTimeout = 2 * time.Minute
)

var errAbsent = errors.New("absent")

// A raw is an object. Its data is shared with the cache, so nobody may change it.
type raw struct {
	kind plumbing.ObjectType
	size int
	data []byte // nil if the object was past the limit of the read
}

// A store is the objects of a repository: packed, loose, borrowed from an
// alternate, or written and not yet flushed.
type store struct {
	dirs    []string
	pending map[object.ID]raw
	*caches
	verifying bool // see [Repo.Verifying]
	temporary bool // see [OpenBare]

	scanning sync.Mutex
	packs    atomic.Pointer[[]*pack]
	partial  atomic.Bool
	// sawEmptyPack says that a scan has met a pack or an index of no bytes.
	sawEmptyPack atomic.Bool
}

func openStore(dir string) (*store, error) {
	s := &store{pending: map[object.ID]raw{}, caches: newCaches()}
	s.packs.Store(new([]*pack))
	if err := s.addDir(dir, maxAlternates); err != nil {
		return nil, err
	}
	if err := s.scan(); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func (s *store) addDir(dir string, depth int) error {
	s.dirs = append(s.dirs, dir)
	list, err := os.ReadFile(filepath.Join(dir, "info", "alternates"))
	if errors.Is(err, fs.ErrNotExist) || depth == 0 {
		return nil
	}
	for line := range strings.Lines(string(list)) {
		if line = strings.TrimRight(line, "\r\n"); line == "" || line[0] == '#' {
			continue
		}
		if !filepath.IsAbs(line) {
			line = filepath.Join(dir, line)
		}
		err = errors.Join(err, s.addDir(line, depth-1))
	}
	return err
}

// scan opens the packs that are new since the last scan, whatever their names.
func (s *store) scan() error {
	s.scanning.Lock()
	defer s.scanning.Unlock()
	for _, dir := range s.dirs {
		entries, err := os.ReadDir(filepath.Join(dir, "pack"))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for _, e := range entries {
			if strings.HasSuffix(e.Name(), ".promisor") {
				s.partial.Store(true)
			}
			packs := *s.packs.Load()
			base, isIndex := strings.CutSuffix(filepath.Join(dir, "pack", e.Name()), ".idx")
			if !isIndex || slices.ContainsFunc(packs, func(p *pack) bool { return p.base == base }) {
				continue
			}
			p, err := openPack(base)
			switch {
			case errors.Is(err, fs.ErrNotExist):
				continue // git is repacking
			case errors.Is(err, errEmpty):
				s.sawEmptyPack.Store(true) // it holds no object, and git passes over it too
				continue
			case err != nil:
				return hint.With(fmt.Errorf("cannot read %s.pack: %w", base, err), "run `git repack -ad`, or clone the ledger again")
			}
			p.number = len(packs)
			s.packs.Store(new(append(packs, p)))
		}
	}
	return nil
}

func (s *store) close() (err error) {
	for _, p := range *s.packs.Swap(new([]*pack)) {
		err = errors.Join(err, p.close())
	}
	return err
}

// read returns an object, with its content if that is at most limit bytes.
func (s *store) read(id object.ID, limit int) (raw, error) {
	if o, ok := s.pending[id]; ok {
		return o, nil
	}
	if o, ok := s.objects.get(id); ok {
		return o, nil
	}
	if s.verifying {
		limit = maxObject
	}
	o, err := s.readPacked(id, limit)
	if errors.Is(err, errAbsent) {
		o, err = s.readLoose(id, limit)
	}
	if errors.Is(err, errAbsent) {
		if err = s.scan(); err == nil {
			o, err = s.readPacked(id, limit)
		}
	}
	if err == nil && s.verifying {
		err = o.verify(id)
	}
	if err == nil && o.data != nil {
		s.objects.put(id, o)
	}
	return o, err
}

func (s *store) readPacked(id object.ID, limit int) (raw, error) {
	for _, p := range *s.packs.Load() {
		if offset, ok := p.find(id); ok {
			return s.unpack(p, offset, limit)
		}
	}
	return raw{}, errAbsent
}

func loosePath(dir string, id object.ID) string {
	name := id.String()
	return filepath.Join(dir, name[:2], name[2:])
}

func (s *store) readLoose(id object.ID, limit int) (raw, error) {
	for _, dir := range s.dirs {
		f, err := os.Open(loosePath(dir, id))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return raw{}, err
		}
		o, err := decodeLoose(f, limit)
		return o, errors.Join(err, f.Close())
	}
	return raw{}, errAbsent
}

func decodeLoose(f io.Reader, limit int) (raw, error) {
	z, err := openZlib(bufio.NewReader(f))
	if err != nil {
		return raw{}, err
	}
	defer inflaters.Put(z)
	content := bufio.NewReaderSize(z, 32)
	header, err := content.ReadSlice(0)
	if err != nil {
		return raw{}, err
	}
	kind, digits, _ := strings.Cut(string(header[:len(header)-1]), " ")
	var o raw
	if o.kind, err = plumbing.ParseObjectType(kind); err != nil {
		return raw{}, err
	}
	if o.size, err = strconv.Atoi(digits); err != nil || o.size < 0 {
		return raw{}, errCorrupt
	}
	if o.size <= limit {
		o.data, err = readExactly(content, o.size)
	}
	return o, err
}

// read returns an object of the given kind, or says why it cannot.
func (r *Repo) read(id object.ID, kind plumbing.ObjectType, limit int) (raw, error) {
	o, err := r.store.read(id, limit)
	if errors.Is(err, errAbsent) && r.FetchMissing {
		if err := r.fetchMissing(id, kind); err != nil {
			return raw{}, fmt.Errorf("%w %s: %w", ErrUnfetched, id, err)
		}
		o, err = r.store.read(id, limit)
	}
	switch {
	case errors.Is(err, errAbsent):
		return raw{}, &MissingError{ID: id, Shallow: r.Shallow && kind == plumbing.CommitObject, Partial: r.store.partial.Load()}
	case err != nil:
		return raw{}, hint.With(fmt.Errorf("cannot read the object %s: %w", id, err), cureDamage)
	case o.kind != kind:
		return raw{}, fmt.Errorf("%w object: %s is a %s, not a %s", object.ErrMalformed, id, o.kind, kind)
	case limit != sizeOnly && o.size > limit:
		return raw{}, fmt.Errorf("the %s %s is %w: it has %d bytes, and the limit is %d", kind, id.Short(), object.ErrTooLarge, o.size, limit)
	}
	return o, nil
}

// Has reports whether an object is in the repository. It never fetches.
func (r *Repo) Has(id object.ID) bool {
	_, err := r.store.read(id, sizeOnly)
	return err == nil
}

// Blob returns a blob's content, which the caller must not change. Past limit
// bytes it wraps [object.ErrTooLarge], having read only the blob's header.
func (r *Repo) Blob(id object.ID, limit int) ([]byte, error) {
	o, err := r.read(id, plumbing.BlobObject, min(max(limit, 0), maxObject))
	return o.data, err
}

// Size returns a blob's length.
func (r *Repo) Size(id object.ID) (int64, error) {
	o, err := r.read(id, plumbing.BlobObject, sizeOnly)
	return int64(o.size), err
}

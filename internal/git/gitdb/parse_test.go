package gitdb

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// inMemory returns a repository with no folder, which holds what is written to it.
func inMemory() *Repo {
	s := &store{pending: map[object.ID]raw{}, caches: newCaches()}
	s.packs.Store(new([]*pack))
	return &Repo{store: s}
}

func TestSearchFindsIDsHoweverTheyAreSpread(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for shared := range 8 {
		ids := make([]object.ID, 3000)
		for i := range ids {
			_, _ = random.Read(ids[i][shared*min(i%5, 1):])
		}
		slices.SortFunc(ids, object.ID.Compare)
		// Every other id is left out, to be looked for in vain.
		p := &pack{index: make([]byte, indexHeader), count: len(ids) / 2}
		for i := 0; i < len(ids); i += 2 {
			p.index = append(p.index, ids[i][:]...)
			for b := int(ids[i][0]); b < 256; b++ {
				binary.BigEndian.PutUint32(p.index[len(indexMagic)+4*b:], uint32(i/2+1))
			}
		}
		for i, id := range ids {
			if at, found := p.search(id); found != (i%2 == 0) || found && at != i/2 {
				t.Fatalf("with %d bytes shared, id %d gives %d, %v", shared, i, at, found)
			}
		}
	}
}

func FuzzPatch(f *testing.F) {
	base := []byte(strings.Repeat("a line of the base\n", 4))
	f.Add(base, packfile.DiffDelta(base, append([]byte("new"), base[7:]...)))
	f.Fuzz(func(t *testing.T, base, delta []byte) {
		got, err := patch(nil, base, delta)
		// The library alone refuses an empty base, and a delta with nothing in it.
		if err != nil || len(base) == 0 || len(got) == 0 {
			return
		}
		if want, err := packfile.PatchDelta(base, delta); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %q, and go-git %q, %v", got, want, err)
		}
	})
}

// FuzzEntry reads from anywhere in a pack. What it gets must keep to the limit.
func FuzzEntry(f *testing.F) {
	var seed bytes.Buffer
	base, delta := []byte("the base"), []byte("\x08\x04\x90\x03!")
	seed.Write(entryHeader(raw{kind: plumbing.BlobObject, size: len(base)}))
	_ = deflate(&seed, base)
	at := uint8(seed.Len())
	seed.Write(append(entryHeader(raw{kind: plumbing.OFSDeltaObject, size: len(delta)}), at))
	_ = deflate(&seed, delta)
	f.Add(seed.Bytes(), at, uint8(4))
	f.Fuzz(func(t *testing.T, entries []byte, at, limit uint8) {
		p := &pack{index: make([]byte, indexHeader), data: slices.Concat(make([]byte, packHeader), entries, make([]byte, idSize))}
		o, err := inMemory().store.unpack(p, packHeader+int(at), int(limit))
		if fits := o.size <= int(limit); err == nil && (fits && len(o.data) != o.size || !fits && o.data != nil) {
			t.Errorf("with a limit of %d: %+v", limit, o)
		}
	})
}

// FuzzTrees requires that comparing two trees, which skips what they share,
// accepts and finds just what listing each of them would.
func FuzzTrees(f *testing.F) {
	const folder = "the id of one folder"
	var shards string
	for i := range 12 {
		shards += fmt.Sprintf("40000 %02x\x00%s", i, folder)
	}
	f.Add([]byte(shards+"100644 a\x00"+folder), []byte(shards+"40000 a\x00"+folder+"100755 b\x00"+folder))
	// A file and a folder of one name are in order, and need not be neighbours.
	file, between, twin := "100644 zz\x00"+folder, "100644 zz.md\x00"+folder, "40000 zz\x00"+folder
	for _, before := range []string{"", file + between, between + twin} {
		f.Add([]byte(shards+before), []byte(shards+file+between+twin))
	}
	f.Fuzz(func(t *testing.T, a, b []byte) {
		r := inMemory()
		inside := []byte("100644 file\x00" + folder)
		r.store.pending[object.ID([]byte(folder))] = raw{kind: plumbing.TreeObject, size: len(inside), data: inside}
		from, to := r.write(plumbing.TreeObject, a), r.write(plumbing.TreeObject, b)
		apply := func(files map[string]object.File, from, to object.ID) error {
			changes, err := r.Diff(from, to, 1000)
			for _, c := range changes {
				if files[c.Path] = c.New; !c.New.Exists() {
					delete(files, c.Path)
				}
			}
			return err
		}
		got, want := map[string]object.File{}, map[string]object.File{}
		if apply(got, object.ID{}, from) != nil {
			return
		}
		errCompared, errListed := apply(got, from, to), apply(want, object.ID{}, to)
		if (errCompared == nil) != (errListed == nil) || errListed == nil && !maps.Equal(got, want) {
			t.Fatalf("compared: %v, %v\nlisted: %v, %v", got, errCompared, want, errListed)
		}
		for path, file := range want {
			if found, err := r.Stat(to, path); err != nil || found != file {
				t.Errorf("%q is listed as %v, and found as %v, %v", path, file, found, err)
			}
		}
	})
}

// FuzzCommit requires that the tree and parents are those that git would take.
func FuzzCommit(f *testing.F) {
	id := strings.Repeat("1a", idSize)
	f.Add("tree " + id + "\nparent " + id + "\nauthor a <a> 1 +0130\ncommitter a <a> 2 -0000\nparent " + id + "\n\ntext\n")
	f.Fuzz(func(t *testing.T, text string) {
		r := inMemory()
		c, err := r.Commit(r.write(plumbing.CommitObject, []byte(text)))
		if err != nil {
			return
		}
		start := "tree " + c.Tree.String() + "\n"
		for _, p := range c.Parents {
			start += "parent " + p.String() + "\n"
		}
		if text += "\n"; !strings.EqualFold(text[:len(start)], start) || strings.HasPrefix(text[len(start):], "parent ") {
			t.Errorf("read as %q", start)
		}
		if _, err := c.Committed.MarshalText(); err != nil {
			t.Error(err)
		}
	})
}

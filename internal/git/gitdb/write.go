package gitdb

import (
	"bytes"
	"crypto/sha1" //nolint:gosec // the checksum that git's pack format ends with
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/idxfile"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// packFrom is the number of objects from which git, too, keeps a pack whole.
const packFrom = 100

func (r *Repo) write(kind plumbing.ObjectType, data []byte) object.ID {
	id := object.ID(plumbing.ComputeHash(kind, data))
	r.store.pending[id] = raw{kind: kind, size: len(data), data: data}
	return id
}

// Flush stores the objects that were made in memory, for git to see.
func (r *Repo) Flush() error {
	s := r.store
	if len(s.pending) >= packFrom {
		if err := s.writePack(); err != nil {
			return err
		}
		clear(s.pending)
		return s.scan()
	}
	for id, o := range s.pending {
		if err := s.writeLoose(id, o); err != nil {
			return err
		}
		delete(s.pending, id)
	}
	return nil
}

func (s *store) writeLoose(id object.ID, o raw) error {
	path := loosePath(s.dirs[0], id)
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	var buf bytes.Buffer
	if err := deflate(&buf, fmt.Appendf(nil, "%s %d\x00", o.kind, o.size), o.data); err != nil {
		return err
	}
	// In a repository that a group shares, the others must be able to push into a new folder too.
	if all, err := os.Stat(s.dirs[0]); err == nil && os.Mkdir(filepath.Dir(path), all.Mode().Perm()) == nil {
		_ = os.Chmod(filepath.Dir(path), all.Mode()) // fails on a disk that keeps no modes
	}
	return atomicfile.WriteObject(path, buf.Bytes())
}

// writePack writes the index last, since that is what makes a pack visible.
func (s *store) writePack() error {
	var index idxfile.Writer
	buf := bytes.NewBufferString("PACK\x00\x00\x00\x02")
	count := uint32(len(s.pending)) //nolint:gosec // they are all in memory
	buf.Write(binary.BigEndian.AppendUint32(nil, count))
	if err := index.OnHeader(count); err != nil {
		return err
	}
	for id, o := range s.pending {
		start := buf.Len()
		buf.Write(entryHeader(o))
		if err := deflate(buf, o.data); err != nil {
			return err
		}
		index.Add(plumbing.Hash(id), uint64(start), crc32.ChecksumIEEE(buf.Bytes()[start:])) //nolint:gosec // a length
	}
	sum := plumbing.Hash(sha1.Sum(buf.Bytes())) //nolint:gosec // see the import
	buf.Write(sum[:])
	if err := index.OnFooter(sum); err != nil {
		return err
	}
	finished, err := index.Index()
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if _, err := idxfile.NewEncoder(&encoded).Encode(finished); err != nil {
		return err
	}
	base := filepath.Join(s.dirs[0], "pack", "pack-"+sum.String())
	if err := atomicfile.WriteObject(base+".pack", buf.Bytes()); err != nil {
		return err
	}
	return atomicfile.WriteObject(base+".idx", encoded.Bytes())
}

//nolint:gosec // a kind has three bits, and a size is not negative
func entryHeader(o raw) []byte {
	first := byte(o.kind)<<4 | byte(o.size&15)
	if o.size < 16 {
		return []byte{first}
	}
	return binary.AppendUvarint([]byte{first | 0x80}, uint64(o.size>>4))
}

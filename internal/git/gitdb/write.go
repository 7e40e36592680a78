package gitdb

import (
	"bytes"
	"crypto/sha1" //nolint:gosec // the checksum that git's pack format ends with
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/format/idxfile"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// packFrom is the number of objects from which a temporary repository gets a pack.
const packFrom = 100

func (r *Repo) write(kind plumbing.ObjectType, data []byte) object.ID {
	id := object.ID(plumbing.ComputeHash(kind, data))
	r.store.pending[id] = raw{kind: kind, size: len(data), data: data}
	return id
}

// Flush puts the objects that were made in memory on the disk, as one pack. It
// writes each of them, whatever file bears its name already.
func (r *Repo) Flush() error {
	s := r.store
	if len(s.pending) == 0 {
		return nil
	}
	if s.temporary && len(s.pending) < packFrom {
		return s.flushLoose()
	}
	if err := s.writePack(); err != nil {
		return err
	}
	s.removeDamagedCopies()
	clear(s.pending)
	return s.scan()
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
	base := filepath.Join(s.packDir(), "pack-"+sum.String())
	if err := writePackFile(base+".pack", buf.Bytes()); err != nil {
		return err
	}
	return writePackFile(base+".idx", encoded.Bytes())
}

// writePackFile leaves in place a file that has these very bytes, since Windows
// cannot replace one that is in use.
func writePackFile(path string, data []byte) error {
	if existing, err := os.ReadFile(path); err == nil && bytes.Equal(existing, data) {
		return nil
	}
	return atomicfile.WriteObject(path, data)
}

//nolint:gosec // a kind has three bits, and a size is not negative
func entryHeader(o raw) []byte {
	first := byte(o.kind)<<4 | byte(o.size&15)
	if o.size < 16 {
		return []byte{first}
	}
	return binary.AppendUvarint([]byte{first | 0x80}, uint64(o.size>>4))
}

package gitdb

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"

	"github.com/edsrzf/mmap-go"
	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// The layouts are those of gitformat-pack(5), with an index of version 2.
const (
	indexMagic  = "\xfftOc\x00\x00\x00\x02"
	indexHeader = len(indexMagic) + 256*4
	packHeader  = 12
	idSize      = len(object.ID{})
	maxDeltas   = 4095 // git makes no longer chain
)

var (
	errCorrupt = errors.New("its data is corrupt")
	errEmpty   = errors.New("it is empty")
)

// A pack is a pack file and its index, mapped into memory.
type pack struct {
	base        string
	number      int
	index, data mmap.MMap
	count       int
}

func openPack(base string) (p *pack, err error) {
	p = &pack{base: base}
	if p.index, err = mapFile(base + ".idx"); err != nil {
		return nil, err
	}
	if p.data, err = mapFile(base + ".pack"); err != nil {
		return nil, errors.Join(err, p.index.Unmap())
	}
	if len(p.index) >= indexHeader {
		p.count = p.fanout(255)
	}
	if !bytes.HasPrefix(p.index, []byte(indexMagic)) || len(p.index) < indexHeader+p.count*(idSize+8) {
		return nil, errors.Join(errors.New("its index is not a whole one of version 2"), p.close())
	}
	return p, nil
}

func mapFile(path string) (mmap.MMap, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Size() == 0 {
		return nil, errEmpty
	}
	return mmap.Map(f, mmap.RDONLY, 0)
}

func (p *pack) close() error { return errors.Join(p.index.Unmap(), p.data.Unmap()) }

// fanout returns how many ids begin with a byte of at most b.
func (p *pack) fanout(b int) int {
	if b < 0 {
		return 0
	}
	return int(binary.BigEndian.Uint32(p.index[len(indexMagic)+4*b:]))
}

// find returns where an object begins. A damaged index gives an offset that
// [pack.entry] refuses.
func (p *pack) find(id object.ID) (int, bool) {
	i, found := p.search(id)
	if !found {
		return 0, false
	}
	offsets := p.index[indexHeader+p.count*(idSize+4):]
	offset := int(binary.BigEndian.Uint32(offsets[4*i:]))
	if offset <= math.MaxInt32 {
		return offset, true
	}
	large := 4*p.count + 8*(offset&math.MaxInt32)
	if large+8 > len(offsets) {
		return 0, true
	}
	return int(binary.BigEndian.Uint64(offsets[large:]) & math.MaxInt), true
}

// search returns an id's place in the index. Ids are spread evenly, so a few
// guesses by value come as close as a dozen halvings, each a miss in the
// processor's cache. Halving then takes over, in case someone has bunched them.
func (p *pack) search(id object.ID) (int, bool) {
	value := func(id []byte) int64 { return int64(binary.BigEndian.Uint32(id[1:])) }
	low, high := p.fanout(int(id[0])-1), min(p.fanout(int(id[0])), p.count)
	want, least, most := value(id[:]), int64(0), int64(math.MaxUint32)
	for guesses := 5; low < high; guesses-- {
		i := low + (high-low)/2
		if guesses > 0 && least <= want && want <= most {
			i = low + int(int64(high-low)*(want-least)/(most-least+1))
		}
		other := p.index[indexHeader+i*idSize:][:idSize]
		switch bytes.Compare(id[:], other) {
		case 0:
			return i, true
		case 1:
			low, least = i+1, value(other)
		default:
			high, most = i, value(other)
		}
	}
	return 0, false
}

// An entry is the header of one packed object, or of a delta.
type entry struct {
	offset int
	kind   plumbing.ObjectType
	size   int    // of the content or the delta, once inflated
	base   int    // for a delta, where its base begins
	stream []byte // from the compressed data to the end of the pack
}

func (p *pack) entry(offset int) (entry, error) {
	// The trailer is as long as an id, so every fixed-size read below fits.
	if offset < packHeader || offset >= len(p.data)-idSize {
		return entry{}, errCorrupt
	}
	b := p.data[offset:]
	e := entry{offset: offset, kind: plumbing.ObjectType(b[0] >> 4 & 7), size: int(b[0] & 15)}
	if more := b[0]&0x80 != 0; more {
		high, rest, err := cutSize(b[1:])
		if err != nil {
			return entry{}, err
		}
		e.size, b = e.size|high<<4, rest
	} else {
		b = b[1:]
	}
	if len(b) < idSize {
		return entry{}, errCorrupt
	}
	switch e.kind {
	case plumbing.OFSDeltaObject:
		distance, n := int(b[0]&0x7f), 1
		for ; b[n-1]&0x80 != 0 && n < 8; n++ {
			distance = (distance+1)<<7 | int(b[n]&0x7f)
		}
		e.base, b = offset-distance, b[n:]
	case plumbing.REFDeltaObject:
		// Git completes a thin pack as it stores it, so the base is in this one.
		e.base, _ = p.find(object.ID(b))
		b = b[idSize:]
	}
	e.stream = b
	return e, nil
}

func cutSize(b []byte) (size int, rest []byte, err error) {
	n, length := binary.Uvarint(b)
	if length <= 0 || n > math.MaxInt>>8 {
		return 0, nil, errCorrupt
	}
	return int(n), b[length:], nil
}

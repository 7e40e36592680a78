package gitdb

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
)

func (p *pack) key(offset int) place { return place(p.number)<<44 | place(offset) }

// unpack follows an object's deltas down to a base that is whole or cached,
// and applies them in turn. An object past the limit is measured, not built.
func (s *store) unpack(p *pack, offset, limit int) (raw, error) {
	deltas := make([]entry, 0, 2*stride)
	var bottom entry
	var o raw
	for {
		var err error
		if bottom, err = p.entry(offset); err != nil || len(deltas) > maxDeltas {
			return raw{}, errCorrupt
		}
		if o = s.inflated(p, bottom); o.data != nil || !bottom.kind.IsDelta() {
			break
		}
		deltas, offset = append(deltas, bottom), bottom.base
	}
	size, last, err := measure(o, deltas, limit)
	if err != nil || size > limit {
		return raw{kind: o.kind, size: size}, err
	}
	if o.data == nil {
		if o.data, err = bottom.inflate(); err != nil {
			return raw{}, err
		} else if len(deltas) > 0 || o.kind == plumbing.TreeObject && o.size >= largeTree {
			s.wholes.put(p.key(offset), o)
		}
	}
	return s.apply(p, o, deltas, last)
}

// inflated returns an entry's object, with no data unless that is cached.
func (s *store) inflated(p *pack, e entry) raw {
	from := &s.wholes
	if e.kind.IsDelta() {
		from = &s.patched
	}
	if o, ok := from.get(p.key(e.offset)); ok {
		return o
	}
	return raw{kind: e.kind, size: e.size}
}

// apply patches a base with deltas, from the last to the first, which may be
// inflated already. What is not kept on the way takes turns in two buffers.
func (s *store) apply(p *pack, o raw, deltas []entry, first []byte) (_ raw, err error) {
	var spare [2][]byte
	for i, e := range slices.Backward(deltas) {
		delta := first
		if i > 0 || delta == nil {
			if delta, err = e.inflate(); err != nil {
				return raw{}, err
			}
		}
		keep, room := i < stride || i%stride == 0, spare[i%2]
		if keep {
			room = nil
		}
		if o.data, err = patch(room, o.data, delta); err != nil {
			return raw{}, err
		}
		if o.size = len(o.data); keep {
			s.patched.put(p.key(e.offset), o)
		} else {
			spare[i%2] = o.data
		}
	}
	return o, nil
}

const (
	// Git stores the newest version whole, so a replay asks for each object of a
	// chain in turn. The next stride of them are kept, and then one in every
	// stride to start again from.
	stride = 8
	// A tree is read again when a later block changes it. From this size, finding
	// it costs much less than inflating it.
	largeTree = 512
)

// measure returns the size of the object that deltas make of base. The last
// delta to apply states it, and is returned too if it was read whole.
func measure(base raw, deltas []entry, limit int) (size int, last []byte, err error) {
	if len(deltas) == 0 {
		return base.size, nil, nil
	}
	e := deltas[0]
	if e.size <= limit {
		if last, err = e.inflate(); err != nil {
			return 0, nil, err
		}
		_, size, _, err = cutDeltaHeader(last)
		return size, last, err
	}
	z, err := openZlib(bytes.NewReader(e.stream))
	if err != nil {
		return 0, nil, err
	}
	defer inflaters.Put(z)
	header := make([]byte, min(e.size, 2*binary.MaxVarintLen64))
	if _, err := io.ReadFull(z, header); err != nil {
		return 0, nil, err
	}
	_, size, _, err = cutDeltaHeader(header)
	return size, nil, err
}

func (e entry) inflate() ([]byte, error) {
	if e.size > maxObject {
		return nil, fmt.Errorf("it is built from an object of more than %d bytes", maxObject)
	}
	z, err := openZlib(bytes.NewReader(e.stream))
	if err != nil {
		return nil, err
	}
	defer inflaters.Put(z)
	return readExactly(z, e.size)
}

package gitdb

func cutDeltaHeader(delta []byte) (baseSize, size int, rest []byte, err error) {
	if baseSize, rest, err = cutSize(delta); err == nil {
		size, rest, err = cutSize(rest)
	}
	return baseSize, size, rest, err
}

// patch applies a delta: instructions that each copy from the base or insert
// their own bytes. Unlike go-git's, it bounds the result, and builds that in
// room if it fits.
func patch(room, base, delta []byte) ([]byte, error) {
	baseSize, size, delta, err := cutDeltaHeader(delta)
	if err != nil || baseSize != len(base) || size > maxObject {
		return nil, errCorrupt
	}
	if room == nil || cap(room) < size {
		room = make([]byte, 0, size)
	}
	out := room[:0]
	for len(delta) > 0 {
		var piece []byte
		if piece, delta = nextPiece(base, delta); len(piece) == 0 || len(out)+len(piece) > size {
			return nil, errCorrupt
		}
		out = append(out, piece...)
	}
	if len(out) != size {
		return nil, errCorrupt
	}
	return out, nil
}

// nextPiece runs one instruction. It returns no bytes for one that is invalid.
func nextPiece(base, delta []byte) (piece, rest []byte) {
	op, delta := int(delta[0]), delta[1:]
	if op&0x80 == 0 {
		if op > len(delta) {
			return nil, nil
		}
		return delta[:op], delta[op:]
	}
	// The low seven bits say which bytes follow: four of offset, three of length.
	var packed int64
	for i := range 7 {
		if op&(1<<i) == 0 {
			continue
		}
		if len(delta) == 0 {
			return nil, nil
		}
		packed, delta = packed|int64(delta[0])<<(8*i), delta[1:]
	}
	offset, length := packed&0xffffffff, packed>>32
	if length == 0 {
		length = 0x10000
	}
	if offset+length > int64(len(base)) {
		return nil, nil
	}
	return base[offset : offset+length], delta
}

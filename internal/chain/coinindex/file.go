package coinindex

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The file is the magic line, the format in one byte, the utxo tree's id, a
// line of owners with a space after each, the entries, and a CRC-32C of it all.
const (
	magic      = "gitcoin coin index 1\n"
	headerSize = 1 + len(object.ID{})
	entrySize  = 32 + 8 + 4
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

//nolint:gosec // a format is 1 or 2, and an amount is positive
func (x *Index) encode() []byte {
	data := make([]byte, 0, 1024+16*len(x.owners)+entrySize*len(x.coins))
	data = append(append(append(data, magic...), byte(x.format)), x.tree[:]...)
	for _, owner := range x.owners {
		data = append(append(data, owner...), ' ')
	}
	data = append(data, '\n')
	for _, e := range x.coins {
		data = order.AppendUint32(order.AppendUint64(append(data, e.id[:]...), uint64(e.amount)), e.owner)
	}
	return order.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

func decode(data []byte) (*Index, bool) {
	end := len(data) - crc32.Size
	if end < len(magic)+headerSize || !bytes.HasPrefix(data, []byte(magic)) || crc32.Checksum(data[:end], castagnoli) != order.Uint32(data[end:]) {
		return nil, false
	}
	header := data[len(magic):][:headerSize]
	owners, entries, whole := bytes.Cut(data[len(magic)+headerSize:end], []byte("\n"))
	if !whole || len(entries)%entrySize != 0 {
		return nil, false
	}
	x := &Index{
		format: ledger.Format(header[0]), tree: object.ID(header[1:]),
		owners: strings.Fields(string(owners)), coins: make([]entry, len(entries)/entrySize),
	}
	for i := range x.coins {
		raw := entries[i*entrySize:]
		e := entry{utxo.Hash(raw), utxo.Amount(order.Uint64(raw[32:])), order.Uint32(raw[40:])} //nolint:gosec // checked next
		if e.amount.Check() != nil || int64(e.owner) >= int64(len(x.owners)) {
			return nil, false
		}
		x.coins[i] = e
	}
	return x, true
}

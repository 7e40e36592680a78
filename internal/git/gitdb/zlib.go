package gitdb

import (
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zlib"
)

// inflaters holds decompressors, which cost more to make than to run.
var inflaters sync.Pool

// openZlib returns a decompressor, for the caller to put back in inflaters.
func openZlib(r io.Reader) (io.Reader, error) {
	if z, ok := inflaters.Get().(io.Reader); ok {
		return z, z.(zlib.Resetter).Reset(r, nil)
	}
	return zlib.NewReader(r)
}

// readExactly reads on to the end of the stream, where zlib checks its sum.
func readExactly(r io.Reader, size int) ([]byte, error) {
	data := make([]byte, size+1)
	for n := 0; n < len(data); {
		got, err := r.Read(data[n:])
		if n += got; errors.Is(err, io.EOF) && n == size {
			return data[:size:size], nil
		} else if err != nil {
			return nil, errors.Join(errCorrupt, err)
		}
	}
	return nil, errCorrupt
}

var deflaters = sync.Pool{New: func() any {
	z, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // fails only for an unknown level
	return z
}}

func deflate(w io.Writer, pieces ...[]byte) (err error) {
	z := deflaters.Get().(*zlib.Writer)
	defer deflaters.Put(z)
	z.Reset(w)
	for _, piece := range pieces {
		_, writeErr := z.Write(piece)
		err = errors.Join(err, writeErr)
	}
	return errors.Join(err, z.Close())
}

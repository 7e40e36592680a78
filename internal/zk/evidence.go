package zk

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// window is the most that a decompressor has to remember.
const window = 8 << 20

// An extent opens the evidence, so that too much is refused before any of it is
// inflated. A zstd stream follows, of each commit after its length, in the
// order of [walk]. Only what that stream inflates to is canonical.
type extent struct{ Commits, Bytes uint32 }

func (e *extent) add(commit []byte) {
	e.Commits++
	e.Bytes += uint32(len(commit)) //nolint:gosec // at most MaxCommit is added to at most MaxHistory
}

func (e extent) check() error {
	if e.Commits > MaxCommits || e.Bytes > MaxHistory {
		return refuse("the history is larger than the limit of %s commits and %s bytes", text.Number(MaxCommits), text.Number(int64(MaxHistory)))
	}
	return nil
}

// A History gives a prover the commits of their repositories.
type History interface {
	// Commit returns a commit as git stores it. No id is asked for twice.
	Commit(ID) ([]byte, error)
	// Len is about how many there are, for showing progress.
	Len() int
}

// Gather reads all that the heads reach. The evidence depends on the heads
// alone: a choice of commits would point at whoever chose.
func Gather(ctx context.Context, h History, heads Heads, keyring Keyring, progress Progress) (t *Tally, evidence []byte, err error) {
	var size extent
	packed := bytes.NewBuffer(make([]byte, binary.Size(size)))
	w, err := zstd.NewWriter(packed, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, nil, err
	}
	var entry []byte
	t, err = walk(ctx, heads, keyring, func(id ID) ([]byte, error) {
		progress.report(int(size.Commits), h.Len())
		commit, err := h.Commit(id)
		if err != nil {
			return nil, err
		}
		if len(commit) > MaxCommit {
			return nil, refuse("the commit %s is larger than the limit of %s bytes", id, text.Number(MaxCommit))
		}
		size.add(commit)
		entry = appendSized(entry[:0], commit)
		_, err = w.Write(entry)
		return commit, errors.Join(err, size.check())
	})
	progress.report(h.Len(), h.Len())
	if err != nil {
		return nil, nil, err
	}
	if err := w.Close(); err != nil {
		return nil, nil, err
	}
	if packed.Len() > MaxEvidence {
		return nil, nil, refuse("the evidence is larger than the limit of %s bytes", text.Number(MaxEvidence))
	}
	_, err = binary.Encode(packed.Bytes(), binary.BigEndian, size)
	return t, packed.Bytes(), err
}

// CheckEvidence returns the tally of evidence that is the heads' whole history
// and nothing else. Each commit must hash to an id that is already known, so
// false evidence costs at most one commit more than the true.
func CheckEvidence(ctx context.Context, evidence []byte, heads Heads, keyring Keyring, progress Progress) (*Tally, error) {
	var stated, size extent
	n, err := binary.Decode(evidence, binary.BigEndian, &stated)
	if err != nil {
		return nil, refuse("the evidence is cut short")
	}
	if err := stated.check(); err != nil {
		return nil, err
	}
	r, err := zstd.NewReader(bytes.NewReader(evidence[n:]), zstd.WithDecoderMaxWindow(window), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	defer progress.report(int(stated.Commits), int(stated.Commits))
	t, err := walk(ctx, heads, keyring, func(id ID) ([]byte, error) {
		progress.report(int(size.Commits), int(stated.Commits))
		commit, err := readSized(r, "a commit of the evidence", MaxCommit)
		switch size.add(commit); {
		case hint.IsRefused(err):
			return nil, err
		case err != nil:
			return nil, refuse("the evidence lacks the commit %s: %w", id, err)
		case size.Commits > stated.Commits || size.Bytes > stated.Bytes:
			return nil, refuse("the evidence inflates past the size that it states")
		}
		return commit, nil
	})
	if err != nil {
		return nil, err
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); !errors.Is(err, io.EOF) || size != stated {
		return nil, refuse("the evidence holds or states more than the history of the heads")
	}
	return t, nil
}

// Progress is told how many commits have been read. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

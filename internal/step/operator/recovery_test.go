package operator

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/lockfile"
)

func TestABlockDoesNotRestOnEmptyObjects(t *testing.T) {
	for name, publish := range map[string]bool{"here": false, "on the remote": true} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			slip := w.file(w.PaySlip("alice", "bob", 1, "").Body)
			trial := w.clone()
			tip := w.settle(w.options(trial, slip), "1/0/0").Tip
			// A power cut has left each object of that very block as an empty file.
			listing := w.git(trial, "rev-list", "--objects", "--no-object-names", tip.String(), "^"+w.Tip().String())
			for id := range strings.FieldsSeq(listing) {
				lt.Must(0, os.MkdirAll(filepath.Join(w.bare, "objects", id[:2]), 0o755))(t)
				w.write(w.bare, filepath.Join("objects", id[:2], id[2:]), "")
			}
			for _, extension := range []string{".pack", ".idx"} {
				w.write(w.bare, filepath.Join("objects", "pack", "pack-"+tip.String()+extension), "")
			}

			if publish {
				w.settle(pushing(w.options(trial)), "0/0/0")
			} else {
				w.settle(w.options(w.bare, slip), "1/0/0")
			}
			same(t, "main", w.main(w.bare), tip.String())
			w.git(w.bare, "fsck", "--full")
		})
	}
}

// A signalWriter closes a channel at its first write.
type signalWriter struct {
	strings.Builder
	written chan struct{}
}

func (s *signalWriter) Write(p []byte) (int, error) {
	if s.Len() == 0 {
		close(s.written)
	}
	return s.Builder.Write(p)
}

func TestARunThatWaitsSaysSo(t *testing.T) {
	w := newWorld(t)
	other := lt.Must(lockfile.TryAcquire(filepath.Join(w.bare, lockFile)))(t)
	log := &signalWriter{written: make(chan struct{})}
	go func() {
		<-log.written
		other.Release()
	}()
	o := w.options(w.bare, w.file(w.PaySlip("alice", "bob", 1, "").Body))
	o.Log = log
	w.settle(o, "1/0/0")
	same(t, "the log", log.String(), "Waiting for another run of settle in this repository ...\n")
}

//go:build unix

package zk_test

import (
	"bytes"
	"compress/zlib"
	"crypto/sha1"
	"encoding/binary"
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
)

// BenchmarkProof times what the two commands do, git's work included, on a
// history in which every commit is signed and every key is in the ring.
func BenchmarkProof(b *testing.B) {
	const keys = 1000
	for _, commits := range []int{10_000, 100_000} {
		b.Run(fmt.Sprintf("commits=%d/keys=%d", commits, keys), func(b *testing.B) {
			dir, head := repository(b, commits, keys)
			s := zk.Statement{Heads: zk.Heads{head}, Min: 5, Scope: "benchmark"}
			prove := func(b *testing.B) []byte {
				source, err := local.Open(b.Context(), []string{dir}, []string{string(head)}, time.Time{})
				check(b, err)
				tally, evidence, err := source.Gather(b.Context(), zk.Keyring{}, nil)
				check(b, err)
				p, err := zk.Prove(s, tally, zk.Secret(keys/2), "")
				check(b, err)
				p.Evidence = evidence
				return p.Bytes()
			}
			file := prove(b)
			measure(b, "prove", func(b *testing.B) { prove(b) })
			measure(b, "verify", func(b *testing.B) {
				p, err := zk.ReadProof(bytes.NewReader(file))
				check(b, err)
				verdict, err := (&zk.Verifier{Statement: s}).Verify(b.Context(), p)
				if err != nil || verdict.Ring != keys {
					b.Fatal(verdict, err)
				}
				b.ReportMetric(float64(len(file)), "proof-bytes")
			})
		})
	}
}

func check(b *testing.B, err error) {
	if b.Helper(); err != nil {
		b.Fatal(err)
	}
}

// measure adds processor time, which other work on the machine changes little.
func measure(b *testing.B, name string, run func(*testing.B)) {
	used := func() time.Duration {
		var self, children syscall.Rusage
		check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &self))
		check(b, syscall.Getrusage(syscall.RUSAGE_CHILDREN, &children))
		return time.Duration(self.Utime.Nano() + self.Stime.Nano() + children.Utime.Nano() + children.Stime.Nano())
	}
	b.Run(name, func(b *testing.B) {
		start := used()
		for b.Loop() {
			run(b)
		}
		b.ReportMetric((used()-start).Seconds()/float64(b.N), "cpu-s/op")
	})
}

// repository writes the pack itself: git would start ssh-keygen for each commit.
func repository(b *testing.B, commits, keys int) (dir string, head zk.ID) {
	secrets := make([]ed25519.PrivateKey, keys)
	for i := range secrets {
		secrets[i] = zk.Secret(i)
	}
	pack := bytes.NewBuffer(binary.BigEndian.AppendUint32([]byte("PACK\x00\x00\x00\x02"), uint32(commits)))
	z, _ := zlib.NewWriterLevel(pack, zlib.BestSpeed)
	for i := range commits {
		commit := zk.Signed(secrets[i%keys], zk.Payload(fmt.Sprintf("Change number %d\n\n%s", i, strings.Repeat("Why it was made. ", 8)), head))
		head = zk.Memory{}.Add(commit)
		pack.Write(binary.AppendUvarint([]byte{0x90 | byte(len(commit)&15)}, uint64(len(commit)>>4)))
		z.Reset(pack)
		_, err := z.Write([]byte(commit))
		check(b, err)
		check(b, z.Close())
	}
	pack.Write(new(sha1.Sum(pack.Bytes()))[:])
	repo, err := gitdb.Init(b.Context(), b.TempDir(), "main")
	check(b, err)
	defer repo.Close()
	_, err = repo.GitInput(b.Context(), pack.String(), "index-pack", "--stdin")
	check(b, err)
	return repo.Dir, head
}

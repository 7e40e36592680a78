package zk

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"filippo.io/edwards25519"
	"github.com/klauspost/compress/zstd"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestEvidenceIsTheWholeHistoryAndNoMore(t *testing.T) {
	w := newWorld(t)
	check := func(evidence []byte) error {
		_, err := CheckEvidence(t.Context(), evidence, w.statement.Heads, Keyring{}, nil)
		return err
	}
	commits := unpack(w.evidence)
	if err := check(pack(commits...)); err != nil || len(commits) != len(w.Memory) {
		t.Fatalf("%d commits, compressed otherwise: %v", len(commits), err)
	}
	stranger := []byte(Signed(Secret(3), Payload("not in the history")))
	for i, commit := range commits {
		before, after := commits[:i], commits[i+1:]
		altered := bytes.Replace(commit, []byte("author A"), []byte("author B"), 1)
		cases := map[string][][]byte{
			"missing":  slices.Concat(before, after),
			"cut":      before,
			"added":    slices.Concat(before, [][]byte{commit, stranger}, after),
			"repeated": slices.Concat(before, [][]byte{commit, commit}, after),
			"altered":  slices.Concat(before, [][]byte{altered}, after),
		}
		if len(after) > 0 {
			cases["out of order"] = slices.Concat(before, [][]byte{after[0], commit}, after[1:])
		}
		for name, commits := range cases {
			requireRefusal(t, name, check(pack(commits...)), "")
		}
	}
	requireRefusal(t, "a second stream", check(packer.EncodeAll([]byte{0}, slices.Clone(w.evidence))), "more than the history")
	requireRefusal(t, "bytes after the stream", check(append(slices.Clone(w.evidence), 0)), "more than the history")
	for change, words := range map[int]string{-1: "inflates past", 1: "states more"} {
		for _, at := range []int{3, 7} {
			evidence := slices.Clone(w.evidence)
			evidence[at] += byte(change)
			requireRefusal(t, "a false size", check(evidence), words)
		}
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestBombsAreRefusedInLittleMemory(t *testing.T) {
	w := newWorld(t)
	// Each inflates to 4 GiB.
	bomb := func(size extent, start []byte) []byte {
		return append(packAs(size, start), bytes.Repeat(packer.EncodeAll(make([]byte, 4<<20), nil), 1<<10)...)
	}
	most := extent{MaxCommits, MaxHistory}
	var wide bytes.Buffer
	z := must(zstd.NewWriter(&wide, zstd.WithWindowSize(2*window), zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)))
	must(io.CopyN(z, zeros{}, 1<<20))
	must(0, z.Close())
	for _, c := range []struct {
		words    string
		evidence []byte
	}{
		{"limit of 2,000,000 commits", bomb(extent{MaxCommits + 1, 1}, nil)},
		{"2,147,483,648 bytes", bomb(extent{1, MaxHistory + 1}, nil)},
		{"limit of 8,388,608 bytes", bomb(most, binary.BigEndian.AppendUint32(nil, MaxCommit+1))},
		{"another hash", bomb(most, binary.BigEndian.AppendUint32(nil, MaxCommit))},
		{"another hash", bomb(most, nil)},
		{"more than the history", append(slices.Clone(w.evidence), bomb(most, nil)[8:]...)},
		{"window", append(packAs(most, nil), wide.Bytes()...)},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := CheckEvidence(t.Context(), c.evidence, w.statement.Heads, Keyring{}, nil)
		runtime.ReadMemStats(&after)
		requireRefusal(t, "a bomb", err, c.words)
		if used := after.TotalAlloc - before.TotalAlloc; used > 64<<20 {
			t.Errorf("%s: %d bytes were allocated", c.words, used)
		}
	}
}

func TestAnEndlessFileIsRefused(t *testing.T) {
	p := newWorld(t).prove(0, "")
	whole := p.Bytes()
	p.Evidence = nil
	bare := p.Bytes()
	for words, start := range map[string][]byte{
		"not a proof":                nil,
		"checksum":                   whole,
		"limit of 536,870,912 bytes": binary.BigEndian.AppendUint32(bare[:len(bare)-8], MaxEvidence+1),
	} {
		rest := &io.LimitedReader{R: zeros{}, N: 100}
		_, err := ReadProof(io.MultiReader(bytes.NewReader(start), rest))
		if requireRefusal(t, "an endless file", err, words); rest.N == 0 {
			t.Errorf("%s: it read on", words)
		}
	}
}

func TestEachFieldOfAProofHasALimit(t *testing.T) {
	start := []byte(proofMagic)
	for _, limit := range []int{MaxHeads * (sha256Digits + 1), len("2000000"), MaxText, MaxText, (MaxKeys + 2) * word} {
		for size, words := range map[int]string{limit: "cut short", limit + 1: "larger than the limit"} {
			_, err := ReadProof(bytes.NewReader(binary.BigEndian.AppendUint32(start, uint32(size))))
			requireRefusal(t, "a length", err, words)
		}
		start = appendSized(start, nil)
	}
}

func TestAHistoryHasALimitOfKeys(t *testing.T) {
	// What is no point is the quickest to check.
	var nodes []*node
	for i := uint32(2); len(nodes) <= MaxKeys; i++ {
		n := &node{signing: signing{kind: SSHEd25519}}
		binary.LittleEndian.PutUint32(n.key[:], i)
		if _, err := new(edwards25519.Point).SetBytes(n.key[:]); err != nil {
			nodes = append(nodes, n)
		}
	}
	_, err := count(nodes, nil, Keyring{})
	requireRefusal(t, "too many keys", err, "limit of 100,000 keys")
}

func TestAProverIsToldOfLimits(t *testing.T) {
	m := Memory{}
	for words, commit := range map[string]string{
		"limit of 8,388,608 bytes": Payload(strings.Repeat("x", MaxCommit)),
		"malformed":                Payload("a parent of another hash", ID(strings.Repeat("a", 64))),
	} {
		_, _, err := Gather(t.Context(), m, Heads{m.Add(commit)}, Keyring{}, nil)
		requireRefusal(t, "gathering", err, words)
	}
}

func TestProgressAndInterrupt(t *testing.T) {
	w := newWorld(t)
	var seen []int
	must(CheckEvidence(t.Context(), w.evidence, w.statement.Heads, Keyring{}, func(done, total int) { seen = append(seen, total-done) }))
	if !slices.Equal(seen, []int{9, 8, 7, 6, 5, 4, 3, 2, 1, 0}) {
		t.Errorf("what was left went %v", seen)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := CheckEvidence(ctx, w.evidence, w.statement.Heads, Keyring{}, func(int, int) { cancel() })
	if cancel(); !errors.Is(err, context.Canceled) || hint.IsRefused(err) {
		t.Errorf("an interrupt gives %v", err)
	}
}

package zk

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/binary"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// Secret returns the nth of the tests' keys.
func Secret(n int) ed25519.PrivateKey {
	seed := sha256.Sum256(fmt.Append(nil, "key ", n))
	return ed25519.NewKeyFromSeed(seed[:])
}

func public(n int) Key { return Key(Secret(n)[ed25519.SeedSize:]) }

// A Memory is a history that needs no git. Package local tests against real git.
type Memory map[ID][]byte

func (m Memory) Len() int { return len(m) }

func (m Memory) Commit(id ID) ([]byte, error) {
	if commit, ok := m[id]; ok {
		return commit, nil
	}
	return nil, fmt.Errorf("no commit %s", id)
}

func (m Memory) Add(commit string) ID {
	id := ID(fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "commit %d\x00%s", len(commit), commit))))
	m[id] = []byte(commit)
	return id
}

// Payload returns an unsigned commit. An empty id stands for no parent.
func Payload(message string, parents ...ID) string {
	commit := fmt.Sprintf("tree %x\n", sha1.Sum([]byte(message)))
	for _, parent := range parents {
		if parent != "" {
			commit += "parent " + string(parent) + "\n"
		}
	}
	return commit + "author A <a@example.org> 1700000000 +0000\ncommitter A <a@example.org> 1700000000 +0000\n\n" + message + "\n"
}

func withHeader(commit, name, value string) string {
	return strings.Replace(commit, "\n\n", "\n"+name+" "+strings.ReplaceAll(strings.TrimSuffix(value, "\n"), "\n", "\n ")+"\n\n", 1)
}

func sshSign(private ed25519.PrivateKey, payload string) sshSignature {
	signed, _ := sshSigned("sha512", []byte(payload))
	return sshSignatureOf(Key(private[ed25519.SeedSize:]), ed25519.Sign(private, signed))
}

func sshSignatureOf(key Key, signature []byte) sshSignature {
	return sshSignature{
		Version: 1, Key: must(ssh.NewPublicKey(ed25519.PublicKey(key[:]))).Marshal(), Namespace: "git", Hash: "sha512",
		Signature: ssh.Marshal(ssh.Signature{Format: ssh.KeyAlgoED25519, Blob: signature}),
	}
}

func (s sshSignature) armour() string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "SSH SIGNATURE", Bytes: append([]byte(sshMagic), ssh.Marshal(s)...)}))
}

// Signed returns a commit with an SSH signature.
func Signed(private ed25519.PrivateKey, payload string) string {
	return withHeader(payload, "gpgsig", sshSign(private, payload).armour())
}

// line adds a commit by each of the keys in turn.
func (m Memory) line(from ID, keys ...int) ID {
	for _, n := range keys {
		from = m.Add(Signed(Secret(n), Payload(fmt.Sprint("commit ", len(m)), from)))
	}
	return from
}

func (m Memory) gather(t testing.TB, keyring Keyring, ids ...ID) (Heads, *Tally, []byte) {
	t.Helper()
	var words []string
	for _, id := range ids {
		words = append(words, string(id))
	}
	heads := must(ParseHeads(words...))
	tally, evidence, err := Gather(t.Context(), m, heads, keyring, nil)
	if err != nil {
		t.Fatal(err)
	}
	return heads, tally, evidence
}

// A world has a merge, and a statement that keys 0 to 2 can prove. Key 3 lacks a commit.
type world struct {
	Memory
	statement Statement
	tally     *Tally
	evidence  []byte
}

func newWorld(t testing.TB) world {
	m := Memory{}
	root := m.line("", 0, 1, 3)
	heads, tally, evidence := m.gather(t, Keyring{}, m.Add(Payload("merge", m.line(root, 0, 2), m.line(root, 1, 2, 2))))
	return world{m, Statement{heads, 2, "bounty"}, tally, evidence}
}

func (w world) prove(key int, message string) *Proof {
	p := must(Prove(w.statement, w.tally, Secret(key), message))
	p.Evidence = w.evidence
	return p
}

func unpack(evidence []byte) (commits [][]byte) {
	z := must(zstd.NewReader(nil))
	defer z.Close()
	for r := bytes.NewReader(must(z.DecodeAll(evidence[8:], nil))); r.Len() > 0; {
		commits = append(commits, must(readSized(r, "a commit", MaxCommit)))
	}
	return commits
}

func pack(commits ...[]byte) []byte {
	var size extent
	var stream []byte
	for _, commit := range commits {
		size.add(commit)
		stream = appendSized(stream, commit)
	}
	return packAs(size, stream)
}

var packer = must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest)))

func packAs(size extent, stream []byte) []byte {
	return packer.EncodeAll(stream, must(binary.Append(nil, binary.BigEndian, size)))
}

func requireRefusal(t *testing.T, name string, err error, words string) {
	t.Helper()
	if !hint.IsRefused(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: got %v, want a refusal with %q", name, err, words)
	}
}

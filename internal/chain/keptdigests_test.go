package chain_test

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

func TestKeptDigestsGiveTheTrueRootOrAreIgnored(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	lt.Must(0, l.Chain.KeepDigests())(t)
	path := filepath.Join(l.Repo.CommonDir, "gitcoin", "digests")
	sound := lt.Must(os.ReadFile(path))(t)
	wrongHashes := regexp.MustCompile(`"hash": "[0-9a-f]{4}`).ReplaceAll(sound, []byte(`"hash": "0000`))
	if bytes.Equal(wrongHashes, sound) {
		t.Fatal("the file has no hash to damage")
	}
	l.Land(l.PayByID("alice", "bob", 1, "x"))
	for name, data := range map[string][]byte{"of an earlier block": sound, "damaged": wrongHashes, "cut": sound[:40], "empty": nil} {
		lt.Must(0, os.WriteFile(path, data, 0o644))(t)
		c := lt.Must(chain.At(l.Repo, l.Tip()))(t)
		c.UseKeptDigests()
		if got, want := lt.Must(c.Root())(t), lt.Must(l.Chain.Root())(t); got != want {
			t.Errorf("with a file that is %s, the root is %s, want %s", name, got, want)
		}
	}
}

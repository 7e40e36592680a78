package protocol

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const frozen = "../../../testdata/frozen/"

func TestFrozenLedgersOpen(t *testing.T) {
	for _, name := range []string{
		"python", "adopted-and-upgraded", "format1", "format2", "community", "repaired", "slips", "no-forge", "funds", "moved",
		"clock-reset", "repaired-too-far", "repaired-rebase", "rules2-adopted", "rules2-no-forge",
	} {
		repo := lt.Must(gitdb.Clone(t.Context(), frozen+name+".bundle", filepath.Join(t.TempDir(), name)))(t)
		defer repo.Close()
		s, _, err := snapshot.Take(t.Context(), repo, audit.Options{Tip: lt.Must(repo.Resolve(t.Context(), "HEAD"))(t)})
		var got, want any
		lt.Must(0, json.Unmarshal(snapshot.Format(lt.Must(s, err)(t)), &got))(t)
		lt.Must(0, json.Unmarshal(lt.Must(os.ReadFile(frozen+name+".json"))(t), &want))(t)
		if !keeps(got, want) {
			t.Errorf("%s now gives\n%s", name, snapshot.Format(s))
		}
	}
}

// keeps reports whether got has all of want. It may have more fields, and word
// a message otherwise.
func keeps(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if name != "message" && !keeps(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := got.([]any)
		return slices.EqualFunc(items, want, keeps)
	}
	return got == want
}

func TestFrozenKeysSign(t *testing.T) {
	for name, public := range map[string]string{
		"key-plain":  "IhDyt3FXAAu7o_F-s2YvUZCCSUICUEcWSGDF4MyQwx0",
		"key-locked": "oNqKJYGOHfJoMrC3NbXkDzN8o_gyvBIWDUdS9MWpE1Q",
		"key-python": "9D6obB6Lm7nQ_N-PxVLIv6MzAS3Hkz2xDpo8snJKKb0",
	} {
		t.Setenv("SSH_AUTH_SOCK", "")
		key := lt.Must(keyfile.Load(frozen + name))(t)
		signer := lt.Must(key.Signer(func(string) ([]byte, error) { return []byte("frozen"), nil }))(t)
		if key.Public.String() != public || !txbody.Verify(key.Public, []byte("x"), lt.Must(txbody.Sign(signer, []byte("x")))(t)) {
			t.Errorf("%s is now the key %s", name, key.Public)
		}
	}
}

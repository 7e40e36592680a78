package local

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

// Choose returns the one of a file's keys that signed most. If that is too
// little, it refuses with the likely causes.
func Choose(keys []Key, t *zk.Tally, least int) (Key, error) {
	key := slices.MaxFunc(keys, func(a, b Key) int { return t.Signed(a.Public) - t.Signed(b.Public) })
	signed := t.Signed(key.Public)
	if signed >= least {
		return key, nil
	}
	cure := "check that this is the key that signed, and that the head reaches those commits"
	if signed > 0 {
		cure = "only a statement with a lower number can be proved with this key"
	}
	if n := t.Census.Kinds[zk.OpenPGPUnknown]; key.OpenPGP && n > 0 && signed == 0 {
		cure += fmt.Sprintf("\n%s signed with OpenPGP count for nobody, as the keyring lacks their keys: name the verifier's with --keyring", text.Count(n, "commit"))
	}
	if loss := Squashed(t.Census); loss != "" {
		cure += "\n" + loss
	}
	err := fmt.Errorf("this key signed %s in the history of the head, and the proof needs %s", text.Count(signed, "commit"), text.Number(least))
	return Key{}, hint.With(hint.Refused(err), "%s", cure)
}

// Squashed says how a history may have lost its authors' signatures, or returns "".
func Squashed(c zk.Census) string {
	const loss = "a squash or rebase merge drops the author's signature, and a merge commit keeps it"
	switch {
	case c.Reapplied > 0:
		return fmt.Sprintf("%s of %s had another committer than the author: %s", text.Number(c.Reapplied), text.Count(c.Commits, "commit"), loss)
	case c.Kinds[zk.Unsigned] > 0:
		return fmt.Sprintf("%s of %s had no signature: %s", text.Number(c.Kinds[zk.Unsigned]), text.Count(c.Commits, "commit"), loss)
	}
	return ""
}

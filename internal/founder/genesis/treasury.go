package genesis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Treasury is a fund that a ledger begins with.
type Treasury struct {
	Name string
	// Others are its signers beside the founder.
	Others []Signer
	// Threshold, if 0, is more than half of the signers.
	Threshold int
}

// A Signer is someone whose key the genesis registers on the founder's word.
type Signer struct {
	Name string
	Key  txbody.PublicKey
}

// addTo writes the fund and its signers' keys into a genesis.
func (t *Treasury) addTo(g *ledger.Genesis, founder string) error {
	f := ledger.Fund{Name: t.Name, Signers: []string{founder}}
	for _, s := range t.Others {
		if f.Has(s.Name) {
			return hint.With(fmt.Errorf("%s is a signer already", s.Name), "name each signer once, and leave out the founder, who is always one")
		}
		if err := checkUnshared(g.Keys, s.Name, s.Key); err != nil {
			return err
		}
		f.Signers, g.Keys = append(f.Signers, s.Name), g.Keys.With(s.Name, s.Key)
	}
	f.Threshold = cmp.Or(t.Threshold, len(f.Signers)/2+1)
	g.Policy.Funds, g.Policy.Slips = []ledger.Fund{f}, true
	// A council of the founder alone could recover the others' keys, and then spend alone.
	if len(g.Policy.Council) > 0 {
		g.Policy.Council = slices.Clone(f.Signers)
	}
	return nil
}

// checkUnshared keeps one key from counting twice towards a threshold.
func checkUnshared(keys ledger.Keys, name string, key txbody.PublicKey) error {
	for other, theirs := range keys.All() {
		if theirs == key {
			return hint.With(fmt.Errorf("%s and %s have the same key", other, name), "have each signer make their own, with `gitcoin keygen`")
		}
	}
	return nil
}

package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// The validators can replace anyone's key by a recovery. Under rules 2 that must
// not give them a fund. So a recovery leaves its holder an unconfirmed signer,
// who counts for nothing until the fund's other signers make an edit.

// IsUnconfirmed reports whether a signer's key has been recovered, and the fund
// has not confirmed the new one.
func (f Fund) IsUnconfirmed(name string) bool { return containsName(f.Unconfirmed, name) }

// ActiveSigners returns the signers whose keys sign for the fund.
func (f Fund) ActiveSigners() []string {
	return slices.DeleteFunc(slices.Clone(f.Signers), f.IsUnconfirmed)
}

// Frozen reports whether too few signers are left to pay, or to confirm the others.
func (f Fund) Frozen() bool { return len(f.ActiveSigners()) < f.Threshold }

// AfterRecovery returns the fund as it is once the key of one of its signers has been recovered.
func (f Fund) AfterRecovery(signer string) Fund {
	if !f.IsUnconfirmed(signer) {
		f.Unconfirmed = append(slices.Clone(f.Unconfirmed), signer)
	}
	return f
}

func (p Policy) checkUnconfirmed(f Fund) error {
	if len(f.Unconfirmed) > 0 && p.Rules < Rules2 {
		return errors.New("only under rules 2 has a fund unconfirmed signers")
	}
	return checkList("unconfirmed", f.Unconfirmed, func(name string) error {
		if !f.Has(name) {
			return fmt.Errorf("%.50q is no signer of %s", name, f.Account())
		}
		return nil
	})
}

// suspendSigner makes the author of a recovery an unconfirmed signer of each of their funds.
func (t *trial) suspendSigner() error {
	next := t.Policy
	next.Funds = slices.Clone(next.Funds)
	for i, f := range next.Funds {
		if f.Has(t.v.Author) && !f.IsUnconfirmed(t.v.Author) {
			f = f.AfterRecovery(t.v.Author)
			next.Funds[i] = f
			t.v.Suspended = append(t.v.Suspended, f)
		}
	}
	if t.v.Suspended == nil {
		return nil
	}
	t.v.funds = next.Funds
	return t.writePolicy(next)
}

// checkNewSignersKept requires that each key which an edit lets sign is the key
// that its voters saw. Otherwise the validators could wait for an edit that adds
// or confirms a signer, and recover that signer's key just before it lands.
func (t *trial) checkNewSignersKept(after string, now, want Fund) error {
	if t.Policy.Rules < Rules2 {
		return nil
	}
	active := now.ActiveSigners()
	added := map[string]txbody.PublicKey{}
	for _, name := range want.Signers {
		if key, registered := t.Keys.Get(name); registered && !containsName(active, name) {
			added[name] = key
		}
	}
	kept, err := t.keptSince(after, KeysPath, func(f object.File) (bool, error) {
		keys, err := readKeys(t.objects, f)
		for name, key := range added {
			if then, _ := keys.Get(name); then != key {
				return false, err
			}
		}
		return true, err
	})
	if err == nil && !kept {
		return Refuse(RuleOutdated, "the key of a signer whom it adds or confirms has changed since it was signed")
	}
	return err
}

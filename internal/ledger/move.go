package ledger

import (
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// idDigits is the room that a move leaves in accounts.json for each holder's id.
const idDigits = 10

// MovedTo returns the policy that takes the ledger to another home.
func (p Policy) MovedTo(f Forge, home string) Policy {
	p.Home, p.Moves, p.Slips, p.AutoMerge = home, p.Moves+1, true, true
	return p.On(f)
}

// IsMove reports whether a slip would take the ledger elsewhere, valid or not.
func (p Policy) IsMove(slip *txbody.Slip) bool {
	if slip.Kind != txbody.SlipPolicy {
		return false
	}
	// Only this field is read, since later tools may have written the others.
	var fields map[string]any
	if err := strictjson.Unmarshal([]byte(slip.Policy), &fields); err != nil {
		return false
	}
	return fields["moves"] == float64(p.Moves+1)
}

// move judges where the next policy has the ledger live. Logins and ids mean
// nothing on another host, so a move leaves every name unbound.
func (t *trial) move(next Policy) error {
	switch {
	case next.Moves == t.Policy.Moves && next.Forge == t.Policy.Forge && next.Host() == t.Policy.Host():
		return nil
	case next.Moves != t.Policy.Moves+1:
		return Refuse(RulePolicyFile, "it changes forge, moves or the host of home, and is no move, which adds 1 to moves and binds the names anew")
	case t.v.Slip == nil && (!t.HasPolicy || !t.Policy.AutoMerge):
		return Refuse(RuleRoad, "a maintainer would merge this move, and only a block unbinds the names")
	}
	names, err := t.heldNames()
	if err != nil {
		return err
	}
	kept := newRoster[int64](len(names))
	for _, name := range names {
		kept.add(name, unbound)
	}
	if len(FormatAccounts(kept))+idDigits*t.Keys.Len() > MaxListSize {
		return Refuse(RuleTooLarge, "%d names have a key or a coin, and a list of them would pass %d bytes", len(names), MaxListSize)
	}
	t.v.Moves, t.v.Accounts = true, &kept
	return nil
}

// heldNames returns the names that have a key, in their order, and then the
// others that hold a coin, folded and sorted.
func (t *trial) heldNames() (names []string, _ error) {
	for name := range t.Keys.All() {
		names = append(names, name)
	}
	keyless := map[string]bool{}
	for f, err := range t.objects.Files(t.tree, CoinsDir) {
		if err != nil {
			return nil, err
		} else if IsPlaceholder(f.Path) {
			continue
		}
		c, err := t.Policy.Format.ReadCoin(t.objects, f.Path, f.New)
		if err != nil {
			return nil, err
		} else if t.AwaitsKey(c.Owner) {
			keyless[Fold(c.Owner)] = true
		}
	}
	return append(names, slices.Sorted(maps.Keys(keyless))...), nil
}

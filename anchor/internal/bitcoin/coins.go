package bitcoin

import (
	"context"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// purse is what the next transaction of a trail spends.
type purse struct {
	coins []gitmark.Coin // the tip, and then deposits
	added int64          // the satoshis in the deposits
	keys  gitmark.Keyring
}

// gather returns the trail's tip, the named deposit if there is one, and every
// deposit that an earlier run signed for and the trail does not have. No wallet
// can spend those, so a replacement must not leave them behind.
func (m *Marker) gather(ctx context.Context, trail gitmark.Trail, owner *btcec.PrivateKey, named *wire.OutPoint) (purse, error) {
	tipKey, err := m.spendableTip(ctx, trail)
	if err != nil {
		return purse{}, err
	}
	keys, err := trail.Keyring(owner, tipKey)
	if err != nil {
		return purse{}, err
	}
	first := trail.Outputs()[0]
	signed, err := m.beyond(gitmark.Trail{Start: &first})
	if err != nil {
		return purse{}, err
	}
	tip, _ := trail.Tip()
	p := purse{coins: []gitmark.Coin{{Output: tip, Secret: keys[tipKey]}}, keys: keys}
	if named != nil {
		if err := m.addDeposit(ctx, &p, *named, signed); err != nil {
			return purse{}, err
		}
	}
	for _, a := range signed {
		if a.closes() {
			continue
		}
		for _, at := range a.Mark.TopUps {
			if trail.HasTopUp(at) {
				continue
			}
			// A refusal means that the deposit is in the purse, or is gone.
			if err := m.addDeposit(ctx, &p, at, signed); err != nil && !fault.IsRefusal(err) {
				return purse{}, err
			}
		}
	}
	return p, nil
}

func (m *Marker) addDeposit(ctx context.Context, p *purse, at wire.OutPoint, signed []attempt) error {
	if slices.ContainsFunc(p.coins, func(coin gitmark.Coin) bool { return coin.OutPoint == at }) {
		return fault.Refusef("%s is in the trail already", at).Hintf("pay the address from init again, and name that new output")
	}
	seen, err := observe(ctx, m.Node, at)
	if err != nil {
		return err
	}
	secret := p.keys[seen.key]
	if secret == nil {
		return notADeposit(at)
	}
	// Until it is in a block, its sender can replace it, and every mark on top.
	need := int64(1)
	if mined := seen.tx.TxIn[0].PreviousOutPoint.Hash == (chainhash.Hash{}); mined {
		need = int64(m.Network.params.CoinbaseMaturity)
	}
	if err := checkDepth("the deposit "+at.String(), seen.tx, need); err != nil {
		return err
	}
	if free, err := m.free(ctx, at, signed); err != nil {
		return err
	} else if !free {
		return fault.Refusef("the deposit %s is spent", at).Hintf("fetch the newest trail: another clone may have added it")
	}
	p.coins = append(p.coins, gitmark.Coin{Output: gitmark.Output{OutPoint: at, Amount: seen.amount}, Secret: secret})
	p.added += seen.amount
	return nil
}

func notADeposit(at wire.OutPoint) error {
	return fault.Refusef("%s does not pay this key", at).Hintf("name the output that pays the address from init")
}

// free reports whether an output is unspent, or spent only by a transaction of
// ours that is not in a block.
func (m *Marker) free(ctx context.Context, at wire.OutPoint, signed []attempt) (bool, error) {
	spenders := slices.DeleteFunc(slices.Clone(signed), func(a attempt) bool { return !spends(a.tx, at) })
	ours, err := m.firstSent(ctx, spenders, inMempool)
	if err != nil {
		return false, err
	}
	if ours == nil {
		return m.Node.Unspent(ctx, at)
	}
	mined, err := m.reaches(ctx, ours.tx.TxHash(), 1)
	return !mined, err
}

// spendableTip returns the key of the trail's tip, if it is free.
func (m *Marker) spendableTip(ctx context.Context, trail gitmark.Trail) (gitmark.OutputKey, error) {
	tip, _ := trail.Tip()
	seen, err := observeEntry(ctx, m.Node, tip)
	if err != nil {
		return gitmark.OutputKey{}, err
	}
	attempts, err := m.attempts(trail)
	if err != nil {
		return gitmark.OutputKey{}, err
	}
	free, err := m.free(ctx, tip.OutPoint, attempts)
	if err == nil && !free {
		err = tipSpent(tip)
	}
	return seen.key, err
}

func tipSpent(tip gitmark.Output) error {
	return fault.Refusef("the last output, %s, is spent: the trail is out of date or was cut short", tip.OutPoint).
		Hintf("fetch the newest trail, or record the mark that spent it with: advance --txid")
}

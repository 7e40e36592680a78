package gitmark

import (
	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// Chain is the keys of a trail under one form and one parity of its start.
type Chain struct {
	Form Form
	// Keys[0] is the starting key, and Keys[n] the key of mark n.
	Keys []*btcec.PublicKey
}

// Evidence says whether what is known of mark n, apart from the key that it
// lists, allows it to pay key.
type Evidence func(n int, key OutputKey) bool

// Derive returns the chain that fits every listed key and the evidence, which
// may be nil. Where nothing tells the readings apart it returns HashedHex, so
// success alone does not mean that anything was compared.
func (t Trail) Derive(evidence Evidence) (Chain, error) {
	if err := t.CheckShape(); err != nil {
		return Chain{}, err
	}
	longest := 0
	for _, form := range forms {
		for _, base := range t.bases() {
			keys := t.follow(form, base, evidence)
			if len(keys) > len(t.Marks) {
				return Chain{Form: form, Keys: keys}, nil
			}
			longest = max(longest, len(keys))
		}
	}
	return Chain{}, fault.Refusef("mark %d does not pay the key that commit %s gives", longest, t.Marks[longest-1].Commit)
}

// follow returns the keys from base up to the first mark that does not fit.
func (t Trail) follow(form Form, base *btcec.PublicKey, evidence Evidence) []*btcec.PublicKey {
	keys := []*btcec.PublicKey{base}
	for i, mark := range t.Marks {
		next, err := form.Next(keys[i], *mark.Commit)
		if err != nil {
			break
		}
		key := KeyOf(next)
		if mark.Key != nil && *mark.Key != key || evidence != nil && !evidence(i+1, key) {
			break
		}
		keys = append(keys, next)
	}
	return keys
}

// ListedKeys counts the marks that list their key.
func (t Trail) ListedKeys() int {
	n := 0
	for _, mark := range t.Marks {
		if mark.Key != nil {
			n++
		}
	}
	return n
}

// Rebuilds is the Evidence that a mark's txid is that of the plain spend of the
// output before it, and of its top-ups. For mark 1 it needs a trail with a Start.
func (t Trail) Rebuilds(n int, key OutputKey) bool {
	from, ok := t.Prefix(n - 1).Tip()
	mark := t.Marks[n-1]
	if !ok || mark.OutPoint.Index != 0 || mark.Amount > from.Amount && mark.TopUps == nil {
		return false
	}
	inputs := append([]wire.OutPoint{from.OutPoint}, mark.TopUps...)
	return unsigned(inputs, wire.NewTxOut(mark.Amount, key.Script())).TxHash() == mark.OutPoint.Hash
}

// Keyring holds the private keys of a trail's owner and of its outputs.
type Keyring map[OutputKey]*btcec.PrivateKey

// Keyring returns the keys of a trail whose tip pays tipKey, given the key that
// it was started with.
func (t Trail) Keyring(owner *btcec.PrivateKey, tipKey OutputKey) (Keyring, error) {
	chain, err := t.Derive(func(n int, key OutputKey) bool { return n < len(t.Marks) || key == tipKey })
	if err != nil {
		return nil, err
	}
	if chain.Form != HashedHex {
		return nil, fault.Refusef("this trail uses the earlier %s form, which is verified but not written", chain.Form).
			Hintf("spend it with the tool that made it, and record a mark with: advance --txid")
	}
	for _, secret := range t.startSecrets(owner) {
		// Until a mark or pubkeyBase settles the parity, it is the owner's own.
		open := len(t.Marks) == 0 && t.Base == nil && KeyOf(secret.PubKey()) == KeyOf(chain.Keys[0])
		if open || secret.PubKey().IsEqual(chain.Keys[0]) {
			keys := Keyring{KeyOf(owner.PubKey()): owner}
			if err := t.carry(secret, keys); err != nil || keys[tipKey] != nil {
				return keys, err
			}
		}
	}
	return nil, fault.Refusef("this key did not start the trail").Hintf("use the key file that was given to genesis")
}

// startSecrets lists what the starting key may be to its owner: their key in
// either parity, as it is or tweaked by a commit on the first entry.
func (t Trail) startSecrets(owner *btcec.PrivateKey) []*btcec.PrivateKey {
	secrets := []*btcec.PrivateKey{owner, negated(owner)}
	if t.Start == nil || t.Start.Commit == nil {
		return secrets
	}
	for _, secret := range secrets[:2] {
		if tweaked, err := HashedHex.nextSecret(secret, *t.Start.Commit); err == nil {
			secrets = append(secrets, tweaked, negated(tweaked))
		}
	}
	return secrets
}

// carry adds the starting secret to keys, and then that of each mark.
func (t Trail) carry(secret *btcec.PrivateKey, keys Keyring) (err error) {
	keys[KeyOf(secret.PubKey())] = secret
	for _, mark := range t.Marks {
		if secret, err = HashedHex.nextSecret(secret, *mark.Commit); err != nil {
			return err
		}
		keys[KeyOf(secret.PubKey())] = secret
	}
	return nil
}

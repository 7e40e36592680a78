package ledger

import (
	"errors"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A KeyEdit is the one entry in which two key lists differ.
type KeyEdit struct {
	Name     string
	Old, New txbody.PublicKey
	Replaces bool // Old is set
}

// ReadKeyEdit returns the entry that a change to pubkeys.json adds or
// replaces. A change that does anything else gives a refusal.
func ReadKeyEdit(objects Objects, c object.Change) (KeyEdit, error) {
	before, err := readKeys(objects, c.Old)
	if err != nil {
		return KeyEdit{}, blame(RuleOutdated, err)
	}
	after, err := ReadFile(objects, KeysPath, c.New, MaxListSize, ParseKeys)
	if err != nil {
		return KeyEdit{}, blame(RuleKeysFile, err)
	}
	for name := range before.All() {
		if !after.Has(name) {
			return KeyEdit{}, Refuse(RuleKeysFile, "it removes the entry of %s", name)
		}
		if after.Spelling(name) != name {
			return KeyEdit{}, Refuse(RuleKeysFile, "it respells the entry of %s", name)
		}
	}
	var edits []KeyEdit
	for name, key := range after.All() {
		if old, listed := before.Get(name); !listed || old != key {
			edits = append(edits, KeyEdit{Name: name, Old: old, New: key, Replaces: listed})
		}
	}
	if len(edits) != 1 {
		return KeyEdit{}, Refuse(RuleKeysFile, "it must add or replace exactly one entry of %s, and it changes %d", KeysPath, len(edits))
	}
	return edits[0], nil
}

func readKeys(objects Objects, f object.File) (Keys, error) {
	if !f.Exists() {
		return Keys{}, nil
	}
	return ReadFile(objects, KeysPath, f, MaxListSize, ParseKeys)
}

func (t *trial) keyChange() error {
	edit, err := ReadKeyEdit(t.objects, t.p.Changes[0])
	if err != nil {
		return err
	}
	if err := t.Policy.CheckName(edit.Name); err != nil {
		return Refuse(RuleKeysFile, "%s: %v", KeysPath, err)
	}
	if err := t.readKeyBody(edit); err != nil {
		return err
	}
	if !SameName(edit.Name, t.v.Author) {
		return Refuse(RuleAuthor, "it sets the key of %s, but the author is %s", edit.Name, t.v.Author)
	}
	t.v.ID = proposalID(t.v.Kind, Fold(edit.Name), edit.Old.String(), edit.New.String())
	if err := t.setKey(edit); err != nil || t.v.Kind != KindRotate {
		return err
	}
	id, err := t.LedgerID()
	if err != nil {
		return err
	}
	if err := t.checkSigned("the rotation", t.v.Key.Message(id), t.v.Key.Signature); err != nil {
		return err
	}
	return t.checkKeyKept(t.v.Key.After, edit)
}

// keySlip judges a registration, a rotation or a recovery that came as a slip.
func (t *trial) keySlip(slip *txbody.Slip) error {
	t.v.Key = slip.KeyChange()
	if !t.Policy.PaidRegistration {
		t.v.Key.Coin = utxo.Hash{}
	}
	edit := KeyEdit{Name: slip.From, New: slip.Key}
	if t.v.Kind != KindRegister {
		edit.Old, edit.Replaces = t.Keys.Get(slip.From)
		if !edit.Replaces {
			return refuseKeyless(slip.From)
		}
	}
	if err := t.setKey(edit); err != nil {
		return err
	}
	claim := Claim{What: "the slip", Signer: t.v.Author, Key: edit.Old, Message: t.message, Signature: slip.Signature}
	if t.v.Kind != KindRotate {
		claim.Key = edit.New
		claim.NewKey = true
	}
	if err := t.Verify(claim); err != nil {
		return err
	}
	if !edit.Replaces {
		return nil
	}
	return t.checkKeyKept(slip.After, edit)
}

// setKey holds the rules for the author's new key, whichever way it came.
func (t *trial) setKey(edit KeyEdit) error {
	current, registered := t.Keys.Get(edit.Name)
	switch {
	case registered && !edit.Replaces:
		return Refuse(RuleRegistered, "%s is registered already", t.v.Author)
	case edit.Replaces && (!registered || current != edit.Old):
		return Refuse(RuleOutdated, "the key of %s has changed since this branch began", edit.Name)
	}
	// A key that left and returned within one block would leave no trace to void a slip.
	if before, _ := t.treeKeys.Get(edit.Name); t.Policy.Slips && before != current {
		return Refuse(RuleOutdated, "the key of %s has changed in this very block", edit.Name)
	}
	owner, _ := t.Keys.NameOf(edit.New)
	if err := checkKey(edit.Name, edit.New, owner); err != nil {
		return err
	}
	t.v.Author = t.Keys.Spelling(edit.Name)
	t.v.Claims = t.Unbound(edit.Name) && (t.Policy.HasForge() || !edit.Replaces)
	if t.author.ID > 0 && (t.v.Claims || !t.Accounts.Has(edit.Name)) {
		if err := t.bind(); err != nil {
			return err
		}
	}
	switch {
	case !t.Keys.With(edit.Name, edit.New).fits(keyWidth, FormatKeys):
		return Refuse(RuleTooLarge, "the list of keys would pass %d bytes", MaxListSize)
	case t.v.Claims && t.v.Kind == KindRotate: // which does not sign the account that it would bind
		return t.refuseUnbound(t.v.Author)
	case t.v.Claims && t.v.Key.NamesCoin():
		return Refuse(RuleNotPaid, "%s was paid before the ledger moved, and a login here does not show whose that name was", t.v.Author)
	case t.v.Kind == KindRecover && !t.Policy.KeyRecovery:
		return Refuse(RuleNoRecovery, "the old key did not sign, and this ledger's policy forbids recovering a lost one")
	case t.v.Kind == KindRecover:
		return t.limitRecoveredKey()
	case t.v.Key.NamesCoin():
		if err := t.checkPaid(t.v.Key.Coin); err != nil {
			return err
		}
	}
	return t.claimDeposits()
}

// limitRecoveredKey keeps a recovered key from deciding over other people's
// coins: those of a fund, and those of a bounty that is open already.
func (t *trial) limitRecoveredKey() error {
	if t.Policy.Rules < Rules2 {
		return nil
	}
	if err := t.suspendSigner(); err != nil {
		return err
	}
	return t.countRecovery()
}

// checkPaid judges the coin that spares a registration its vote. Nobody can
// spend without a key, so the coin stays until the registration lands or the coin is due back.
func (t *trial) checkPaid(id utxo.Hash) error {
	coin, unspent, err := t.Coin(id)
	switch {
	case err != nil:
		return err
	case !unspent:
		return Refuse(RuleNotPaid, "it names the coin %s, and the ledger has no such coin", id)
	case !SameName(coin.Owner, t.v.Author):
		return Refuse(RuleNotPaid, "it names the coin %s, which belongs to %s and not to %s", id, coin.Owner, t.v.Author)
	}
	return nil
}

// readKeyBody settles the kind. A replacement is a rotation if the old key
// claims to have signed it, and else a recovery.
func (t *trial) readKeyBody(edit KeyEdit) error {
	want := &txbody.KeyChange{Action: txbody.Register, Username: edit.Name, Key: edit.New}
	if edit.Replaces {
		t.v.Kind, want.Action = KindRecover, txbody.Recover
	}
	t.v.Key = want
	got, err := txbody.ParseKeyChange(t.p.Body)
	if errors.Is(err, txbody.ErrNoBody) {
		return nil
	} else if err != nil {
		return refuseBody(err)
	}
	if edit.Replaces && got.Action == txbody.Rotate {
		t.v.Kind, want.Action = KindRotate, txbody.Rotate
		want.After, want.Signature = got.After, got.Signature
	}
	if !edit.Replaces && t.Policy.PaidRegistration {
		want.Coin = got.Coin // elsewhere it counts for nothing, and is not recorded
	}
	switch {
	case edit.Replaces && got.Action == txbody.Register:
		return Refuse(RuleRegistered, "the body asks for a registration, but %s has a key already", edit.Name)
	case got.Action != want.Action:
		return Refuse(RuleBody, "the body says %s, but the change is a %s", got.Action, want.Action)
	case !SameName(got.Username, edit.Name) || got.Key != edit.New:
		return Refuse(RuleBody, "USERNAME and PUBLIC_KEY in the body are not the entry that it sets in %s", KeysPath)
	}
	return nil
}

// checkKeyCommit keeps a branch from carrying someone else's key change, which
// the forge would show as merged though it never took effect. A list that
// cannot be read may pass as a typing error, if it is not much longer.
func (t *trial) checkKeyCommit(commit object.ID, c object.Change, final object.File) error {
	const typing = 4096
	refusal := Refuse(RuleCommits, "its commit %s changes more of %s than the entry of %s", commit.Short(), KeysPath, t.v.Author)
	size, errSize := t.size(c.New)
	finalSize, errFinal := t.size(final)
	if err := errors.Join(errSize, errFinal); err != nil {
		return err
	} else if size > 2*finalSize+typing {
		return refusal
	}
	before, errBefore := readKeys(t.objects, c.Old)
	after, errAfter := readKeys(t.objects, c.New)
	for _, err := range []error{errBefore, errAfter} {
		if _, broken := errors.AsType[*BrokenError](err); err != nil && !broken {
			return err
		}
	}
	if errBefore != nil || errAfter != nil {
		return nil
	}
	for name, key := range after.All() {
		if old, _ := before.Get(name); old != key && !SameName(name, t.v.Author) {
			return refusal
		}
	}
	return nil
}

func (t *trial) checkKeyKept(after string, edit KeyEdit) error {
	kept, err := t.keptSince(after, KeysPath, func(f object.File) (bool, error) {
		keys, err := readKeys(t.objects, f)
		if _, broken := errors.AsType[*BrokenError](err); broken {
			return false, nil // a list from before adoption, which shows nobody's key
		}
		key, _ := keys.Get(edit.Name)
		return key == edit.Old, err
	})
	if err == nil && !kept {
		return Refuse(RuleReplay, "it was signed after the commit %.12s, and the ledger has no such commit since which the key of %s has stayed the same",
			after, t.v.Author)
	}
	return err
}

// checkKey judges a key for name. Owner is who has it already, if anyone.
func checkKey(name string, key txbody.PublicKey, owner string) error {
	if err := key.Check(); err != nil {
		return Refuse(RuleWeakKey, "the key for %s cannot be used: %v", name, err)
	}
	if owner != "" {
		return Refuse(RuleKeyTaken, "the key for %s is already that of %s", name, owner)
	}
	return nil
}

// CheckKeys returns a refusal unless each key of a list could be registered.
func CheckKeys(keys Keys) error {
	owners := make(map[txbody.PublicKey]string, keys.Len())
	for name, key := range keys.All() {
		if err := checkKey(name, key, owners[key]); err != nil {
			return err
		}
		owners[key] = name
	}
	return nil
}

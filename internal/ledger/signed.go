package ledger

import (
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Claim says that someone signed a message.
type Claim struct {
	What      string // "the transfer", "the vote"
	Signer    string
	Key       txbody.PublicKey
	NewKey    bool // Key is one that the signer asks for, and not the registered one
	Message   []byte
	Signature txbody.Signature
}

// Check returns a refusal unless the claim is true.
func (c Claim) Check() error {
	switch {
	case txbody.Verify(c.Key, c.Message, c.Signature):
		return nil
	case c.NewKey:
		return Refuse(RuleSignature, "the signature on %s does not match the new key of %s", c.What, c.Signer)
	}
	return Refuse(RuleSignature, "the signature on %s does not match the key registered for %s", c.What, c.Signer)
}

// Verify checks a signature now, or hands it to Defer.
func (c Court) Verify(claim Claim) error {
	if c.Defer != nil {
		c.Defer(claim)
		return nil
	}
	return claim.Check()
}

func (t *trial) checkFrom(from string) error {
	if !SameName(from, t.v.Author) {
		return Refuse(RuleAuthor, "FROM is %s, but the author is %s", from, t.v.Author)
	}
	return nil
}

// checkSigned requires the signature of the author's registered key.
func (t *trial) checkSigned(what string, message []byte, signature txbody.Signature) error {
	key, ok := t.Keys.Get(t.v.Author)
	if !ok {
		if err := t.excuse(refuseKeyless(t.v.Author)); err != nil {
			return err
		}
	}
	return t.Verify(Claim{What: what, Signer: t.v.Author, Key: key, Message: message, Signature: signature})
}

func refuseKeyless(name string) error { return Refuse(RuleNoKey, "%s has no key on this ledger", name) }

func (t *trial) checkLedger(signedFor string) error {
	id, err := t.LedgerID()
	if err == nil && id != signedFor {
		return Refuse(RuleLedgerID, "it was signed for the ledger %s, and this is %s", signedFor, id)
	}
	return err
}

// keptSince reports whether main's line has the commit after, and every version
// of a file from there to the tip is as kept wants it. A signature that names
// such a commit is void once what it replaces has changed, even if that returns.
func (t *trial) keptSince(after, path string, kept func(object.File) (bool, error)) (bool, error) {
	var seen *object.File
	same := true
	for v, err := range t.history.Versions(path) {
		if err != nil {
			return false, err
		}
		if same && (seen == nil || v.File != *seen) {
			if same, err = kept(v.File); err != nil {
				return false, err
			}
			seen = &v.File
		}
		if v.Commit.String() == after {
			return same, nil
		}
		if !same && !t.rebased {
			return false, nil
		}
	}
	return t.excuseLostCommit()
}

// excuseLostCommit decides on a slip that names a commit which main's line lacks.
// A rebase gives the commits that it moves new ids, and the old ones stay in no
// clone. So in a rebased block the slip passes, unless it has landed before, which
// is what naming a commit is there to prevent.
func (t *trial) excuseLostCommit() (bool, error) {
	if !t.rebased {
		return false, nil
	}
	landed, err := t.history.HoldsSlip(t.v.ID)
	if err != nil || landed {
		return false, err
	}
	t.v.LostCommit = true
	return true, nil
}

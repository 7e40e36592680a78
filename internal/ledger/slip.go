package ledger

import (
	"errors"
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Posting is a slip as it comes before the judge.
type Posting struct {
	Slip *txbody.Slip
	// By is the account that posted it. With no forge there is none.
	By Account
	// At is the date of the block that would hold it.
	At time.Time
	// Rebased says that git has moved that block onto another parent. The commit
	// that the slip names may then have been moved too, and have lost its id.
	Rebased bool
	// Picked is the coins that the block has picked for the slip, sorted. See [Kind.PicksCoins].
	Picked []utxo.Hash
}

// ReadSlip returns the slip in a text, or a refusal.
func ReadSlip(text string) (*txbody.Slip, error) {
	slip, err := txbody.ParseSlip(text)
	if err == nil {
		return slip, nil
	}
	if errors.Is(err, txbody.ErrTooLong) {
		return nil, Refuse(RuleTooLarge, "%v", err).ofSlip("")
	}
	r := Refuse(RuleBody, "the slip cannot be read: %v", err).ofSlip("")
	if errors.Is(err, txbody.ErrSlipKind) {
		r.cause = err
		r.Hint = "this ledger's policy allows no such kind; write the slip again with the tools that the ledger uses"
	}
	return nil, r
}

// SlipID returns the proposal id of a slip. It covers all that is signed and
// not the signature, since one message can have many.
func SlipID(slip *txbody.Slip) utxo.Hash {
	return proposalID(Kind(slip.Kind), string(slip.Message()))
}

// JudgeSlip is [Judge] for a slip.
func JudgeSlip(s *State, p Posting) (*Verdict, error) { return Court{}.JudgeSlip(s, p) }

// JudgeSlip is like the function [JudgeSlip].
func (c Court) JudgeSlip(s *State, p Posting) (*Verdict, error) {
	v := &Verdict{Kind: Kind(p.Slip.Kind), Poster: p.By, Slip: p.Slip}
	t := &trial{
		Court:   c,
		State:   s,
		author:  p.By,
		v:       v,
		message: p.Slip.Message(),
		rebased: p.Rebased,
		picked:  p.Picked,
		at:      p.At,
	}
	v.ID = proposalID(v.Kind, string(t.message))
	err := t.slip(p.Slip)
	if r := AsRefusal(err); r != nil {
		return nil, r.ofSlip(v.Kind)
	}
	if err != nil {
		return nil, err
	}
	return v, nil
}

// slip checks what every slip must meet, and then asks the judge of its kind.
func (t *trial) slip(slip *txbody.Slip) error {
	rules, known := kinds[t.v.Kind]
	if !known {
		return t.refuseSlip(slip)
	}
	// A move must not depend on the home that it leaves, so keys alone can carry it.
	t.v.Filed = t.author.ID == 0 && t.Policy.HasForge() && t.Policy.IsMove(slip)
	if !t.Policy.Slips && !t.v.Filed {
		return Refuse(RuleRoad, "this ledger's policy takes no slips")
	}
	if t.Policy.Rules < rules.since {
		return Refuse(RuleRules, "a slip of the kind %s needs rules %d, and this ledger has rules %d", slip.Kind, rules.since, t.Policy.Rules)
	}
	if t.at.Unix() > slip.Expires.Unix() {
		return Refuse(RuleExpired, "it expired at %s", slip.Expires.Format(time.RFC3339))
	}
	if err := t.checkLedger(slip.LedgerID); err != nil {
		return err
	}
	if err := t.Policy.CheckName(slip.From); err != nil {
		return Refuse(RuleBody, "FROM: %v", err)
	}
	t.v.Author = t.Keys.Spelling(slip.From)
	if rules.signer != registeredKeyFromNewAccount {
		if err := t.checkPoster(slip.From); err != nil {
			return err
		}
	}
	return rules.judgeSlip(t, slip)
}

// checkPoster requires that the author's own account posted a slip. Where no
// forge vouches for accounts, it requires that none is claimed.
func (t *trial) checkPoster(from string) error {
	if !t.Policy.HasForge() || t.v.Filed {
		if t.author.ID != 0 {
			return Refuse(RuleAuthor, "it names an account id, and this ledger has no forge to vouch for one")
		}
		return nil
	}
	if err := t.identify(); err != nil {
		return err
	}
	return t.checkFrom(from)
}

// refuseSlip is the judge of a kind that no slip may have.
func (t *trial) refuseSlip(slip *txbody.Slip) error {
	return Refuse(RuleBody, "no slip has the kind %.20q", slip.Kind)
}

// signForPayer requires that the author has signed a slip, and signs for its fund if it names one.
func (t *trial) signForPayer(slip *txbody.Slip) error {
	if slip.Fund != "" {
		if _, err := t.signFor(slip.Fund); err != nil {
			return err
		}
	}
	return t.checkSlipSigned(slip)
}

// checkSlipSigned requires that the author's registered key signed a slip.
func (t *trial) checkSlipSigned(slip *txbody.Slip) error {
	return t.checkSigned("the slip", t.message, slip.Signature)
}

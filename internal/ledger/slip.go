package ledger

import (
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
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
}

// ReadSlip returns the slip in a text, or a refusal.
func ReadSlip(text string) (*txbody.Slip, error) {
	slip, err := txbody.ParseSlip(text)
	if err == nil {
		return slip, nil
	}
	r := Refuse(RuleBody, "the slip cannot be read: %v", err)
	switch {
	case errors.Is(err, txbody.ErrTooLong):
		r = Refuse(RuleTooLarge, "%v", err)
	case errors.Is(err, txbody.ErrSlipKind):
		r.cause = fmt.Errorf("%w: %w", err, ErrUpgrade)
		r.Message = r.cause.Error()
	}
	return nil, r.ofSlip("")
}

// SlipID returns the proposal id of a slip. It covers all that is signed and
// not the signature, since one message can have many.
func SlipID(slip *txbody.Slip) utxo.Hash { return proposalID(Kind(slip.Kind), string(slip.Message())) }

// JudgeSlip is [Judge] for a slip.
func JudgeSlip(s *State, p Posting) (*Verdict, error) { return Court{}.JudgeSlip(s, p) }

// JudgeSlip is like the function [JudgeSlip].
func (c Court) JudgeSlip(s *State, p Posting) (*Verdict, error) {
	t := &trial{Court: c, State: s, author: p.By, v: &Verdict{Kind: Kind(p.Slip.Kind), Slip: p.Slip}}
	err := t.slip(p.Slip, p.At)
	if r := AsRefusal(err); r != nil {
		return nil, r.ofSlip(t.v.Kind)
	} else if err != nil {
		return nil, err
	}
	return t.v, nil
}

// slip checks what only a slip has, and hands its content to the rules that a
// pull request meets too.
func (t *trial) slip(slip *txbody.Slip, at time.Time) error {
	// A move must not depend on the home that it leaves, so keys alone can carry it.
	t.v.Filed = t.author.ID == 0 && t.Policy.HasForge() && t.Policy.IsMove(slip)
	switch {
	case !t.Policy.Slips && !t.v.Filed:
		return Refuse(RuleRoad, "this ledger's policy takes no slips")
	case at.Unix() > slip.Expires.Unix():
		return Refuse(RuleExpired, "it expired at %s", slip.Expires.Format(time.RFC3339))
	}
	if err := t.checkLedger(slip.LedgerID); err != nil {
		return err
	}
	if err := t.Policy.CheckName(slip.From); err != nil {
		return Refuse(RuleBody, "FROM: %v", err)
	}
	if slip.Kind == txbody.SlipBind {
		return t.bindSlip(slip)
	}
	if t.v.Author = t.Keys.Spelling(slip.From); t.Policy.HasForge() && !t.v.Filed {
		if err := t.identify(); err != nil {
			return err
		}
	} else if t.author.ID != 0 {
		return Refuse(RuleAuthor, "it names an account id, and this ledger has no forge to vouch for one")
	}
	if err := t.checkFrom(slip.From); err != nil {
		return err
	}
	switch slip.Kind {
	case txbody.SlipTransfer:
		if slip.Fund != "" {
			if _, err := t.signFor(slip.Fund); err != nil {
				return err
			}
		}
		return t.pay(slip.Transfer(), t.writeCoins)
	case txbody.SlipFundCreate, txbody.SlipFundEdit:
		return t.fundSlip(slip)
	case txbody.SlipPolicy:
		return t.policySlip(slip)
	default:
		return t.keySlip(slip)
	}
}

// writeCoins makes the files that a pull request would have brought.
func (t *trial) writeCoins(*txbody.Transfer) error {
	t.v.edits = make([]object.Edit, 0, len(t.v.Inputs)+len(t.v.Outputs))
	for _, c := range t.v.Inputs {
		t.v.edits = append(t.v.edits, object.Edit{Path: t.Policy.Format.CoinPath(c.ID)})
	}
	for _, c := range t.v.Outputs {
		data, err := utxo.Format(c)
		if err != nil {
			return err
		}
		t.v.edits = append(t.v.edits, object.Edit{Path: t.Policy.Format.CoinPath(c.ID), Data: data})
	}
	return nil
}

func (t *trial) keySlip(slip *txbody.Slip) error {
	t.v.Key = slip.KeyChange()
	if !t.Policy.PaidRegistration {
		t.v.Key.Coin = utxo.Hash{}
	}
	edit := KeyEdit{Name: slip.From, New: slip.Key}
	if t.v.Kind != KindRegister {
		if edit.Old, edit.Replaces = t.Keys.Get(slip.From); !edit.Replaces {
			return refuseKeyless(slip.From)
		}
	}
	if err := t.setKey(edit); err != nil {
		return err
	}
	t.v.ID = SlipID(slip)
	claim := Claim{What: "the slip", Signer: t.v.Author, Key: edit.Old, Message: slip.Message(), Signature: slip.Signature}
	if t.v.Kind != KindRotate {
		claim.Key, claim.NewKey = edit.New, true
	}
	if err := t.Verify(claim); err != nil || !edit.Replaces {
		return err
	}
	return t.checkKeyKept(slip.After, edit)
}

func (t *trial) policySlip(slip *txbody.Slip) error {
	t.v.ID = SlipID(slip)
	if err := t.checkSigned("the slip", slip.Message(), slip.Signature); err != nil {
		return err
	}
	next, err := ParsePolicy([]byte(slip.Policy))
	if err != nil {
		return blame(RulePolicyFile, &BrokenError{"POLICY", err})
	}
	if err := t.checkPolicyKept(slip.After, "the policy", func(then Policy) bool { return then.Differences(t.Policy) == nil }); err != nil {
		return err
	}
	if next.Funds == nil {
		next.Funds = t.Policy.Funds // so that their signers cannot outdate a vote on the policy
	}
	if err := next.checkFunds(); err != nil {
		return Refuse(RulePolicyFile, "%v", err)
	}
	if err := t.setPolicy(next); err != nil {
		return err
	}
	if t.Policy.Differences(next) == nil {
		return Refuse(RuleEmpty, "it changes nothing in the policy")
	}
	return t.writePolicy(next)
}

// writePolicy is writeCoins for policy.json.
func (t *trial) writePolicy(next Policy) error {
	data := FormatPolicy(next)
	if len(data) > MaxListSize {
		return Refuse(RuleTooLarge, "%s would pass %d bytes", PolicyPath, MaxListSize)
	}
	t.v.edits = append(t.v.edits, object.Edit{Path: PolicyPath, Data: data})
	return nil
}

// checkPolicyKept requires that some part of the policy file has stayed the same since a commit.
func (t *trial) checkPolicyKept(after, part string, same func(then Policy) bool) error {
	kept, err := t.keptSince(after, PolicyPath, func(f object.File) (bool, error) {
		if !f.Exists() {
			return same(DefaultPolicy()), nil
		}
		then, err := ReadFile(t.objects, PolicyPath, f, MaxListSize, ParsePolicy)
		return same(then), err
	})
	if err == nil && !kept {
		return Refuse(RuleOutdated, "%s has changed since the commit %.12s at which this was signed, or the ledger has no such commit", part, after)
	}
	return err
}

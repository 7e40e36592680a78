package ledger

import (
	"errors"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// policySlip judges a new policy that came as a slip.
func (t *trial) policySlip(slip *txbody.Slip) error {
	if err := t.checkSlipSigned(slip); err != nil {
		return err
	}
	next, errRead := ParsePolicy([]byte(slip.Policy))
	if errRead != nil {
		errRead = &BrokenError{"POLICY", errRead}
	}
	if errRead != nil && !errors.Is(errRead, ErrUpgrade) {
		return blame(RulePolicyFile, errRead)
	}
	unchanged := func(then Policy) bool { return then.Differences(t.Policy) == nil }
	if err := t.checkPolicyKept(slip.After, "the policy", unchanged); err != nil {
		return err
	}
	if errRead != nil {
		return t.refuseUnread(errRead)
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

// writePolicy makes the policy.json that a pull request would have brought.
func (t *trial) writePolicy(next Policy) error {
	data := FormatPolicy(next)
	if len(data) > MaxPolicySize {
		return Refuse(RuleTooLarge, "%s would pass %d bytes", PolicyPath, MaxPolicySize)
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
		then, err := ReadPolicy(t.objects, f)
		return same(then), err
	})
	if err == nil && !kept {
		return Refuse(RuleOutdated,
			"%s has changed since the commit %.12s at which this was signed, or the ledger has no such commit", part, after)
	}
	return err
}

package ledger

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Fund is an account with signers and a threshold in place of a key.
//
// Funds stand in policy.json, which no change can touch and which makes earlier
// tools ask for an upgrade. They are no part of what a vote on the policy decides.
type Fund struct {
	Name      string   `json:"name"`
	Signers   []string `json:"signers"`
	Threshold int      `json:"threshold"`
	// Unconfirmed lists the signers whose keys have been recovered since the last edit.
	Unconfirmed []string `json:"unconfirmed,omitempty"`
}

// Account returns the name under which the fund holds coins.
func (f Fund) Account() string { return utxo.FundPrefix + f.Name }

// Has reports whether a name is among the signers.
func (f Fund) Has(name string) bool { return containsName(f.Signers, name) }

func containsName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(listed string) bool { return SameName(listed, name) })
}

// Fund finds a fund by its account, such as fund/treasury, in any letter case.
func (p Policy) Fund(account string) (Fund, bool) {
	for _, f := range p.Funds {
		if SameName(f.Account(), account) {
			return f, true
		}
	}
	return Fund{}, false
}

// CanSpend reports whether an account has a key, or is a fund.
func (r *Registers) CanSpend(account string) bool {
	_, isFund := r.Policy.Fund(account)
	return isFund || r.Keys.Has(account)
}

// AwaitsKey reports whether an account is a person's name that has no key.
func (r *Registers) AwaitsKey(account string) bool {
	return !utxo.IsFund(account) && !utxo.IsBounty(account) && !r.Keys.Has(account)
}

// Spelling returns an account's name as it was registered or created, or
// unchanged if it was not.
func (r *Registers) Spelling(account string) string {
	if f, ok := r.Policy.Fund(account); ok {
		return f.Account()
	}
	return r.Keys.Spelling(account)
}

func (p Policy) checkFunds() error {
	switch {
	case len(p.Funds) > 0 && !p.Slips:
		return errors.New("funds needs slips, since nothing else can spend their coins")
	case len(p.Funds) > MaxFunds:
		return fmt.Errorf("a ledger has at most %d funds", MaxFunds)
	}
	var names []string
	for _, f := range p.Funds {
		switch n := len(f.Signers); {
		case n == 0 || n > MaxSigners:
			return fmt.Errorf("a fund has from 1 to %d signers, and %.50q has %d", MaxSigners, f.Name, n)
		case f.Threshold < 1 || f.Threshold > n:
			return fmt.Errorf("the threshold of %.50q must be from 1 to its %d signers, not %d", f.Name, n, f.Threshold)
		}
		if err := checkList("signers", f.Signers, p.CheckName); err != nil {
			return err
		}
		if err := p.checkUnconfirmed(f); err != nil {
			return err
		}
		names = append(names, f.Name)
	}
	return checkList("funds", names, utxo.CheckLogin)
}

// checkExists refuses an owner who is a fund that the policy does not have.
// Whoever made one of that name later would get the coins. It refuses any bounty,
// since only a pledge can give one a coin.
func (p Policy) checkExists(owner string) error {
	if utxo.IsBounty(owner) {
		return Refuse(RuleNoBounty, "there is no %s on this ledger", owner)
	}
	if !utxo.IsFund(owner) {
		return nil
	}
	if _, exists := p.Fund(owner); !exists {
		return Refuse(RuleNoFund, "there is no %s on this ledger", owner)
	}
	return nil
}

// signFor requires that the author signs for a fund, and returns it.
func (t *trial) signFor(name string) (Fund, error) {
	f, exists := t.Policy.Fund(utxo.FundPrefix + name)
	switch {
	case !exists:
		return Fund{}, t.Policy.checkExists(utxo.FundPrefix + name)
	case !f.Has(t.v.Author):
		return Fund{}, Refuse(RuleNotSigner, "%s is no signer of %s", t.v.Author, f.Account())
	case f.IsUnconfirmed(t.v.Author):
		return Fund{}, Refuse(RuleUnconfirmed, "the key of %s was recovered, and %s has not confirmed it", t.v.Author, f.Account())
	}
	t.v.Fund = &f
	return f, nil
}

// fundSlip creates a fund, or gives one other signers or another threshold.
func (t *trial) fundSlip(slip *txbody.Slip) error {
	if err := t.checkSlipSigned(slip); err != nil {
		return err
	}
	want, next := Fund{Name: slip.Fund, Threshold: slip.Threshold}, t.Policy
	for _, name := range slip.Signers {
		want.Signers = append(want.Signers, t.Keys.Spelling(name))
	}
	next.Funds = slices.Clone(next.Funds)
	switch i := slices.IndexFunc(next.Funds, func(f Fund) bool { return SameName(f.Name, want.Name) }); {
	case t.v.Kind == KindFundEdit:
		if err := t.checkEdit(slip.After, &want); err != nil {
			return err
		}
		next.Funds[i] = want
	case i >= 0:
		return Refuse(RuleFund, "%s exists already", next.Funds[i].Account())
	default:
		next.Funds = append(next.Funds, want)
	}
	if err := errors.Join(next.checkFunds(), next.checkVoters(t.Keys)); err != nil {
		return Refuse(RuleFund, "%v", err)
	}
	if size := len(FormatPolicy(next)); size > MaxListSize && size > len(FormatPolicy(t.Policy)) {
		return Refuse(RuleTooLarge, "its signers would take %s past %d bytes", PolicyPath, MaxListSize)
	}
	t.v.Policy = &next
	t.v.NextFund = &want
	return t.writePolicy(next)
}

func (t *trial) checkEdit(after string, want *Fund) error {
	now, err := t.signFor(want.Name)
	if err != nil {
		return err
	}
	want.Name = now.Name
	if reflect.DeepEqual(*want, now) {
		return Refuse(RuleEmpty, "%s has those signers and that threshold already", now.Account())
	}
	unchanged := func(then Policy) bool {
		f, _ := then.Fund(now.Account())
		return reflect.DeepEqual(f, now)
	}
	if err := t.checkPolicyKept(after, now.Account(), unchanged); err != nil {
		return err
	}
	return t.checkNewSignersKept(after, now, *want)
}

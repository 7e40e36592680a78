package ledger

import (
	"errors"
	"fmt"
	"time"
)

// A RuleSet is the policy field "rules". Each set keeps all of the one before
// it, and adds to it. A ledger never goes back to an earlier set.
type RuleSet int

// The rule sets.
const (
	// Rules1 knows coins and no payments. A wallet picks the coins that it spends.
	Rules1 RuleSet = 1
	// Rules2 adds payments by id, bounties and the return of unclaimed coins. It
	// keeps a recovered key from signing for a fund.
	Rules2 RuleSet = 2
)

// IsZero keeps the default out of policy.json.
func (r RuleSet) IsZero() bool { return r == Rules1 }

// PaysByID reports whether the ledger takes pay and void slips.
func (p Policy) PaysByID() bool { return p.Rules >= Rules2 }

// Under returns the policy with a rule set, and with all that the set needs.
func (p Policy) Under(rules RuleSet) Policy {
	p.Rules = rules
	if rules >= Rules2 {
		p.Format = Format2
		p.AutoMerge = true
		p.Slips = true
	}
	return p
}

func (p Policy) checkRules() error {
	switch {
	case p.Rules < Rules1:
		return errors.New("rules must be 1 or 2")
	case p.Rules > Rules2:
		return fmt.Errorf("unknown rules %d: %w", p.Rules, ErrUpgrade)
	case p.Rules == Rules2 && (!p.Slips || p.Format != Format2):
		return errors.New("rules 2 needs slips and format 2")
	}
	return p.checkUnclaimedDays()
}

func (p Policy) checkUnclaimedDays() error {
	switch {
	case p.UnclaimedDays < 0 || p.UnclaimedDays > MaxEscrowDays:
		return fmt.Errorf("unclaimed_days must be from 1 to %d, or 0 for never", MaxEscrowDays)
	case p.UnclaimedDays > 0 && p.Rules < Rules2:
		return errors.New("unclaimed_days needs rules 2")
	}
	return nil
}

const day = 24 * time.Hour

// Unclaimed returns how long a payment to a name with no key waits before it returns, or 0 if for ever.
func (p Policy) Unclaimed() time.Duration { return time.Duration(p.UnclaimedDays) * day }

// changeRules judges the rule set of the next policy.
func (t *trial) changeRules(next Policy) error {
	if next.Rules < t.Policy.Rules {
		return Refuse(RuleRules, "a ledger cannot go back from rules %d to %d", t.Policy.Rules, next.Rules)
	}
	if t.Policy.PaysByID() || !next.PaysByID() {
		return nil
	}
	// Until now those paths were anyone's to write, and a file there would pass for the ledger's own.
	taken, err := t.takenRules2Dir()
	if err != nil {
		return err
	}
	for _, c := range t.v.Files {
		if next.AreaOf(c.Path) != AreaOf(c.Path) {
			taken = c.Path
		}
	}
	if taken != "" {
		r := Refuse(RuleRules, "rules 2 needs the path %.120q for itself, and the repository has something there", taken)
		r.Hint = "rename or remove it first, and then propose the rules again"
		return r
	}
	return nil
}

// takenRules2Dir returns a name at the top of the state's tree that is a folder of
// rules 2, or that a Windows or macOS disk would take for one. If there is none, it returns "".
func (s *State) takenRules2Dir() (string, error) {
	names, err := s.objects.Names(s.tree)
	if err != nil {
		return "", err
	}
	for _, name := range names {
		if collidesWithRules2(name) {
			return name, nil
		}
	}
	return "", nil
}

package utxo

import (
	"fmt"
	"strings"
)

// FundPrefix begins the name of a fund, an account that several people share.
// No login has a slash, so neither can pass for the other.
const FundPrefix = "fund/"

// IsFund reports whether an owner is a fund, and not a login.
func IsFund(owner string) bool { return strings.HasPrefix(owner, FundPrefix) }

// BountyPrefix begins the name of a bounty, an account that holds pledges in
// escrow. BountyIDDigits lower-case hex digits follow it.
const (
	BountyPrefix   = "bounty/"
	BountyIDDigits = 32
)

// IsBounty reports whether an owner is a bounty.
func IsBounty(owner string) bool { return strings.HasPrefix(owner, BountyPrefix) }

// ShortOwner returns an owner as people read it: a bounty with the first twelve
// digits of its id, and any other as it is.
func ShortOwner(owner string) string {
	if !IsBounty(owner) {
		return owner
	}
	return owner[:min(len(owner), len(BountyPrefix)+12)]
}

// CheckOwner reports an error unless s can own a coin: a name that passes
// [CheckName], [FundPrefix] and one that passes [CheckLogin], or a bounty.
func CheckOwner(s string) error {
	if name, ok := strings.CutPrefix(s, FundPrefix); ok {
		return CheckLogin(name)
	}
	if id, ok := strings.CutPrefix(s, BountyPrefix); ok {
		if len(id) != BountyIDDigits || strings.Trim(id, "0123456789abcdef") != "" {
			return fmt.Errorf("%.50q is not a bounty: %s and %d lower-case hex digits", s, BountyPrefix, BountyIDDigits)
		}
		return nil
	}
	return CheckName(s)
}

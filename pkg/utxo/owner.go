package utxo

import "strings"

// FundPrefix begins the name of a fund, an account that several people share.
// No login has a slash, so neither can pass for the other.
const FundPrefix = "fund/"

// IsFund reports whether an owner is a fund, and not a login.
func IsFund(owner string) bool { return strings.HasPrefix(owner, FundPrefix) }

// CheckOwner reports an error unless s can own a coin: a name that passes
// [CheckName], or [FundPrefix] and one that passes [CheckLogin].
func CheckOwner(s string) error {
	if name, ok := strings.CutPrefix(s, FundPrefix); ok {
		return CheckLogin(name)
	}
	return CheckName(s)
}

package utxo

import "fmt"

const maxLogin = 39

// CheckLogin reports an error unless s is a login: up to 39 ASCII letters,
// digits, hyphens and underscores, the first a letter or digit. That is wider
// than GitHub's rule for new accounts, since old and managed ones break it.
//
// Logins that differ only in letter case name one account.
func CheckLogin(s string) error {
	ok := s != "" && len(s) <= maxLogin
	for i := 0; ok && i < len(s); i++ {
		c := s[i]
		ok = 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || i > 0 && (c == '-' || c == '_')
	}
	if !ok {
		return fmt.Errorf("%.50q is not a login: up to %d ASCII letters, digits and hyphens", s, maxLogin)
	}
	return nil
}

package utxo

import (
	"fmt"
	"strings"
)

const (
	maxLogin = 39
	maxName  = 40
)

// CheckLogin reports an error unless s is a login: up to 39 ASCII letters,
// digits, hyphens and underscores, the first a letter or digit. That is wider
// than GitHub's rule for new accounts, since old and managed ones break it.
//
// Logins that differ only in letter case name one account.
func CheckLogin(s string) error {
	if len(s) > maxLogin || !isWord(s, "-_") {
		return fmt.Errorf("%.50q is not a login: up to %d ASCII letters, digits and hyphens", s, maxLogin)
	}
	return nil
}

// CheckName is [CheckLogin] for any forge. Gitea and Forgejo also allow a 40th
// character, and single dots within. Whether a ledger takes those is for its
// policy to say.
func CheckName(s string) error {
	switch {
	case len(s) <= maxName && isWord(s, "-_.") && !strings.Contains(s+".", ".."):
		return nil
	case strings.Contains(s, "."):
		return fmt.Errorf("%.50q is not a login: up to %d ASCII letters, digits and hyphens, with single dots between them where the forge allows that", s, maxName)
	}
	return CheckLogin(s)
}

// isWord reports whether s is a letter or digit, and then more of those or marks.
func isWord(s, marks string) bool {
	for i := range len(s) {
		if c := s[i]; (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && (c < '0' || c > '9') && (i == 0 || strings.IndexByte(marks, c) < 0) {
			return false
		}
	}
	return s != ""
}

package payout

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var profile = regexp.MustCompile(`(?i)^<?(?:https?://)?(?:www\.)?github\.com/(?:sponsors/)?([\w-]+)/?(?:\?[\w=&-]*)?>?$`)

// ParseLogin reads a recipient, written as bob, as @bob, or as the address of a
// profile on GitHub or a Markdown link to one.
func ParseLogin(s string) (string, error) {
	s = bare(s)
	label := ""
	if m := link.FindStringSubmatch(s); m != nil && m[0] == s {
		label, s = strings.TrimPrefix(bare(m[1]), "@"), m[2]
		if !profile.MatchString(s) {
			return "", fmt.Errorf("the link to %.60q is not to a profile on GitHub; write the login", s)
		}
	}
	login := strings.TrimPrefix(s, "@")
	if m := profile.FindStringSubmatch(s); m != nil {
		login = m[1]
	}
	switch {
	case login == "":
		return "", errors.New("the recipient is missing")
	case strings.Contains(login, "/") && strings.Contains(login, "."):
		return "", fmt.Errorf("%.60q is not the address of a profile on GitHub; write the login", login)
	case strings.ContainsAny(login[:1], "-_") && utxo.CheckLogin("a"+login[1:]) == nil:
		return "", fmt.Errorf("%q cannot be paid: a name on a ledger must begin with a letter or a digit; its owner can rename the account", login)
	case utxo.CheckLogin(label) == nil && !ledger.SameName(label, login):
		return "", fmt.Errorf("the link shows %s and leads to %.50q; write the login that is meant", label, login)
	}
	return login, utxo.CheckLogin(login)
}

func isLogin(s string) bool {
	_, err := ParseLogin(s)
	return err == nil
}

// isName reports whether s is a login, and could not be an amount.
func isName(s string) bool { return isLogin(s) && !isNumeric(s) }

// isMarked reports whether s is written as nothing but an account is.
func isMarked(s string) bool { return isLogin(s) && strings.ContainsAny(s, "@/") }

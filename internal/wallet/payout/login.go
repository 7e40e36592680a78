package payout

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var profile = text.Pattern(`(?i)^<?(?:https?://)?(?:www\.)?github\.com/(?:sponsors/)?([\w-]+)/?(?:\?[\w=&-]*)?>?$`)

// notDotted matches what has the form of a login with dots, and is far more often
// a number, a date, a version or the name of a file.
var notDotted = text.Pattern(`(?i)^v?[\d_-]+\.[\d._-]+(gtc|k)?$|\.([ct]sv|txt|md|xlsx?|ods)$`)

// ParseLogin reads a recipient, written as bob, as @bob, or as the address of a
// profile on GitHub or a Markdown link to one.
func ParseLogin(s string) (string, error) {
	s = bare(s)
	label := ""
	if m := link().FindStringSubmatch(s); m != nil && m[0] == s {
		label, s = strings.TrimPrefix(bare(m[1]), "@"), m[2]
		if !profile().MatchString(s) {
			return "", fmt.Errorf("the link to %.60q is not to a profile on GitHub; write the login", s)
		}
	}
	login := strings.TrimPrefix(s, "@")
	if m := profile().FindStringSubmatch(s); m != nil {
		login = m[1]
	}
	switch {
	case login == "":
		return "", errors.New("the recipient is missing")
	case strings.Contains(login, "/") && strings.Contains(login, "."):
		return "", fmt.Errorf("%.60q is not the address of a profile on GitHub; write the login", login)
	case strings.ContainsAny(login[:1], "-_") && utxo.CheckLogin("a"+login[1:]) == nil:
		return "", fmt.Errorf("%q cannot be paid: a name on a ledger must begin with a letter or a digit; its owner can rename the account", login)
	case login == s && notDotted().MatchString(login):
		return "", utxo.CheckLogin(login)
	case utxo.CheckLogin(label) == nil && !ledger.SameName(label, login):
		return "", fmt.Errorf("the link shows %s and leads to %.50q; write the login that is meant", label, login)
	}
	return login, utxo.CheckName(login)
}

// cutFund returns what follows "fund/", in any letter case.
func cutFund(s string) (name string, found bool) {
	s = strings.TrimPrefix(bare(s), "@")
	if n := len(utxo.FundPrefix); len(s) >= n && strings.EqualFold(s[:n], utxo.FundPrefix) {
		return s[n:], true
	}
	return s, false
}

// ParseFund reads a fund's name, with or without "fund/", and returns its account.
func ParseFund(s string) (string, error) {
	name, _ := cutFund(s)
	if utxo.CheckLogin(name) != nil {
		return "", fmt.Errorf("%.60q is not the name of a fund, which is spelled as a login is, such as treasury or dev-grants", s)
	}
	return utxo.FundPrefix + name, nil
}

var bountyAccount = text.Pattern(`^` + utxo.BountyPrefix + `[0-9a-f]{8,32}$`)

// ParseOwner is [ParseLogin] that also reads fund/NAME, and bounty/ with the first digits of an id or all of them.
func ParseOwner(s string) (string, error) {
	if account := strings.ToLower(bare(s)); bountyAccount().MatchString(account) {
		return account, nil
	}
	if _, isFund := cutFund(s); isFund {
		return ParseFund(s)
	}
	return ParseLogin(s)
}

func isLogin(s string) bool {
	_, err := ParseOwner(s)
	return err == nil
}

// isName reports whether s is a login, and could not be an amount.
func isName(s string) bool { return isLogin(s) && !isNumeric(s) }

// isMarked reports whether s is written as nothing but an account is.
func isMarked(s string) bool { return isLogin(s) && strings.ContainsAny(s, "@/") }

package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Forge is the kind of site that vouches for a ledger's logins. The policy
// names it, because account ids mean nothing on any other.
type Forge string

// The forges.
const (
	GitHub  Forge = "github"
	Gitea   Forge = "gitea" // or Forgejo
	NoForge Forge = "none"
)

var forgeNames = map[Forge]string{GitHub: "GitHub", Gitea: "Gitea or Forgejo", NoForge: "no forge"}

// ParseForge reads the name of a forge as people type it.
func ParseForge(s string) (Forge, error) {
	f := Forge(strings.Replace(Fold(s), "forgejo", string(Gitea), 1))
	if forgeNames[f] == "" {
		return "", fmt.Errorf("the forge %.20q is not github, gitea, forgejo or none; on any other host, a ledger runs with none", s)
	}
	return f, nil
}

// IsZero keeps the default out of policy.json.
func (f Forge) IsZero() bool { return f == GitHub }

// HasForge reports whether anything but keys says who someone is.
func (p Policy) HasForge() bool { return p.Forge != NoForge }

// On returns the policy with a forge, and with all that a ledger needs there.
func (p Policy) On(f Forge) Policy {
	switch p.Forge = f; f {
	case Gitea:
		p.AutoMerge, p.SignedVotes = true, true
	case NoForge:
		p.Slips, p.AutoMerge, p.TransferApproval = true, true, BySender
		p.SignedVotes, p.RegisteredRecipientsOnly, p.PaidRegistration = true, true, false
	}
	return p
}

var needsBecause = map[Forge]string{
	Gitea:   "on Gitea and Forgejo, a comment can be edited unseen and only the bot pushes",
	NoForge: "with no forge, keys are the only identity",
}

// checkRoads refuses a policy that contradicts itself, where letting one field
// override another would make the file say what is not so.
func (p Policy) checkRoads() error {
	switch {
	case forgeNames[p.Forge] == "":
		return fmt.Errorf("unknown forge %.20q: %w", p.Forge, ErrUpgrade)
	case p.Slips && !p.AutoMerge:
		return errors.New("slips needs auto_merge, since a slip has no branch for a maintainer to merge")
	case p.Moves < 0:
		return errors.New("moves cannot be below 0")
	case p.Moves > 0 && !p.Slips:
		return errors.New("a ledger that has moved needs slips, since holders bind their names with those")
	case p.Home != "" && (len(p.Home) > maxHome || !homeForm.MatchString(p.Home)):
		return fmt.Errorf("home must be a repository's web address, such as https://example.org/owner/name, of at most %d characters", maxHome)
	case p.Forge != GitHub:
		if all := p.Differences(p.On(p.Forge)); len(all) > 0 {
			return fmt.Errorf("%s, so %s must be %s", needsBecause[p.Forge], all[0].Field, all[0].New)
		}
	}
	return nil
}

const maxHome = 200

// homeForm leaves no room for a password, a query or markup.
var homeForm = regexp.MustCompile(`^https?://([a-z0-9.-]+(?::[0-9]+)?)(?:/[\w.~:-]+)+$`)

// Host returns the host of Home, with any port, or "" if the policy names none.
func (p Policy) Host() string {
	if m := homeForm.FindStringSubmatch(p.Home); m != nil {
		return m[1]
	}
	return ""
}

// Where names the ledger's home, to follow "on" or "to".
func (p Policy) Where() string {
	if p.Home == "" {
		return forgeNames[p.Forge]
	}
	return fmt.Sprintf("%s (%s)", p.Home, forgeNames[p.Forge])
}

// ErrElsewhere is wrapped by the error of [Policy.Serves].
var ErrElsewhere = errors.New("the ledger does not live here")

// Serves returns an error unless a forge at a host is the ledger's own. On a
// mirror, or at the old home, logins and ids are those of other people.
func (p Policy) Serves(f Forge, host string) error {
	if host = Fold(host); f != p.Forge || cmp.Or(p.Host(), host) != host {
		return fmt.Errorf("%w: its policy has it on %s", ErrElsewhere, p.Where())
	}
	return nil
}

// CheckName reports an error unless a name can be someone's on this ledger.
// Names outlive a move, so after one they may be those of any forge.
func (p Policy) CheckName(name string) error {
	if p.Forge == Gitea || p.Moves > 0 {
		return utxo.CheckName(name)
	}
	return utxo.CheckLogin(name)
}

// CheckOwner is [Policy.CheckName] for whoever can hold a coin.
func (p Policy) CheckOwner(owner string) error {
	if utxo.IsFund(owner) || utxo.IsBounty(owner) && p.Rules >= Rules2 {
		return utxo.CheckOwner(owner)
	}
	return p.CheckName(owner)
}

// parseKeys is [ParseKeys] with only the names that the ledger takes.
func (p Policy) parseKeys(data []byte) (Keys, error) {
	keys, err := ParseKeys(data)
	for name := range keys.All() {
		err = cmp.Or(err, p.CheckName(name))
	}
	return keys, err
}

// parseAccounts is the same for [ParseAccounts]. Only a move unbinds a name.
func (p Policy) parseAccounts(data []byte) (Accounts, error) {
	accounts, err := ParseAccounts(data)
	for name, id := range accounts.All() {
		if err = cmp.Or(err, p.CheckName(name)); err == nil && id == unbound && p.Moves == 0 {
			err = fmt.Errorf("the entry of %s: 0 is not an account id of its own", name)
		}
	}
	return accounts, err
}

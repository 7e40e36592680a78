package policyedit

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const gitHubHost = "github.com"

// wellKnown are the hosts whose kind of forge goes without saying.
var wellKnown = map[string]ledger.Forge{gitHubHost: ledger.GitHub, "codeberg.org": ledger.Gitea, "gitea.com": ledger.Gitea, "gitlab.com": ledger.NoForge}

// Move returns the policy that takes a ledger to a repository's address, on a
// kind of forge. One of the two may be empty if the other says enough.
func Move(p ledger.Policy, kind, address string) (_ ledger.Policy, err error) {
	var to ledger.Policy
	if to.Home, err = parseHome(address); err != nil {
		return p, err
	}
	known := wellKnown[to.Host()]
	if to.Forge = known; kind != "" {
		if to.Forge, err = ledger.ParseForge(kind); err != nil {
			return p, err
		}
	}
	hostNow := p.Host()
	if p.Forge == ledger.GitHub {
		hostNow = cmp.Or(hostNow, gitHubHost)
	}
	switch {
	case to.Forge == "":
		return p, hint.With(errors.New("nothing says what kind of forge the new home is"), "add --forge github, gitea or none")
	case to.HasForge() && to.Home == "":
		return p, hint.With(errors.New("the new home has no address"), "name its repository, as in `gitcoin move https://codeberg.org/club/ledger`")
	case to.HasForge() && cmp.Or(known, to.Forge) != to.Forge:
		return p, hint.With(fmt.Errorf("%s does not run as the forge %s", to.Host(), to.Forge), "leave out --forge")
	case to.Forge == p.Forge && (!to.HasForge() || to.Host() == hostNow):
		return p, hint.Refused(hint.With(fmt.Errorf("the ledger is on %s already, and its names need no new binding there", p.Where()),
			"transfer or copy the repository; if the policy has a home, change that with `gitcoin propose home=ADDRESS`"))
	}
	return ledger.ParsePolicy(ledger.FormatPolicy(p.MovedTo(to.Forge, to.Home)))
}

// parseHome takes a repository's address as a browser or git shows it. Its error
// does not repeat that, since it may hold a token.
func parseHome(address string) (string, error) {
	if address = strings.TrimSpace(address); address == "" {
		return "", nil
	} else if !strings.Contains(address, "://") {
		address = "https://" + address
	}
	if u, err := url.Parse(address); err == nil && u.User == nil {
		origin := forge.Origin(u.Scheme, strings.ToLower(u.Host))
		if origin == u.Scheme+"://www."+gitHubHost {
			origin = u.Scheme + "://" + gitHubHost
		}
		if home := forge.Home(origin, u.Path); home != "" {
			return home, nil
		}
	}
	return "", hint.With(errors.New("that is not the web address of a repository"), "write it as https://codeberg.org/club/ledger, with no login or password")
}

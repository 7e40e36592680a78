package forge

import (
	"net/url"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

// HostOf returns the host of a web address, with any port, as [ledger.Policy.Serves] takes it.
func HostOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return u.Host
}

// Origin joins a scheme and a host, less the port that the scheme implies.
func Origin(scheme, host string) string {
	return scheme + "://" + strings.TrimSuffix(host, map[string]string{"http": ":80", "https": ":443"}[scheme])
}

// Home returns a repository's address as a policy has it, or "" if none can. The
// path may be the one to clone from.
func Home(origin, path string) string {
	p := ledger.Policy{Home: origin + strings.TrimSuffix(strings.TrimRight(path, "/"), ".git")}
	if p.Host() == "" {
		return ""
	}
	return p.Home
}

package session

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// giteaVariables come in pairs: a token goes only to the server that its own pair names.
var giteaVariables = []struct{ server, token string }{
	{"GITEA_SERVER_URL", "GITEA_TOKEN"},
	{"FORGEJO_SERVER_URL", "FORGEJO_TOKEN"},
}

// giteaPath is a server's own path, if it has one, and then a repository.
var giteaPath = regexp.MustCompile(`^((?:/[\w.~-]+)*?)/([\w.-]+/[\w.-]+?)(?:\.git)?/*$`)

// GiteaHome returns the Gitea or Forgejo that the user's own settings name, or the zero Host.
func GiteaHome() (Host, error) {
	for _, pair := range giteaVariables {
		if host, err := giteaIn(pair.server); err != nil || host != (Host{}) {
			return host, err
		}
	}
	return Host{}, nil
}

func giteaIn(variable string) (Host, error) {
	value := strings.TrimSpace(os.Getenv(variable))
	if value == "" {
		return Host{}, nil
	}
	u, ok := parseServer(value)
	if !ok {
		return Host{}, hint.With(fmt.Errorf("%s names no server", variable), "write it as https://codeberg.org, with any port and path")
	}
	return giteaAt(u, strings.TrimSuffix(strings.TrimRight(u.Path, "/"), gitea.APIPath)), nil
}

func giteaAt(u *url.URL, path string) Host {
	server := forge.Origin(u.Scheme, strings.ToLower(u.Host)) + path
	return Host{server, server + gitea.APIPath}
}

// giteaToken returns the user's token for a server, or the zero Token.
func giteaToken(host Host) (token.Token, error) {
	for _, pair := range giteaVariables {
		named, err := giteaIn(pair.server)
		if err != nil {
			return token.Token{}, err
		}
		if value := os.Getenv(pair.token); named == host && strings.TrimSpace(value) != "" {
			return token.Parse(textfile.Text{Content: value}, pair.token)
		}
	}
	return token.Token{}, nil
}

func giteaTokenHint(host Host) string {
	return fmt.Sprintf("set GITEA_SERVER_URL=%s, and GITEA_TOKEN to a token from %[1]s/user/settings/applications with write:repository, write:issue and read:user", host.Server)
}

// giteaAddress reads a remote's URL as that of a repository on a Gitea. SSH does
// not tell the server's address for browsers. That is the first of those known
// whose name it has, as a whole or in a subdomain or an alias.
func giteaAddress(remote string, known ...Host) address {
	u, err := parseURL(remote)
	if err != nil || u.Host == "" || !giteaPath.MatchString(u.Path) {
		return address{}
	}
	m := giteaPath.FindStringSubmatch(u.Path)
	switch u.Scheme {
	case "http", "https":
		return address{host: giteaAt(u, m[1]), repository: m[2]}
	case "ssh":
		a := address{repository: m[2], sshPrefix: (&url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host, Path: m[1] + "/"}).String()}
		name := strings.ToLower(u.Hostname())
		for _, host := range known {
			web, _, _ := strings.Cut(forge.HostOf(host.Server), ":")
			if web != "" && (strings.HasSuffix("."+name, "."+web) || isAlias(name, web)) {
				a.host = cmp.Or(a.host, host)
			}
		}
		a.host = cmp.Or(a.host, giteaAt(&url.URL{Scheme: "https", Host: name}, ""))
		return a
	}
	return address{}
}

// LocateGitea returns the repository that a clone's first remote names on the
// user's Gitea, and the token for that. It fetches nothing.
func LocateGitea(ctx context.Context, c *clone.Clone) (host Host, repository string, t token.Token, err error) {
	s := &Session{Clone: c}
	if err := s.readRemotes(ctx, ledger.Policy{Forge: ledger.Gitea}); err != nil {
		return host, "", t, err
	}
	r := s.remotes[0]
	if r.host.Kind() != ledger.Gitea {
		return host, "", t, hint.With(fmt.Errorf("the remote %s is not a repository on Gitea or Forgejo", r.name),
			"on GitHub a workflow settles, and with no forge `gitcoin settle` does")
	}
	if t, err = giteaToken(r.host); err == nil && !t.Found() {
		err = hint.With(fmt.Errorf("there is no token for %s", r.host.Name()), "%s", giteaTokenHint(r.host))
	}
	return r.host, r.repository, t, err
}

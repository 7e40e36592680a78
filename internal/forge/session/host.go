package session

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Host is a forge: github.com, a server like it, or a Gitea.
type Host struct {
	// Server is the address for browsers and git, and API that of the REST API.
	Server, API string
}

// Name returns the host's name, with any port and path.
func (h Host) Name() string {
	_, name, _ := strings.Cut(h.Server, "://")
	return name
}

// Kind tells the forges apart by where they have their API.
func (h Host) Kind() ledger.Forge {
	switch {
	case h == Host{}:
		return ledger.NoForge
	case strings.HasSuffix(h.API, gitea.APIPath):
		return ledger.Gitea
	}
	return ledger.GitHub
}

// Home returns the GitHub that the user's own settings name, to which a token
// in a variable or a file belongs. The default is github.com.
func Home() (Host, error) {
	api := strings.TrimRight(os.Getenv("GITHUB_API_URL"), "/")
	server := cmp.Or(os.Getenv("GITHUB_SERVER_URL"), strings.Replace(api, "://api.", "://", 1), os.Getenv("GH_HOST"), "github.com")
	u, ok := parseServer(server)
	if !ok {
		return Host{}, hint.With(errors.New("GH_HOST, GITHUB_SERVER_URL or GITHUB_API_URL names no host"), "write it as github.example.com")
	}
	h := hostAt(u.Scheme, u.Host)
	h.API = cmp.Or(api, h.API)
	return h, nil
}

// parseServer reads an address that may lack its scheme.
func parseServer(server string) (*url.URL, bool) {
	if !strings.Contains(server, "://") {
		server = "//" + server
	}
	u, err := url.Parse(server)
	if err != nil || u.Host == "" || u.User != nil {
		return nil, false
	}
	if u.Scheme == "" && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback()) {
		u.Scheme = "http"
	}
	u.Scheme = cmp.Or(u.Scheme, "https")
	return u, true
}

func hostAt(scheme, name string) Host {
	switch name = strings.TrimSuffix(strings.ToLower(name), ":443"); {
	case name == "github.com", name == "www.github.com", name == "ssh.github.com":
		return Host{"https://github.com", "https://api.github.com"}
	case strings.HasSuffix(name, ".ghe.com"):
		return Host{"https://" + name, "https://api." + name}
	}
	return Host{scheme + "://" + name, scheme + "://" + name + "/api/v3"}
}

// An address is a repository on a forge. The zero address is somewhere else,
// such as a folder.
type address struct {
	host       Host
	repository string // "owner/name"
	// sshPrefix is what comes before the repository, if the way there is SSH.
	sshPrefix string
}

var (
	// scpForm is git's "user@host:path". One letter before the colon is a drive.
	scpForm  = regexp.MustCompile(`^([^/:]+@)?([^/:@]{2,}):/?([^/].*)$`)
	fullName = regexp.MustCompile(`^/([\w.-]+/[\w.-]+?)(?:\.git)?/*$`)
)

// WebAddress returns where a browser finds a remote, with no password, or ""
// if that is not a repository on a forge that has HTTPS.
func WebAddress(ctx context.Context, c *clone.Clone, remote string) (string, error) {
	home, err := Home()
	if a := resolveAddress(ctx, c, remote, home); err == nil && strings.HasPrefix(a.host.Server, "https://") {
		return a.host.Server + "/" + a.repository, nil
	}
	return "", err
}

func parseURL(remote string) (*url.URL, error) {
	if !strings.Contains(remote, "://") {
		remote = scpForm.ReplaceAllString(remote, "ssh://$1$2/$3")
	}
	return url.Parse(remote)
}

// parseAddress reads a remote's URL by its looks alone.
func parseAddress(remote string, home Host) address {
	u, err := parseURL(remote)
	if err != nil || u.Host == "" || !fullName.MatchString(u.Path) {
		return address{}
	}
	a := address{repository: fullName.FindStringSubmatch(u.Path)[1]}
	switch u.Scheme {
	case "http", "https":
		a.host = hostAt(u.Scheme, u.Host)
	case "ssh":
		a.host, a.sshPrefix = hostAt("https", u.Hostname()), (&url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host, Path: "/"}).String()
	default:
		return address{}
	}
	// SSH has a port of its own.
	homeName, _, _ := strings.Cut(home.Name(), ":")
	if a.host.Name() == home.Name() || u.Scheme == "ssh" && (isAlias(u.Hostname(), homeName) || a.host.Name() == homeName) {
		a.host = home
	}
	return a
}

// isAlias reports whether a name looks like one that the configuration of SSH
// has for a host, as people with two accounts there have.
func isAlias(name, host string) bool {
	return !strings.Contains(name, ".") || strings.HasPrefix(name, host+"-")
}

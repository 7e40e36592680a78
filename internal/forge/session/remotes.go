package session

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

type remote struct {
	name string
	address
}

func (s *Session) readRemotes(ctx context.Context, policy ledger.Policy) (err error) {
	if s.home, err = Home(); err != nil {
		return err
	}
	s.forge = forge.GitHub.Name
	var giteas []Host
	if policy.Forge == ledger.Gitea {
		own, err := GiteaHome()
		if err != nil {
			return err
		}
		s.forge, giteas = forge.Gitea.Name, []Host{giteaAddress(policy.Home).host, own}
	}
	configured, err := s.Clone.Remotes(ctx)
	for _, r := range configured {
		var at address
		if policy.HasForge() {
			at = s.addressOf(ctx, r, giteas)
		}
		s.remotes = append(s.remotes, remote{r.Name, at})
	}
	if err == nil && len(s.remotes) == 0 {
		return ErrNoRemote
	}
	return err
}

// addressOf takes a remote for one on GitHub, unless the ledger is on a Gitea and
// the remote's host is not known to be a GitHub.
func (s *Session) addressOf(ctx context.Context, r clone.Remote, giteas []Host) address {
	at := resolveAddress(ctx, s.Clone, r.Expanded, s.home)
	if written := parseAddress(r.URL, s.home); written.host == s.home || at == (address{}) {
		at = written
	}
	if giteas == nil {
		return at
	}
	other := giteaAddress(r.Expanded, giteas...)
	if written := giteaAddress(r.URL, giteas...); other == (address{}) || written != (address{}) && slices.Contains(giteas, written.host) {
		other = written
	}
	// By its looks, an alias of SSH's may be either, and is then taken for the ledger's home.
	onGitHub := at.host.Kind() == ledger.GitHub && (at.host == s.home || at.host == hostAt("https", "github.com"))
	if onGitHub && !slices.Contains(giteas, other.host) {
		return at
	}
	return other
}

// remoteFor returns the remote that names a repository of the host, or else
// its URL, over SSH if the user's own remote goes that way.
func (s *Session) remoteFor(repository string) string {
	if r, ok := s.named(repository); ok {
		return r.name
	}
	if i := slices.IndexFunc(s.remotes, func(r remote) bool { return r.host == s.Host }); s.remotes[i].sshPrefix != "" {
		return s.remotes[i].sshPrefix + repository + ".git"
	}
	return s.Host.Server + "/" + repository + ".git"
}

func (s *Session) named(repository string) (remote, bool) {
	for _, r := range s.remotes {
		if r.host == s.Host && ledger.SameName(r.repository, repository) {
			return r, true
		}
	}
	return remote{}, false
}

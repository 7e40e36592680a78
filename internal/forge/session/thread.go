package session

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

var (
	threadPath = regexp.MustCompile(`^(?:/[\w.~-]+)*/([\w.-]+/[\w.-]+)/(?:pulls?|issues)/([1-9]\d{0,8})(?:/(?:files|changes|commits|checks))?/?$`)
	// commentAnchor leads to what someone else may have written.
	commentAnchor = regexp.MustCompile(`^(issuecomment-|pullrequestreview-|discussion_r|r\d)`)
)

// parseThread reads an address as a browser shows it, with or without its scheme.
func parseThread(address string) (u *url.URL, repository string, number int) {
	if address = strings.Trim(address, "<> \t"); !strings.Contains(address, "://") {
		address = "https://" + address
	}
	u, err := url.Parse(address)
	if err != nil || !threadPath.MatchString(u.Path) {
		return nil, "", 0
	}
	m := threadPath.FindStringSubmatch(u.Path)
	number, _ = strconv.Atoi(m[2]) // at most nine digits
	return u, m[1], number
}

// IsThread reports whether a text is the address of a pull request or an issue, on any host.
func IsThread(address string) bool {
	u, _, _ := parseThread(address)
	return u != nil
}

// Thread returns who opened a pull request or an issue, in any repository of
// the ledger's host, and its plain address. It asks no other host.
func (s *Session) Thread(ctx context.Context, address string) (author forge.User, plain string, err error) {
	u, repository, number := parseThread(address)
	switch err := s.NeedAPI(); {
	case err != nil:
		return author, "", err
	case u == nil:
		return author, "", fmt.Errorf("%.100q is not the address of a pull request or an issue", address)
	case !strings.HasPrefix(hostAt(u.Scheme, u.Host).Name()+u.Path, s.Host.Name()+"/"+repository+"/"):
		return author, "", hint.With(fmt.Errorf("that address is on %.60q, and this ledger's accounts are those of %s", u.Host, s.Host.Name()), "name the recipient by their login there")
	case commentAnchor.MatchString(u.Fragment):
		return author, "", hint.With(errors.New("that is the address of a comment, so it could mean its writer or the thread's author"), "name the login, or leave out the part from #")
	}
	client, err := s.dial(repository)
	if err != nil {
		return author, "", err
	}
	issue, err := client.Issue(ctx, number)
	if !errors.Is(err, forge.ErrNotFound) {
		return issue.Author, issue.URL, err
	}
	pull, err := client.Pull(ctx, number)
	if errors.Is(err, forge.ErrNotFound) {
		err = hint.With(fmt.Errorf("%s has no pull request or issue #%d that you may read", repository, number), "check the address; a private repository needs a token that can read it")
	}
	return pull.Author, pull.URL, err
}

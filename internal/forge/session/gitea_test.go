package session

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func setenv(t *testing.T, pairs ...string) {
	for name := range strings.FieldsSeq("GITHUB_SERVER_URL GITHUB_API_URL GH_HOST GH_TOKEN GITHUB_TOKEN GITEA_SERVER_URL GITEA_TOKEN FORGEJO_SERVER_URL FORGEJO_TOKEN") {
		t.Setenv(name, "")
	}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
}

func TestRemotesOfALedgerOnGitea(t *testing.T) {
	setenv(t)
	s := &Session{Clone: cloneWithSSH(t, ""), home: hostAt("https", "github.com")}
	giteas := []Host{giteaAddress("https://git.example:3000/code/o/n").host, {}}
	for remote, want := range map[string]string{
		"https://me:secret@Git.Example:3000/code/o/n.git/": "gitea https://git.example:3000/code o/n ",
		"https://other.example:443/j.doe/n.js":             "gitea https://other.example j.doe/n.js ",
		"ssh://git@git.example:2222/o/n.git":               "gitea https://git.example:3000/code o/n ssh://git@git.example:2222/",
		"git@ssh.git.example:o/n":                          "gitea https://git.example:3000/code o/n ssh://git@ssh.git.example/",
		"work:o/n":                                         "gitea https://git.example:3000/code o/n ssh://work/",
		"git@notgit.example:o/n":                           "gitea https://notgit.example o/n ssh://git@notgit.example/",
		"https://github.com/o/n":                           "github https://github.com o/n ",
		"git@github.com:o/n":                               "github https://github.com o/n ssh://git@github.com/",
		"/srv/o/n":                                         "none   ",
	} {
		a := s.addressOf(t.Context(), clone.Remote{URL: remote, Expanded: remote}, giteas)
		if got := fmt.Sprintf("%s %s %s %s", a.host.Kind(), a.host.Server, a.repository, a.sshPrefix); got != want {
			t.Errorf("%s: %s", remote, got)
		}
	}
}

func TestATokenGoesOnlyToItsOwnServer(t *testing.T) {
	var sent string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		sent = r.URL.Path + " " + r.Header.Get("Authorization")
		fmt.Fprint(w, "{}")
	}))
	defer server.Close()
	here := server.URL + "/git"
	for _, c := range []struct {
		env  []string
		want string
	}{
		{[]string{"GITEA_SERVER_URL=" + here + "/", "GITEA_TOKEN= a\n"}, "Bearer a"},
		{[]string{"GITEA_SERVER_URL=" + strings.TrimPrefix(here, "http://") + "/api/v1", "GITEA_TOKEN=a"}, "Bearer a"},
		{[]string{"GITEA_SERVER_URL=https://other.example", "GITEA_TOKEN=a", "FORGEJO_SERVER_URL=" + here, "FORGEJO_TOKEN=b"}, "Bearer b"},
		{[]string{"GITEA_TOKEN=a", "FORGEJO_SERVER_URL=" + here}, ""},
		{[]string{"GITEA_SERVER_URL=" + server.URL, "GITEA_TOKEN=a"}, ""},
		{[]string{"GITEA_SERVER_URL=" + here, "GH_HOST=" + server.URL, "GH_TOKEN=a", "GITHUB_TOKEN=a"}, ""},
	} {
		setenv(t, c.env...)
		client, _, err := Connect(t.Context(), giteaAddress(here+"/o/n").host, "o/n", "")
		if err == nil {
			_, err = client.Repository(t.Context())
		}
		if err != nil || sent != "/git/api/v1/repos/o/n "+c.want {
			t.Errorf("with %q it sent %q: %v", c.env, sent, err)
		}
	}
	setenv(t, "GITEA_SERVER_URL=https://me:secret@git.example")
	if _, err := GiteaHome(); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("an address with a password gives %v", err)
	}
}

func TestOnlyTheLedgersOwnForgeGetsPosts(t *testing.T) {
	setenv(t, "GH_TOKEN=a")
	for home, elsewhere := range map[string]bool{"": false, "https://github.com/x/y": false, "https://git.example/o/n": true} {
		s := &Session{Clone: cloneWithSSH(t, ""), clock: new(clock), remotes: []remote{{name: "origin"}}}
		if err := s.connect(t.Context(), address{host: hostAt("https", "github.com"), repository: "o/n"}); err != nil {
			t.Fatal(err)
		}
		s.checkHome(ledger.Policy{Forge: ledger.GitHub, Home: home})
		if err := s.NeedAPI(); errors.Is(err, ledger.ErrElsewhere) != elsewhere || s.Token.Found() == elsewhere || elsewhere && !strings.Contains(hint.Of(err), "set-url origin "+home) {
			t.Errorf("with the home %q: %v", home, err)
		}
		if elsewhere {
			if _, err := s.Fork(t.Context()); !errors.Is(err, ledger.ErrElsewhere) {
				t.Errorf("a branch may be pushed: %v", err)
			}
		}
	}
}

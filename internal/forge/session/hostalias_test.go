package session

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// cloneWithSSH returns an empty clone whose ssh reads the given configuration.
func cloneWithSSH(t *testing.T, config string) *clone.Clone {
	dir := t.TempDir()
	c := &clone.Clone{Repo: lt.Must(gitdb.Init(t.Context(), dir, "main"))(t)}
	t.Cleanup(func() { _ = c.Close() })
	t.Setenv("HOME", dir)
	t.Setenv("GIT_SSH_COMMAND", "")
	lt.Must(0, os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600))(t)
	lt.Must(0, c.SetConfig(t.Context(), "core.sshCommand", `ssh -F "$HOME/config"`))(t)
	return c
}

func TestAliases(t *testing.T) {
	if _, err := exec.LookPath("ssh"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("ssh is not installed")
	}
	c := cloneWithSSH(t, `
Host gh.test *.work github.com_*
	HostName GitHub.com
Host firewall.test
	HostName ssh.github.com
Host office
	HostName git.example
Host git.example
	HostName 127.0.0.1
Host github.com
	HostName relay.example
Match originalhost shared.test user me
	HostName github.com
`)
	lt.Must(0, os.Mkdir(filepath.Join(c.Dir, ".ssh"), 0o700))(t)
	lt.Must(0, os.WriteFile(filepath.Join(c.Dir, ".ssh", "config"), []byte("Host home.test\nHostName github.com\n"), 0o600))(t)
	for remote, want := range map[string]string{
		"git@gh.test:o/n.git":         "github.com ssh://git@gh.test/",
		"github.work:o/n":             "github.com ssh://github.work/",
		"git@github.com_job:o/n":      "github.com ssh://git@github.com_job/",
		"ssh://firewall.test:443/o/n": "github.com ssh://firewall.test:443/",
		"me@shared.test:o/n":          "github.com ssh://me@shared.test/",
		"home.test:o/n":               "github.com ssh://home.test/",
		"git@github.com:o/n":          "github.com ssh://git@github.com/",
		"you@shared.test:o/n":         "shared.test ssh://you@shared.test/",
		"office:o/n":                  "git.example ssh://office/",
		"git@git.example:o/n":         "git.example ssh://git@git.example/",
		"https://gh.test/o/n":         "gh.test ",
	} {
		if a := resolveAddress(t.Context(), c, remote, hostAt("https", "github.com")); a.host.Name()+" "+a.sshPrefix != want || a.repository != "o/n" {
			t.Errorf("%s: %+v", remote, a)
		}
	}
}

// Older versions of ssh pass any name on to the commands in their configuration.
func TestOnlyPlainNamesReachSSH(t *testing.T) {
	c, home := cloneWithSSH(t, ""), hostAt("https", "github.com")
	t.Setenv("GIT_SSH_COMMAND", "echo hostname github.com")
	for name, asked := range map[string]bool{"plain.test": true, "-v.test": false, "a;b.test": false} {
		if a := resolveAddress(t.Context(), c, "ssh://"+name+"/o/n", home); (a.host == home) != asked {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

//go:build gitea

// Package gitea_test tells the stories of a ledger on a real Gitea, with built
// commands and no runner.
package gitea_test

import (
	"encoding/base64"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// A world is a server with one repository, which is empty at first, and a bot.
type world struct {
	*giteatest.Server
	t                    *testing.T
	bin, repository, url string
	bot                  *person
}

// A person has a machine with no git settings, and works in a clone there.
type person struct {
	*world
	giteatest.Account
	home, dir string
	env       []string
}

func newWorld(t *testing.T, o giteatest.Options, owner string) (*world, *person) {
	w := &world{Server: giteatest.StartWith(t, o), t: t, bin: t.TempDir(), repository: owner + "/ledger"}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", w.bin, "./cmd/gitcoin", "./cmd/settle")
	build.Dir = "../../../.."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	founder := w.person(owner, owner)
	w.url, w.bot = w.Repository(founder.Account, "ledger"), w.person("mint", "mint")
	w.Call(founder.Account, http.MethodPatch, "/repos/"+w.repository, giteatest.Doc{"has_actions": false}, nil)
	return w, founder
}

// person makes an account, and gives it the key that the tests have for a name.
func (w *world) person(login, name string) *person {
	p := &person{world: w, Account: w.User(login), home: w.t.TempDir()}
	p.dir, p.env = p.home, w.Env(p.Account)
	p.write("keys/id_ed25519", base64.RawURLEncoding.EncodeToString(lt.Key(name).Seed()))
	return p
}

func (p *person) write(name, content string) string {
	path := filepath.Join(p.home, name)
	lt.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))(p.t)
	lt.Must(0, os.WriteFile(path, []byte(content), 0o600))(p.t)
	return path
}

func (p *person) clone(url string, flags ...string) *person {
	p.run(0, "git", slices.Concat([]string{"clone"}, flags, []string{url, "ledger"})...)
	p.dir = filepath.Join(p.home, "ledger")
	return p
}

// run returns all that a program prints, and requires an exit code.
func (p *person) run(code int, program string, args ...string) string {
	p.t.Helper()
	env := append([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + p.home, "GITCOIN_HOME=" + filepath.Join(p.home, "keys"), "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0"}, p.env...)
	if program == "git" {
		env, args = append(env, gitdb.TokenEnv(p.URL, p.Token)...), append([]string{"-c", "user.name=" + p.Login, "-c", "user.email=" + p.Login + "@example.org"}, args...)
	} else {
		program = filepath.Join(p.bin, program)
	}
	cmd := exec.CommandContext(p.t.Context(), program, args...)
	cmd.Dir, cmd.Env = p.dir, env
	out, err := cmd.CombinedOutput()
	if p.t.Logf("%s$ %s %s\n%s", p.Login, filepath.Base(program), strings.Join(args, " "), out); cmd.ProcessState.ExitCode() != code {
		p.t.Errorf("the exit code is not %d: %v", code, err)
	}
	return string(out)
}

// gitcoin runs a command that must succeed, and print what matches.
func (p *person) gitcoin(line, want string) string {
	p.t.Helper()
	return p.expect(p.run(0, "gitcoin", strings.Fields(line)...), want)
}

func (w *world) expect(text, want string) string {
	w.t.Helper()
	if !regexp.MustCompile("(?m)" + want).MatchString(text) {
		w.t.Errorf("nothing matches %q in\n%s", want, text)
	}
	if w.t.Failed() {
		w.t.FailNow() // each act goes on from the last
	}
	return text
}

func (p *person) api() *gitea.Client { return p.As(p.Account, p.repository) }

// setUp pushes the founder's ledger, and leaves it to the bot.
func (w *world) setUp(founder *person) {
	founder.run(0, "git", "push", "--set-upstream", "origin", "HEAD")
	founder.env = append(founder.env, "GITCOIN_BOT_TOKEN="+w.bot.Token)
	founder.gitcoin("setup --yes", "The ledger is set up")
	w.bot.clone(w.url, "--bare")
}

// settle is two runs from cron that start at once, in one clone.
func (w *world) settle() string {
	w.t.Helper()
	var runs sync.WaitGroup
	var out [2]string
	for i := range out {
		runs.Go(func() { out[i] = w.bot.run(0, "settle", "--repo", ".") })
	}
	runs.Wait()
	return w.expect(out[0]+out[1], "")
}

// shown returns a proposal's state and labels, and the heading of each of the bot's comments.
func (w *world) shown(number int) string {
	api, parts := w.bot.api(), []string{"closed"}
	p, err := api.Pull(w.t.Context(), number)
	if err != nil {
		p = forge.Pull{Open: lt.Must(api.Issue(w.t.Context(), number))(w.t).Open}
	}
	if p.Merged {
		parts[0] = "merged"
	} else if p.Open {
		parts = append([]string{"open"}, p.Labels...)
	}
	for _, c := range lt.Must(api.Comments(w.t.Context(), number))(w.t) {
		if _, rest, headed := strings.Cut(c.Body, "### "); headed && c.Author.ID == w.bot.ID {
			heading, _, _ := strings.Cut(rest, "\n")
			parts = append(parts, strings.Join(strings.Fields(heading)[1:], " "))
		}
	}
	return strings.Join(parts, "; ")
}

func (w *world) shows(number int, want string) {
	w.t.Helper()
	w.expect(w.shown(number), "^"+regexp.QuoteMeta(want)+"$")
}

func (p *person) audit() {
	p.t.Helper()
	p.run(0, "git", "pull", "--ff-only")
	p.gitcoin("audit --strict", "")
}

// Package round_test tells the stories of a community's month end, with the real
// commands, on the local forge and with no forge.
package round_test

import (
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// signers are the first three of the 60 people. The others are m01 to m57.
var signers = []string{"alice", "bob", "carol"}

func members() []string {
	var logins []string
	for i := range 57 {
		logins = append(logins, fmt.Sprintf("m%02d", i+1))
	}
	return logins
}

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"gitcoin": func() { cli.Main(gitcoin.Command()) },
		// This gh is logged out, and hides any that the machine has.
		"gh": func() { os.Exit(1) },
	})
}

type scriptCommand = func(*testscript.TestScript, bool, []string)

func TestStories(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "HOME="+env.WorkDir, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file:http",
				"GIT_AUTHOR_NAME=Alice", "GIT_AUTHOR_EMAIL=alice@example.org",
				"GIT_COMMITTER_NAME=Alice", "GIT_COMMITTER_EMAIL=alice@example.org")
			env.Values["world"] = &world{t: env.T().(testing.TB), dir: env.WorkDir}
			return nil
		},
		Cmds: map[string]scriptCommand{
			"exits":          stories.Exits,
			"as":             verb((*world).as),
			"fill":           verb((*world).fill),
			"pay":            verb((*world).pay),
			"found-no-forge": verb((*world).foundNoForge),
			"commits":        verb((*world).commits),
			"found":          verb((*world).found),
			"propose-file":   verb((*world).proposeFile),
			"month":          verb((*world).month),
			"end":            verb((*world).end),
			"say":            verb((*world).say),
			"rename":         verb((*world).rename),
			"actions":        verb((*world).actions),
			"fail":           verb((*world).fail),
			"requests":       verb((*world).requests),
		},
		RequireExplicitExec: true,
	})
}

// A world is one story's ledger, and its forge if it has one.
type world struct {
	t   testing.TB
	dir string
	// url is where the ledger is cloned from.
	url  string
	site *site
}

func verb(run func(*world, *testscript.TestScript, []string)) scriptCommand {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		run(ts.Value("world").(*world), ts, args)
	}
}

// as NAME goes to a signer's machine, and into their clone.
func (w *world) as(ts *testscript.TestScript, args []string) {
	name := args[0]
	keys := filepath.Join(w.dir, name, "keys")
	clone := filepath.Join(w.dir, name, "ledger")
	ts.Setenv("GITCOIN_HOME", keys)
	if w.site != nil {
		ts.Setenv("GH_TOKEN", w.member(name).Token)
	}
	if _, err := os.Stat(clone); err != nil {
		ts.Check(ts.Exec("git", "clone", "--quiet", w.url, clone))
		ts.Check(os.MkdirAll(keys, 0o700))
		seed := base64.RawURLEncoding.EncodeToString(lt.Key(name).Seed())
		ts.Check(os.WriteFile(filepath.Join(keys, "id_ed25519"), []byte(seed+"\n"), 0o600))
	}
	ts.Check(ts.Chdir(clone))
}

// fill FILE [N] repeats each line of a file that has a %: with each member in
// its place, or with the numbers from 1 to N.
func (*world) fill(ts *testscript.TestScript, args []string) {
	words := members()
	if len(args) > 1 {
		words = nil
		for i := range number(ts, args[1]) {
			words = append(words, fmt.Sprintf("%03d", i+1))
		}
	}
	var filled strings.Builder
	for line := range strings.Lines(ts.ReadFile(args[0])) {
		if !strings.Contains(line, "%") {
			filled.WriteString(line)
			continue
		}
		for _, word := range words {
			filled.WriteString(strings.ReplaceAll(line, "%", word))
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(filled.String()), 0o644))
}

var (
	sendLine = regexp.MustCompile(`(?m)^  gitcoin (send .*)$`)
	slipName = regexp.MustCompile(`(?m)^(?:#|slip )(\w+) `)
)

// pay runs each send line that the last command printed, with --yes. It sets
// $SLIP to the number or the id of the last slip.
func (*world) pay(ts *testscript.TestScript, _ []string) {
	lines := sendLine.FindAllStringSubmatch(ts.ReadFile("stderr"), -1)
	if lines == nil {
		ts.Fatalf("no send line was printed")
	}
	for _, line := range lines {
		ts.Check(ts.Exec("gitcoin", append(strings.Fields(line[1]), "--yes")...))
	}
	name := slipName.FindStringSubmatch(ts.ReadFile("stdout"))
	if name == nil {
		ts.Fatalf("send names no slip")
	}
	ts.Setenv("SLIP", name[1])
}

// found-no-forge founds a bare ledger, in which all 60 people have a key and 100,000.
func (w *world) foundNoForge(ts *testscript.TestScript, _ []string) {
	l := lt.New(w.t, lt.Config{
		Holders: append(members(), signers...),
		Each:    100_000,
		Policy: func(p *ledger.Policy) {
			lt.Rules2NoForge(p)
			p.Council = signers[:1]
		},
	})
	l.Save()
	w.url = ts.MkAbs("hub.git")
	ts.Check(ts.Exec("git", "clone", "--quiet", "--bare", l.Dir, w.url))
}

// commits DIR PERIOD N adds N commits to a repository's main, by the members in turn.
func (w *world) commits(ts *testscript.TestScript, args []string) {
	ctx := w.t.Context()
	repo := lt.Must(gitdb.Open(ctx, ts.MkAbs(args[0])))(w.t)
	defer repo.Close()
	old := lt.Must(repo.Resolve(ctx, "main"))(w.t)
	tree := lt.Must(repo.Commit(old))(w.t).Tree
	start := lt.Must(time.Parse("2006-01", args[1]))(w.t)
	tip := old
	for i := range number(ts, args[2]) {
		login := members()[i%len(members())]
		by := gitdb.Author{Name: login, Email: login + "@example.org", When: start.Add(time.Duration(i) * time.Hour)}
		tip = lt.Must(repo.WriteCommit(tree, []object.ID{tip}, by, "=work()"))(w.t)
	}
	ts.Check(repo.Flush())
	ts.Check(repo.UpdateRef(ctx, "refs/heads/main", old, tip))
}

func number(ts *testscript.TestScript, s string) int {
	n, err := strconv.Atoi(s)
	ts.Check(err)
	return n
}

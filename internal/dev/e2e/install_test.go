//go:build e2e

package e2e

import (
	"bufio"
	"crypto/sha256"
	"debug/elf"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
)

func TestArchive(t *testing.T) {
	t.Parallel()
	archive := must(os.ReadFile(filepath.Join(dist, release+".tar.gz")))(t)
	want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(archive), release)
	if got := must(os.ReadFile(filepath.Join(dist, "SHA256SUMS")))(t); string(got) != want {
		t.Errorf("SHA256SUMS is %q, want %q", got, want)
	}
	for _, command := range must(os.ReadDir(filepath.Join(source, "cmd")))(t) {
		program := filepath.Join(unpacked, command.Name())
		if got := newShell(t.TempDir()).run(t, program, "--version"); got != command.Name()+" "+version {
			t.Errorf("%s calls itself %q", command.Name(), got)
		}
		if runtime.GOOS == "linux" {
			binary := must(elf.Open(program))(t)
			if slices.ContainsFunc(binary.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) {
				t.Errorf("%s is not static", command.Name())
			}
			check(t, binary.Close())
		}
	}
	ledger := tryInEmptyFolder(t, filepath.Join(unpacked, "gitcoin"))
	requirePinned(t, ledger)
}

func TestGoInstall(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	modules := newShell(dir, goEnv...).run(t, "go", "env", "GOMODCACHE")
	github := []string{"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + source + ".insteadOf", "GIT_CONFIG_VALUE_0=https://github.com/" + home}
	sh := newShell(dir, slices.Concat(goEnv, github, []string{
		// This module comes from git, and the others from what this machine has
		// downloaded. A cache of its own keeps the made-up version out of the user's.
		"GONOPROXY=github.com/" + home, "GOPROXY=file://" + filepath.Join(modules, "cache/download"), "GOSUMDB=off",
		"GOMODCACHE=" + filepath.Join(dir, "modules"), "GOBIN=" + dir,
		"CGO_ENABLED=0", "GOFLAGS=-modcacherw " + goFlags,
	})...)
	sh.run(t, "go", "install", "github.com/"+home+"/cmd/gitcoin@"+version)
	gitcoin := filepath.Join(dir, "gitcoin")
	if got := sh.run(t, gitcoin, "--version"); got != "gitcoin "+version {
		t.Errorf("it calls itself %q", got)
	}
	// Go records the version of such a build, and its commit only in the module cache.
	requirePinned(t, tryInEmptyFolder(t, gitcoin, "GOMODCACHE="+filepath.Join(dir, "modules")))

	// With neither Go's cache nor a network it founds a ledger all the same.
	ledger := newShell(t.TempDir(), "GIT_ALLOW_PROTOCOL=file")
	ledger.run(t, gitcoin, "init", "--founder", "alice", "--key-file", filepath.Join(dir, "alice.key"))
	if _, err := os.Stat(filepath.Join(ledger.dir, ".github")); err == nil {
		t.Error("init wrote workflows, though it knows no commit to pin")
	}
	ledger.env = append(ledger.env, github...)
	ledger.run(t, gitcoin, "workflows")
	requirePinned(t, ledger)
}

func requirePinned(t *testing.T, ledger shell) {
	t.Helper()
	tools, _, err := workflow.ToolsOf(must(os.ReadFile(filepath.Join(ledger.dir, workflow.Path("settle.yml"))))(t))
	if err != nil || tools.String() != home+"@"+commit {
		t.Errorf("the workflows run the tools of %v (%v)", tools, err)
	}
}

// tryInEmptyFolder runs demo, init and serve, and returns the ledger that it founded.
func tryInEmptyFolder(t *testing.T, gitcoin string, env ...string) shell {
	sh := newShell(t.TempDir(), append(env, "GIT_ALLOW_PROTOCOL=file:http")...)
	var demo struct{ Landed, Refused, Blocks int }
	check(t, json.Unmarshal([]byte(sh.run(t, gitcoin, "demo", "--no-serve", "--json")), &demo))
	if demo.Landed == 0 || demo.Refused == 0 || demo.Blocks == 0 {
		t.Errorf("the demo reports %+v", demo)
	}
	sh.run(t, gitcoin, "init", "ledger", "--founder", "alice", "--key-file", "alice.key", "--supply", "1000")
	ledger := sh.in(filepath.Join(sh.dir, "ledger"))
	site := serve(t, ledger, gitcoin)
	if got := parseSnapshot(t, get(t, site+"/ledger.json")).Balances; got["alice"] != 1000 {
		t.Errorf("serve shows the balances %v", got)
	}
	scripts := regexp.MustCompile(`<script[^>]* src="([^"]+)"`).FindAllSubmatch(get(t, site+"/"), -1)
	if len(scripts) == 0 {
		t.Error("the explorer has no script")
	}
	for _, script := range scripts {
		get(t, site+"/"+string(script[1]))
	}
	return ledger
}

func serve(t *testing.T, sh shell, gitcoin string) (url string) {
	cmd := sh.command(gitcoin, "serve", "--port", "0")
	out := must(cmd.StdoutPipe())(t)
	cmd.Stderr = cmd.Stdout
	check(t, cmd.Start())
	t.Cleanup(func() {
		check(t, cmd.Process.Signal(os.Interrupt))
		check(t, cmd.Wait())
	})
	var said strings.Builder
	for lines := bufio.NewScanner(out); url == ""; url = regexp.MustCompile(`http://[\w.]+:\d+`).FindString(lines.Text()) {
		if !lines.Scan() {
			t.Fatalf("serve named no address:\n%s", &said)
		}
		fmt.Fprintln(&said, lines.Text())
	}
	return url
}

func get(t *testing.T, url string) []byte {
	t.Helper()
	answer, err := http.Get(url)
	check(t, err)
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s", url, answer.Status)
	}
	return must(io.ReadAll(answer.Body))(t)
}

// A snapshot is the part of ledger.json that these tests look at.
type snapshot struct {
	Balances   map[string]int64
	Validators []struct{ Username string }
}

func parseSnapshot(t *testing.T, data []byte) (s snapshot) {
	t.Helper()
	check(t, json.Unmarshal(data, &s))
	return s
}

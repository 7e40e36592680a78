package workflow

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

var update = flag.Bool("update", false, "write the copies in .github/workflows")

const (
	root   = "../../.."
	commit = "0123456789abcdef0123456789abcdef01234567"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
}

func TestCommittedCopies(t *testing.T) {
	for _, f := range Files(Tools{}) {
		if *update {
			if err := os.WriteFile(filepath.Join(root, f.Path), f.Data, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(read(t, f.Path), bytes.ReplaceAll(f.Data, []byte("\r\n"), []byte("\n"))) {
			t.Errorf("%s differs from its source: edit internal/founder/workflow/files, and run `go generate ./internal/founder/workflow`", f.Path)
		}
	}
}

func TestFilesCallTheNamedTools(t *testing.T) {
	pinned, err := ParseTools("Acme/git.coin@" + strings.ToUpper(commit))
	if err != nil || pinned.String() != "Acme/git.coin@"+commit {
		t.Fatalf("got %v, %v", pinned, err)
	}
	for _, want := range []Tools{{}, pinned} {
		for _, f := range Files(want) {
			if got, calls, err := ToolsOf(f.Data); got != want || !calls || err != nil {
				t.Errorf("%s calls %v (%v, %v), want %v", f.Path, got, calls, err, want)
			}
			if bytes.Contains(f.Data, []byte("uses: ./")) != want.Own() {
				t.Errorf("%s with %v: wrong use of a local action", f.Path, want)
			}
		}
	}
}

func TestToolsMustBePinned(t *testing.T) {
	for _, name := range []string{
		"", "acme/gitcoin", "acme/gitcoin@main", "acme/gitcoin@v1.0.0", "acme/gitcoin@" + commit[:12], "gitcoin@" + commit,
		"acme/..@" + commit, "acme/gitcoin@" + commit + "\n", "a: b/c@" + commit, "acme/gitcoin@" + strings.Repeat("0", 40),
	} {
		if _, err := ParseTools(name); hint.Of(err) == "" {
			t.Errorf("%q: got %v, want an error with a hint", name, err)
		}
	}
	if _, calls, err := ToolsOf([]byte("      - uses: acme/gitcoin/" + ActionDir + "@main\r\n")); !calls || err == nil {
		t.Errorf("a branch passed for a pin: %v, %v", calls, err)
	}
	if _, calls, _ := ToolsOf([]byte("      - uses: actions/checkout@v4\n# uses: ./" + ActionDir)); calls {
		t.Error("a stranger's workflow passed for ours")
	}
}

func TestEvents(t *testing.T) {
	for file, want := range map[string][]string{
		"on: push":             {"push"},
		"on: [push, schedule]": {"push", "schedule"},
		"on:\n  schedule:\n    - cron: x\n  push:\n": {"push", "schedule"},
		"name: none": nil,
		"on: [":      nil,
	} {
		if got, err := Events([]byte(file)); !slices.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%q: got %v, %v", file, got, err)
		}
	}
}

func TestNestedActionsAreThoseOfTheAction(t *testing.T) {
	if want := usesIn(read(t, ActionDir+"/action.yml")); !slices.Equal(nested, want) {
		t.Errorf("set nested to %q", want)
	}
}

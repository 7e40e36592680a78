package sitecmd

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func run(ctx context.Context, cmd *cobra.Command, args ...string) (code int, output string) {
	var both bytes.Buffer
	cmd.SetArgs(append([]string{}, args...))
	cmd.SetErr(&both)
	if cmd.OutOrStdout() == os.Stdout {
		cmd.SetOut(&both)
	}
	return cli.Run(ctx, cmd), both.String()
}

func content(path string) string {
	data, _ := os.ReadFile(path) // a missing file is an empty one
	return string(data)
}

// repositories returns the folders of a sound ledger, a tampered one, one with no coin and one with no commit.
func repositories(t *testing.T) (sound, tampered, unfounded, bare string) {
	l := lt.New(t, lt.Config{})
	l.Land(l.Pay("alice", "bob", 5, ""))
	lt.Must(l.Repo.Git(t.Context(), "remote", "add", "origin", "https://forge.example/of/the-clone"))(t)

	bad := lt.New(t, lt.Config{})
	bad.Reset(bad.Commit([]object.Edit{{Path: ledger.Format1.CoinPath(bad.Coins("bob")[0].ID)}}, "Burn"))

	none := lt.New(t, lt.Config{})
	tree := lt.Must(none.Repo.Edit(object.ID{}, []object.Edit{{Path: "README.md", Data: []byte("soon")}}))(t)
	none.SaveAs("main", lt.Must(none.Repo.WriteCommit(tree, nil, gitdb.Author{Name: "alice", When: lt.Start}, "Start"))(t))

	empty := lt.Must(gitdb.Init(t.Context(), t.TempDir(), "main"))(t)
	defer empty.Close()
	return l.Save(), bad.Save(), none.Dir, empty.Dir
}

func TestUpdateLedger(t *testing.T) {
	sound, tampered, unfounded, bare := repositories(t)
	for name, c := range map[string]struct {
		workspace string // "" outside a workflow
		args      []string
		code      int
		says      string
		// What ledger.json, the site's summary and the step's outputs hold; "" for no such file.
		ledger, summary, outputs string
	}{
		"a clone":             {"", []string{"--repo", sound}, 0, "block 3", `"valid": true`, `"repository":""`, ""},
		"an older commit":     {"", []string{"--repo", sound, "--rev", "main~"}, 0, "0 transfers", `"block_height": 1,`, "{", ""},
		"an address":          {"", []string{"--repo", sound, "--repository-url", "https://x.example/a/b"}, 0, "wrote", "{", "https://x.example/a/b", ""},
		"a failing audit":     {"", []string{"--repo", tampered}, 1, "the audit fails at", `"valid": false`, `"failure"`, ""},
		"no ledger":           {"", []string{"--repo", unfounded}, 2, "hint: found a ledger", "", "", ""},
		"no commit":           {"", []string{"--repo", bare}, 2, "hint: found a ledger", "", "", ""},
		"no such revision":    {"", []string{"--repo", sound, "--rev", "nope"}, 2, "no such commit", "", "", ""},
		"no flags":            {"", nil, 2, "hint: name a clone", "", "", ""},
		"into the clone":      {"", []string{"--repo", sound, "--out", sound}, 2, "did not write", "", "", ""},
		"a dry run":           {"", []string{"--repo", sound, "--dry-run"}, 0, "would write", "", "", ""},
		"a step":              {sound, nil, 0, "wrote", `"valid": true`, "https://forge.example/acme/ledger", "site=true\n"},
		"a failing step":      {tampered, nil, 1, "the audit fails at", `"valid": false`, `"failure"`, "site=true\n"},
		"a step before init":  {unfounded, nil, 0, "nothing to publish", "", "", "site=false\n"},
		"a step's dry run":    {tampered, []string{"--dry-run"}, 1, "would write", "", "", ""},
		"--repo in a step":    {sound, []string{"--repo", unfounded}, 2, "hint: found a ledger", "", "", ""},
		"a step with no repo": {t.TempDir(), nil, 2, "cannot open", "", "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			t.Chdir(dir)
			for name, value := range map[string]string{
				"REPOSITORY": "acme/ledger", "WORKSPACE": c.workspace, "SERVER_URL": "https://forge.example", "API_URL": "https://forge.example/api",
				"OUTPUT": "outputs", "STEP_SUMMARY": "summary", "EVENT_NAME": "push", "EVENT_PATH": "",
			} {
				if c.workspace == "" {
					value = ""
				}
				t.Setenv("GITHUB_"+name, value)
			}
			code, output := run(t.Context(), UpdateLedger(), c.args...)
			if code != c.code || !strings.Contains(output, c.says) {
				t.Errorf("exit %d, want %d and %q:\n%s", code, c.code, c.says, output)
			}
			for path, want := range map[string]string{"_site/ledger.json": c.ledger, "_site/data/summary.json": c.summary, "outputs": c.outputs} {
				if got := content(path); !strings.Contains(got, want) || want == "" && got != "" {
					t.Errorf("%s holds %.200q, want %q", path, got, want)
				}
			}
			if left := lt.Must(os.ReadDir(dir))(t); c.ledger == "" && c.outputs == "" && len(left) > 0 {
				t.Errorf("it wrote %v", left)
			}
		})
	}
}

// onWrite is a stream that hands on what is written to it.
type onWrite func(string)

func (f onWrite) Write(p []byte) (int, error) {
	f(string(p))
	return len(p), nil
}

func TestServe(t *testing.T) {
	sound, tampered, unfounded, _ := repositories(t)
	for dir, want := range map[string]string{sound: "1 transfer", tampered: "the audit fails at", unfounded: "hint: found a ledger"} {
		ctx, stop := context.WithCancel(t.Context())
		cmd, url := Commands()[0], ""
		cmd.SetOut(onWrite(func(s string) { url = s; stop() }))
		code, log := run(ctx, cmd, "--repo", dir, "--port", "0")
		stop()
		if serves := dir != unfounded; !strings.Contains(log, want) || (code == 0) != serves || strings.HasPrefix(url, "http://127.0.0.1:") != serves {
			t.Errorf("exit %d at %q, want %q:\n%s", code, url, want, log)
		}
	}
}

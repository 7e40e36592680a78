package site_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func wellKnownOf(files fstest.MapFS) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool { return !strings.HasPrefix(name, ".well-known/") })
}

func TestOnlyInertFilesOfWellKnownArePublished(t *testing.T) {
	l := lt.New(t, lt.Config{})
	taken := []string{".well-known/Dir/a.json", ".well-known/atproto-did", ".well-known/security.txt"}
	edits := []object.Edit{
		file(".well-known/sniffed", "\ufeff\n <script>alert(1)</script>"),
		file(".well-known/large.json", strings.Repeat(" ", 8<<20+1)),
		{Path: ".well-known/link.json", File: object.File{Mode: object.Symlink, ID: lt.Must(l.Repo.Stat(l.Chain.Tree(), "genesis/genesis.json"))(t).ID}},
		{Path: ".well-known/module", File: object.File{Mode: object.Submodule, ID: l.Tip()}},
	}
	for _, name := range []string{"page.html", "app.js", "logo.svg", "feed.xml", "a.JSON", "page.html.txt", ".htaccess", "nul.txt", "a b.txt", "dir/b.json"} {
		edits = append(edits, file(".well-known/"+name, "x"))
	}
	leftOut := len(edits)
	for _, name := range taken {
		edits = append(edits, file(name, name))
	}
	files, result := generateAt(t, l.Repo, l.Commit(edits, "Add files"))
	if got := wellKnownOf(files); !slices.Equal(got, taken) || len(result.Notes) != leftOut {
		t.Fatalf("published %q, with the notes:\n%s\n%v", got, strings.Join(result.Notes, "\n"), result.Report.Findings)
	}
	for _, name := range taken {
		if string(files[name].Data) != name {
			t.Errorf("%s was changed", name)
		}
	}
}

func TestWellKnownIsBounded(t *testing.T) {
	for _, c := range []struct{ files, size, want int }{{300, 1, 200}, {6, 7 << 20, 4}} {
		var edits []object.Edit
		for i := range c.files {
			edits = append(edits, file(fmt.Sprintf(".well-known/%d.txt", i), strings.Repeat("x", c.size)))
		}
		files, result := generate(t, lt.New(t, lt.Config{Files: edits}))
		if got := len(wellKnownOf(files)); got != c.want || len(result.Notes) == 0 || !strings.Contains(result.Notes[0], "limit") {
			t.Errorf("%d files of %d bytes: %d are published, with the notes %q", c.files, c.size, got, result.Notes)
		}
	}
}

func TestAnchorsAreListed(t *testing.T) {
	const txo, checkpoints = ".well-known/txo/txo.json", ".well-known/ethereum/checkpoints.json"
	keyless := fmt.Sprintf(`{"pubkeyBase": "02", "states": [%q], "txo": ["txo:tbtc4:%s:1?amount=1"]}`, someCommit, someHash)
	for _, c := range []struct {
		path, content string
		commits       []string // nil if it cannot be read
	}{
		{txo, someTrail, []string{"", someCommit}},
		{txo, "\ufeff" + someTrail + "\r\n", []string{"", someCommit}},
		{"blocktrails.json", keyless, []string{someCommit}},
		{".well-known/blocktrails.json", keyless, []string{someCommit}},
		{checkpoints, someCheckpoints, []string{someCommit}},
		{txo, "{", nil},
		{txo, `{"a": 1}`, nil},
		{txo, `["javascript:alert(1)"]`, nil},
		{txo, strings.Replace(someTrail, someCommit, "../../x", 1), nil},
		{checkpoints, strings.Replace(someCheckpoints, "sepolia", "<b>", 1), nil},
		{checkpoints, `[null]`, nil},
	} {
		files, _ := generate(t, lt.New(t, lt.Config{Files: []object.Edit{file(c.path, c.content)}}))
		source := read[struct {
			Sources []struct {
				Path, Error string
				Anchors     []struct{ Commit string }
			}
		}](t, files, "data/*/anchors.json").Sources[0]
		var commits []string
		for _, a := range source.Anchors {
			commits = append(commits, a.Commit)
		}
		if source.Path != c.path || !slices.Equal(commits, c.commits) || (source.Error != "") != (c.commits == nil) || string(files[c.path].Data) != c.content {
			t.Errorf("%.60q is listed as %+v", c.content, source)
		}
	}
}

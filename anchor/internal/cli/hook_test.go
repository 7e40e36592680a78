package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

func putHook(t *testing.T, gitDir, body string) {
	t.Helper()
	if err := disk.Write(gitDir, hookPath, []byte("#!/bin/sh\n"+body+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
}

func TestAnEarlierHookRunsFirst(t *testing.T) {
	const awkward = `it's $HOME; 100%s`
	for earlier, want := range map[string]string{
		`echo "earlier $1"; cat`: "earlier origin\nrefs\n" + awkward + "\nrefs\n",
		`echo no; exit 1`:        "no\n",
	} {
		gitDir := t.TempDir()
		putHook(t, gitDir, earlier)
		for range 2 { // installing again must not push the earlier hook out
			if kept, err := writeHook(gitDir, []string{"sh", "-c", `echo "$0"; cat`, awkward}); !kept || err != nil {
				t.Fatalf("writeHook = %t, %v", kept, err)
			}
		}
		cmd := exec.Command(filepath.Join(gitDir, hookPath), "origin")
		cmd.Stdin = strings.NewReader("refs\n")
		if out, err := cmd.Output(); string(out) != want || (err != nil) != (want == "no\n") {
			t.Errorf("the hook printed %q, %v; want %q", out, err, want)
		}
	}
}

func TestNoHookIsOverwritten(t *testing.T) {
	gitDir := t.TempDir()
	putHook(t, gitDir, "first")
	if _, err := writeHook(gitDir, []string{"true"}); err != nil {
		t.Fatal(err)
	}
	putHook(t, gitDir, "second")
	if _, err := writeHook(gitDir, []string{"true"}); err == nil {
		t.Error("installed over two hooks")
	}
	for path, want := range map[string]string{keptHookPath: "first", hookPath: "second"} {
		if text, _ := os.ReadFile(filepath.Join(gitDir, path)); !strings.Contains(string(text), want) {
			t.Errorf("%s holds %q", path, text)
		}
	}
}

var (
	some, none = git.ID{1}.String(), git.ID{}.String()
	pushInput  = "refs/heads/main " + some + " refs/heads/main " + none + "\n" +
		"(delete) " + none + " refs/tags/old " + some + "\n" +
		"main@{1 day ago} " + some + " refs/tags/v1 " + none + "\n"
)

func TestPushedTags(t *testing.T) {
	if tags, err := pushedTags(strings.NewReader(pushInput)); err != nil || !slices.Equal(tags, []pushedTag{{"v1", git.ID{1}}}) {
		t.Errorf("got %v, %v", tags, err)
	}
	if _, err := pushedTags(strings.NewReader("refs/tags/v1\n")); err == nil {
		t.Error("a short line was accepted")
	}
}

func FuzzPushedTags(f *testing.F) {
	f.Add(pushInput)
	f.Fuzz(func(t *testing.T, input string) {
		tags, _ := pushedTags(strings.NewReader(input))
		for _, tag := range tags {
			if !strings.Contains(input, " refs/tags/"+tag.Name+" ") || tag.Object == (git.ID{}) {
				t.Fatalf("made up %v", tag)
			}
		}
	})
}

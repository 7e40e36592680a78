package site_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
)

// contents reads every file below a folder.
func contents(t *testing.T, dir fs.FS) map[string]string {
	t.Helper()
	files := map[string]string{}
	if err := fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[name] = string(lt.Must(fs.ReadFile(dir, name))(t))
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

func build(ctx context.Context, l *lt.Ledger, dir string) error {
	_, err := site.Build(ctx, l.Repo, site.Options{Tip: l.Tip()}, dir)
	return err
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestSameCommitSameBytes(t *testing.T) {
	for _, format := range []ledger.Format{ledger.Format1, ledger.Format2} {
		first, _ := generate(t, eventful(t, format))
		again, _ := generate(t, eventful(t, format))
		if !maps.Equal(contents(t, first), contents(t, again)) {
			t.Errorf("format %d: two sites of one commit differ", format)
		}
	}
}

func TestLedgerJSONIsTheSnapshot(t *testing.T) {
	for valid, l := range map[bool]*lt.Ledger{true: eventful(t, ledger.Format1), false: minted(t)} {
		files, result := generate(t, l)
		want, _, err := snapshot.Take(t.Context(), l.Repo, audit.Options{Tip: l.Tip()})
		if must(t, err); !bytes.Equal(files["ledger.json"].Data, snapshot.Format(want)) || result.Report.Valid != valid || want.Valid != valid {
			t.Errorf("valid: %t; ledger.json is not the snapshot", valid)
		}
	}
}

func TestNothingOfAFailingBlockIsPublished(t *testing.T) {
	files, _ := generate(t, minted(t))
	for name, content := range contents(t, files) {
		if strings.Contains(name+content, "mallory") || strings.Contains(content, "unaudited") {
			t.Errorf("%s has something of the block that failed", name)
		}
	}
}

func TestTimesAreTheBlocks(t *testing.T) {
	l := lt.New(t, lt.Config{})
	pull := l.Pay("alice", "bob", 1, "")
	l.Now = l.Now.Add(40 * time.Hour)
	landed := l.Now.Unix()
	l.Land(pull)
	files, _ := generate(t, l)
	if got := read[[]struct{ Time int64 }](t, files, "data/*/transfers/0.json")[0].Time; got != landed {
		t.Errorf("the time is %d, want %d", got, landed)
	}
}

func TestKeyHistory(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	keys := func(k ledger.Keys) {
		l.Reset(l.Commit([]object.Edit{{Path: ledger.KeysPath, Data: ledger.FormatKeys(k)}}, "Edit keys"))
	}
	keys(l.State().Keys.With("bob", lt.PublicKey("pushed")))
	keys(ledger.Keys{}.With("alice", lt.PublicKey("alice")))
	l.Merge(l.Register("bob"))
	files, _ := generate(t, l)
	type event struct{ Kind, Key string }
	got := read[map[string]struct{ Keys []event }](t, files, "data/*/accounts/0.json")["bob"].Keys
	own := lt.PublicKey("bob").String()
	if want := []event{{"genesis", own}, {"edit", lt.PublicKey("pushed").String()}, {"edit", ""}, {"register", own}}; !slices.Equal(got, want) {
		t.Errorf("bob's keys are %v, want %v", got, want)
	}
}

func TestRepositoryAddress(t *testing.T) {
	l := lt.New(t, lt.Config{})
	for address, want := range map[string]string{
		"https://github.com/a/b.git/": "https://github.com/a/b", "javascript:alert(1)": "", "github.com/a/b": "",
		"https://x:hunter2@github.com/a/b": "", "https://github.com/a/b?token=hunter2": "",
	} {
		files := fstest.MapFS{}
		_, err := site.Generate(t.Context(), l.Repo, site.Options{Tip: l.Tip(), Repository: address}, func(name string, data []byte) error {
			files[name] = &fstest.MapFile{Data: data}
			return nil
		})
		if want == "" && (err == nil || strings.Contains(err.Error(), "hunter2") || len(files) > 0) {
			t.Errorf("%s: %v", address, err)
		} else if want != "" && read[struct{ Repository string }](t, files, "data/summary.json").Repository != want {
			t.Errorf("%s does not become %s", address, want)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	l := eventful(t, ledger.Format1)
	full := errors.New("the disk is full")
	for _, failing := range []string{"index.html", "ledger.json", "details/0.json.gz", "@bob.atom", "summary.json"} {
		if _, err := site.Generate(t.Context(), l.Repo, site.Options{Tip: l.Tip()}, func(name string, _ []byte) error {
			if strings.HasSuffix(name, failing) {
				return full
			}
			return nil
		}); !errors.Is(err, full) {
			t.Errorf("failing at %s gives %v", failing, err)
		}
	}
}

func TestFilesAreHandedOverOneAtATime(t *testing.T) {
	l := lt.New(t, lt.Config{})
	var busy sync.Mutex
	lt.Must(site.Generate(t.Context(), l.Repo, site.Options{Tip: l.Tip()}, func(name string, _ []byte) error {
		if !busy.TryLock() {
			return fmt.Errorf("%s came beside another file", name)
		}
		defer busy.Unlock()
		time.Sleep(time.Millisecond)
		return nil
	}))(t)
}

func TestBuildReplacesItsOwnSiteWholeOrNotAtAll(t *testing.T) {
	l := lt.New(t, lt.Config{})
	parent := t.TempDir()
	dir, link := filepath.Join(parent, "site"), filepath.Join(parent, "link")
	must(t, os.Mkdir(dir, 0o755), os.Symlink(dir, link), build(t.Context(), l, dir))
	before := contents(t, os.DirFS(dir))

	l.Land(l.Pay("alice", "bob", 1, ""))
	ctx, interrupt := context.WithCancel(t.Context())
	_, err := site.Build(ctx, l.Repo, site.Options{Tip: l.Tip(), Progress: func(int, int) { interrupt() }}, dir)
	if err == nil || !maps.Equal(contents(t, os.DirFS(dir)), before) {
		t.Errorf("an interrupted build gives %v, and must leave the site as it was", err)
	}

	fresh := filepath.Join(t.TempDir(), "a", "b")
	must(t, build(t.Context(), l, link), build(t.Context(), l, fresh))
	if !maps.Equal(contents(t, os.DirFS(dir)), contents(t, os.DirFS(fresh))) {
		t.Error("a replaced site differs from a fresh one")
	}
	if left := lt.Must(os.ReadDir(parent))(t); len(left) != 2 || left[0].Type() != fs.ModeSymlink {
		t.Errorf("beside the site are %v", left)
	}
}

func TestBuildKeepsWhatItDidNotWrite(t *testing.T) {
	l := lt.New(t, lt.Config{})
	for name, c := range map[string]struct {
		overSite bool
		path     string
	}{
		"someone's page":          {false, "index.html"},
		"a hidden file":           {false, ".env"},
		"a file added to a site":  {true, "CNAME"},
		"a file deep in the site": {true, "assets/pages/mine.js"},
	} {
		dir := t.TempDir()
		if c.overSite {
			must(t, build(t.Context(), l, dir))
		}
		must(t, os.WriteFile(filepath.Join(dir, c.path), []byte("mine"), 0o644))
		before := contents(t, os.DirFS(dir))
		if err := build(t.Context(), l, dir); err == nil || !strings.Contains(err.Error(), c.path) || !maps.Equal(contents(t, os.DirFS(dir)), before) {
			t.Errorf("%s: %v", name, err)
		}
		if err := build(t.Context(), l, filepath.Join(dir, c.path)); err == nil || !strings.Contains(err.Error(), "not a folder") {
			t.Errorf("%s, as the folder: %v", name, err)
		}
	}

	dir := t.TempDir()
	late := filepath.Join(dir, "late")
	_, err := site.Build(t.Context(), l.Repo, site.Options{Tip: l.Tip(), Progress: func(int, int) { must(t, os.WriteFile(late, nil, 0o644)) }}, dir)
	if _, gone := os.Stat(late); err == nil || gone != nil {
		t.Errorf("with a file that arrives during the audit: %v, %v", err, gone)
	}
	t.Chdir(t.TempDir())
	for _, here := range []string{".", ""} {
		if build(t.Context(), l, here) == nil {
			t.Errorf("%q replaced the current folder", here)
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	for _, format := range []ledger.Format{ledger.Format1, ledger.Format2} {
		b.Run(fmt.Sprintf("format %d, 1000 transfers", format), func(b *testing.B) {
			l := busy(b, format, 1000)
			l.Save()
			for b.Loop() {
				generate(b, l)
			}
		})
	}
}

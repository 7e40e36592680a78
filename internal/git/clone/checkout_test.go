package clone

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// An interrupted is a work tree whose checkout was never finished. That was to
// change the file "changed", delete "gone" and add "new/added".
type interrupted struct {
	*Clone
	t         *testing.T
	old, next object.ID
}

var longText = strings.Repeat("a line of text\n", 100)

func newInterrupted(t *testing.T) *interrupted {
	ctx := gitdb.Isolate(t.Context())
	w := &interrupted{t: t}
	repo, err := gitdb.Init(ctx, t.TempDir(), "main")
	w.must(err)
	w.must(repo.Close())
	w.Clone, err = Open(ctx, repo.Dir)
	w.must(err)
	t.Cleanup(func() { w.Close() })
	w.old = w.commit(map[string]string{"changed": "before\n", "gone": "gone\n", "other": "other\n"})
	w.next = w.commit(map[string]string{"changed": longText, "new/added": longText, "other": "other\n"})
	w.must(w.MoveBranch(ctx, "main", object.ID{}, w.old))
	return w
}

func (w *interrupted) interrupt() {
	ctx := gitdb.Isolate(w.t.Context())
	co, err := w.lockWorkTree(ctx)
	w.must(err)
	w.must(co.begin(ctx, w.old, w.next))
	co.lock.Release()
}

func (w *interrupted) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *interrupted) commit(files map[string]string) object.ID {
	var edits []object.Edit
	for path, content := range files {
		edits = append(edits, object.Edit{Path: path, Data: []byte(content)})
	}
	tree, err := w.Edit(object.ID{}, edits)
	w.must(err)
	id, err := w.WriteCommit(tree, nil, gitdb.Author{Name: "a", Email: "a@example.org", When: time.Now()}, "one")
	w.must(err)
	return id
}

func (w *interrupted) git(args ...string) string {
	out, err := w.Git(gitdb.Isolate(w.t.Context()), args...)
	w.must(err)
	return out
}

func (w *interrupted) write(path, content string) {
	w.must(os.WriteFile(filepath.Join(w.WorkTree, path), []byte(content), 0o644))
}

func TestAnInterruptedCheckoutIsUndoneAndEditsStay(t *testing.T) {
	for name, c := range map[string]struct {
		// files are written after the interruption, and staged is then added to the index.
		files  map[string]string
		staged string
		// status is empty where the files are git's leftovers, and else they must stay.
		status string
	}{
		"as git left it": {},
		"cut short":      {files: map[string]string{"changed": "", "new/added": longText[:1024]}},
		"with zeros":     {files: map[string]string{"changed": longText[:512] + "\x00\x00\x00"}},
		"with CRLF":      {files: map[string]string{"changed": strings.ReplaceAll(longText, "\n", "\r\n")}},
		"edited since": {
			files:  map[string]string{"changed": "mine", "new/added": "mine", "gone": "mine", "other": ""},
			status: " M changed\n M gone\n M other\n?? new/",
		},
		"less its last line":       {files: map[string]string{"changed": longText[15:]}, status: " M changed"},
		"with another file staged": {files: map[string]string{"other": "mine"}, staged: "other", status: "M  other"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newInterrupted(t)
			w.interrupt()
			for path, content := range c.files {
				w.write(path, content)
			}
			if c.staged != "" {
				w.git("add", c.staged)
			}
			w.must(w.RecoverBranch(gitdb.Isolate(t.Context()), "main"))
			if status := w.git("status", "--porcelain"); status != c.status {
				t.Errorf("the status is %q, not %q", status, c.status)
			}
			for path, content := range c.files {
				if got, _ := os.ReadFile(filepath.Join(w.WorkTree, path)); c.status != "" && string(got) != content {
					t.Errorf("the edit to %s is lost", path)
				}
			}
		})
	}
}

func TestAStagedEditSurvivesAnInterruptedCheckout(t *testing.T) {
	w := newInterrupted(t)
	w.interrupt()
	w.write("changed", "mine")
	w.git("add", "changed")
	w.must(w.RecoverBranch(gitdb.Isolate(t.Context()), "main"))
	if staged := w.git("show", ":changed"); staged != "mine" {
		t.Errorf("the index has %q", staged)
	}
}

func TestAFileThatTheUserEmptiedIsNoLeftover(t *testing.T) {
	w := newInterrupted(t)
	w.write("changed", "")
	if w.MoveBranch(gitdb.Isolate(t.Context()), "main", w.old, w.next) == nil {
		t.Error("the branch has moved over an edit")
	}
	if status := w.git("status", "--porcelain"); status != " M changed" {
		t.Errorf("the status is %q", status)
	}
}

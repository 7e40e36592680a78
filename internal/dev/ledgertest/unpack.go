package ledgertest

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// Unpack is like [Ledger.Save], and then stores each object in a file of its own,
// for a test to damage. Only a repository that is opened afterwards reads those files.
func (l *Ledger) Unpack() string {
	l.T.Helper()
	l.Save()
	var packs []string
	for _, path := range Must(filepath.Glob(filepath.Join(l.Repo.CommonDir, "objects", "pack", "*")))(l.T) {
		if strings.HasSuffix(path, ".pack") {
			packs = append(packs, string(Must(os.ReadFile(path))(l.T)))
		}
		l.check(os.Remove(path))
	}
	for _, pack := range packs {
		Must(l.Repo.GitInput(gitdb.Isolate(context.Background()), pack, "unpack-objects", "-q"))(l.T)
	}
	return l.Dir
}

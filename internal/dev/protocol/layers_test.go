package protocol

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

const module = "github.com/gitcoin/gitcoin/"

// sources calls visit with the folder and text of each Go file that is no test.
func sources(t *testing.T, visit func(dir, path string, text []byte)) {
	t.Helper()
	root := os.DirFS("../../..")
	for _, top := range []string{"cmd", "internal", "pkg"} {
		err := fs.WalkDir(root, top, func(path string, d fs.DirEntry, err error) error {
			if err == nil && d.Name() == "node_modules" {
				return fs.SkipDir
			}
			if err == nil && strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
				visit(filepath.ToSlash(filepath.Dir(path)), path, lt.Must(fs.ReadFile(root, path))(t))
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestLayers(t *testing.T) {
	pure := []string{
		"pkg/utxo", "pkg/merkle", "pkg/txbody", "internal/ledger", "internal/ledger/vote", "internal/ledger/draft",
		"internal/ledger/object", "internal/encoding/frame", "internal/encoding/strictjson", "internal/encoding/trie",
	}
	impure := regexp.MustCompile(`^(os|net|syscall|io/ioutil|crypto/rand|math/rand)(/|$)|go-git|go-github`)
	seen := map[string]bool{}
	sources(t, func(dir, path string, text []byte) {
		seen[dir] = true
		if slices.Contains(pure, dir) && regexp.MustCompile(`time\.(Now|Since|Until)\(`).Match(text) {
			t.Errorf("%s reads the clock", path)
		}
		for _, spec := range lt.Must(parser.ParseFile(token.NewFileSet(), path, text, parser.ImportsOnly))(t).Imports {
			name := strings.Trim(spec.Path.Value, `"`)
			own, isOwn := strings.CutPrefix(name, module)
			if slices.Contains(pure, dir) && (impure.MatchString(name) || isOwn && !slices.Contains(pure, own)) {
				t.Errorf("%s must be pure, and imports %s", path, name)
			}
			if strings.Contains(name, "/go-git/") && !strings.HasPrefix(dir, "internal/chain") {
				t.Errorf("%s imports %s, which is for internal/chain alone", path, name)
			}
		}
	})
	for _, dir := range pure {
		if !seen[dir] {
			t.Errorf("%s was not found", dir)
		}
	}
}

func TestTheProtocolNamesEveryRule(t *testing.T) {
	manual := string(lt.Must(os.ReadFile("../../../docs/protocol.md"))(t))
	rules := 0
	sources(t, func(_, _ string, text []byte) {
		for _, m := range regexp.MustCompile(`Rule = "([a-z-]+)"`).FindAllSubmatch(text, -1) {
			if rules++; !strings.Contains(manual, "| `"+string(m[1])+"` |") {
				t.Errorf("docs/protocol.md has no row for the rule %s", m[1])
			}
		}
	})
	if rules == 0 {
		t.Error("no rule was found")
	}
}

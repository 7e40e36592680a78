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

func imports(t *testing.T, path string, text []byte) (names []string) {
	for _, spec := range lt.Must(parser.ParseFile(token.NewFileSet(), path, text, parser.ImportsOnly))(t).Imports {
		names = append(names, strings.Trim(spec.Path.Value, `"`))
	}
	return names
}

// A graph says what each part of the module imports.
type graph map[string][]string

// graphOf joins into one part the packages for which part gives one name.
func graphOf(t *testing.T, part func(dir string) string) graph {
	g := graph{}
	sources(t, func(dir, path string, text []byte) {
		for _, name := range imports(t, path, text) {
			if own, isOwn := strings.CutPrefix(name, module); isOwn && part(own) != part(dir) {
				g[part(dir)] = append(g[part(dir)], part(own))
			}
		}
	})
	return g
}

// reach returns all that a part imports, at any remove.
func (g graph) reach(from string) []string {
	all := slices.Clone(g[from])
	for i := 0; i < len(all); i++ {
		for _, next := range g[all[i]] {
			if !slices.Contains(all, next) {
				all = append(all, next)
			}
		}
	}
	return all
}

func folderOf(dir string) string {
	if rest, ok := strings.CutPrefix(dir, "internal/"); ok {
		top, _, _ := strings.Cut(rest, "/")
		return "internal/" + top
	}
	return dir
}

func TestTheListingShowsThePlan(t *testing.T) {
	folders := map[string]bool{}
	sources(t, func(dir, _ string, _ []byte) {
		if name, ok := strings.CutPrefix(folderOf(dir), "internal/"); ok {
			folders[name] = true
		}
	})
	if len(folders) > 16 {
		t.Errorf("internal/ has %d folders", len(folders))
	}
	manual, g := string(lt.Must(os.ReadFile("../../../docs/architecture.md"))(t)), graphOf(t, folderOf)
	for f := range folders {
		if name := "internal/" + f; slices.Contains(g.reach(name), name) {
			t.Errorf("%s imports a folder that imports it", name)
		}
		if !strings.Contains(manual, "\n  "+f+"/ ") {
			t.Errorf("docs/architecture.md does not list %s", f)
		}
	}
}

func TestNoBinaryLinksScaffolding(t *testing.T) {
	g := graphOf(t, func(dir string) string { return dir })
	for _, command := range lt.Must(os.ReadDir("../../../cmd"))(t) {
		linked := g.reach("cmd/" + command.Name())
		if len(linked) == 0 {
			t.Errorf("%s was not read", command.Name())
		}
		for _, dir := range linked {
			if folderOf(dir) == "internal/dev" {
				t.Errorf("%s links %s", command.Name(), dir)
			}
		}
	}
}

func TestGitStartsInOnePlace(t *testing.T) {
	var places []string
	sources(t, func(_, path string, text []byte) {
		if regexp.MustCompile(`exec\.(Command|CommandContext|LookPath)\([^)]*"git"`).Match(text) {
			places = append(places, path)
		}
	})
	if !slices.Equal(places, []string{"internal/git/gitdb/git.go"}) {
		t.Errorf("git is started in %v", places)
	}
}

func TestLayers(t *testing.T) {
	pure := []string{
		"pkg/utxo", "pkg/merkle", "pkg/txbody", "internal/ledger", "internal/ledger/vote", "internal/ledger/draft",
		"internal/ledger/object", "internal/encoding/frame", "internal/encoding/strictjson", "internal/encoding/trie",
		"internal/wallet/coinplan",
		"internal/wallet/pay/rerun",
		"internal/step/budget",
		"internal/audit/books", "internal/audit/replayed", "internal/text", "internal/text/hint",
	}
	impure := regexp.MustCompile(`^(os|net|syscall|io/ioutil|crypto/rand|math/rand)(/|$)|go-git|go-github`)
	seen := map[string]bool{}
	sources(t, func(dir, path string, text []byte) {
		seen[dir] = true
		if slices.Contains(pure, dir) && regexp.MustCompile(`time\.(Now|Since|Until)\(`).Match(text) {
			t.Errorf("%s reads the clock", path)
		}
		for _, name := range imports(t, path, text) {
			own, isOwn := strings.CutPrefix(name, module)
			if slices.Contains(pure, dir) && (impure.MatchString(name) || isOwn && !slices.Contains(pure, own)) {
				t.Errorf("%s must be pure, and imports %s", path, name)
			}
			if strings.Contains(name, "/go-git/") && !slices.Contains([]string{"internal/git/gitdb", "internal/sandbox/githost"}, dir) {
				t.Errorf("%s imports %s, which is for those who store git objects", path, name)
			}
		}
	})
	for _, dir := range pure {
		if !seen[dir] {
			t.Errorf("%s was not found", dir)
		}
	}
}

// Package notify is pure too, but names types of the packages that do I/O. Every
// request takes a context, and every read of git a chain or a repository, so
// with neither at hand it can make none.
func TestNotifyOnlyDecides(t *testing.T) {
	allowed := []string{
		"crypto/sha256", "fmt", "net/url", "slices", "strconv", "strings", "time",
		"pkg/txbody", "pkg/utxo", "internal/encoding/frame", "internal/text",
		"internal/ledger", "internal/ledger/object", "internal/ledger/vote", "internal/forge", "internal/proposal",
	}
	files := 0
	sources(t, func(dir, path string, text []byte) {
		if dir != "internal/step/notify" {
			return
		}
		files++
		if regexp.MustCompile(`time\.(Now|Since|Until|Sleep)\(`).Match(text) {
			t.Errorf("%s reads the clock", path)
		}
		for _, name := range imports(t, path, text) {
			if !slices.Contains(allowed, strings.TrimPrefix(name, module)) {
				t.Errorf("%s must be pure, and imports %s", path, name)
			}
		}
	})
	if files == 0 {
		t.Error("internal/step/notify was not found")
	}
}

// Another way to pay must be able to use every other part of the wallet without paying by coins.
func TestNoPartOfTheWalletDependsOnPayingByCoins(t *testing.T) {
	const byCoin = "internal/wallet/pay/bycoin"
	g := graphOf(t, func(dir string) string { return dir })
	if !slices.Contains(g["internal/wallet"], byCoin) {
		t.Fatalf("%s was not found", byCoin)
	}
	for dir := range g {
		if strings.HasPrefix(dir, "internal/wallet/") && slices.Contains(g.reach(dir), byCoin) {
			t.Errorf("%s depends on %s", dir, byCoin)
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

// The workflows run gitcoin and the steps.
func TestOnlyOneProgramLinksRingSignatures(t *testing.T) {
	g := graphOf(t, func(dir string) string { return dir })
	sources(t, func(dir, path string, text []byte) {
		if slices.ContainsFunc(imports(t, path, text), func(name string) bool { return strings.Contains(name, "/kyber") }) {
			g[dir] = append(g[dir], "kyber")
		}
	})
	for _, command := range lt.Must(os.ReadDir("../../../cmd"))(t) {
		if links := slices.Contains(g.reach("cmd/"+command.Name()), "kyber"); links != (command.Name() == "gitcoin-zk") {
			t.Errorf("%s links kyber: %v", command.Name(), links)
		}
	}
	for _, path := range lt.Must(filepath.Glob("../../../.github/workflows/*"))(t) {
		if regexp.MustCompile(`gitcoin[ -]zk`).Match(lt.Must(os.ReadFile(path))(t)) {
			t.Errorf("%s runs gitcoin-zk", path)
		}
	}
}

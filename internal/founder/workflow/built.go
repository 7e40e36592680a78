package workflow

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// patience bounds the wait for a network that may not be there.
const patience = 20 * time.Second

// released is set by the linker in a release, as "owner/name@commit".
var released string

var (
	modulePath    = text.Pattern(`^github\.com/(` + repositoryPattern + `)(?:/v\d+)?$`)
	pseudoVersion = regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12})$`)
	capital       = regexp.MustCompile(`[A-Z]`)
)

// ThisBuild returns the source that this program was built from, or why that is
// not known. Only a build by `go install` may need the network to find out.
func ThisBuild(ctx context.Context) (Tools, error) {
	if released != "" {
		return ParseTools(released)
	}
	info, _ := debug.ReadBuildInfo()
	return builtFrom(ctx, cmp.Or(info, &debug.BuildInfo{}))
}

func builtFrom(ctx context.Context, info *debug.BuildInfo) (Tools, error) {
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	switch match := modulePath().FindStringSubmatch(info.Main.Path); {
	case match == nil:
	case settings["vcs"] == "git" && settings["vcs.modified"] == "false":
		return ParseTools(match[1] + "@" + settings["vcs.revision"])
	case info.Main.Sum != "": // only a module that was downloaded has one
		return download{info.Main, match[1]}.resolve(ctx)
	}
	return Tools{}, hint.With(errors.New("this build does not know its own commit, so the workflows have nothing to pin"),
		"name the tools with --tools OWNER/NAME@COMMIT, all 40 digits")
}

// A download is the module of a build by `go install`, in which Go records a
// tag, or the first twelve digits of a commit.
type download struct {
	debug.Module
	repository string
}

func (d download) resolve(ctx context.Context) (Tools, error) {
	commit, err := d.cached()
	if err != nil || !d.fits(commit) {
		commit, err = d.ask(ctx)
	}
	if err == nil && !d.fits(commit) {
		err = fmt.Errorf("there it names %s, which is another commit", commit.Short())
	}
	if err != nil {
		return Tools{}, hint.With(fmt.Errorf("cannot find the commit of this build, %s, at %s: %w", d.Version, d.url(), err),
			"run `gitcoin workflows` once that can be reached, or name the tools with --tools %s@COMMIT, all 40 digits", d.repository)
	}
	return Tools{d.repository, commit}, nil
}

func (d download) url() string { return "https://github.com/" + d.repository }

// digits returns what the version shows of its commit. A tag shows nothing.
func (d download) digits() string {
	if match := pseudoVersion.FindStringSubmatch(d.Version); match != nil {
		return match[1]
	}
	return ""
}

func (d download) fits(commit object.ID) bool {
	return !commit.IsZero() && strings.HasPrefix(commit.String(), d.digits())
}

// cached reads the commit that Go noted at the download. It comes first since
// it needs no network, and since the tag may have been moved.
func (d download) cached() (object.ID, error) {
	home, _ := os.UserHomeDir() // without one, the file is not found
	gopath := append(filepath.SplitList(os.Getenv("GOPATH")), filepath.Join(home, "go"))[0]
	cache := cmp.Or(os.Getenv("GOMODCACHE"), filepath.Join(gopath, "pkg", "mod"))
	escaped := strings.ToLower(capital.ReplaceAllString(d.Path+"/@v/"+d.Version, "!$0"))
	data, err := os.ReadFile(filepath.Join(cache, "cache", "download", escaped+".info"))
	if err != nil {
		return object.ID{}, err
	}
	var info struct{ Origin struct{ Hash string } }
	if err := json.Unmarshal(data, &info); err != nil {
		return object.ID{}, err
	}
	return object.ParseID(info.Origin.Hash)
}

// ask fetches the repository's commits without their files, since git's
// protocol cannot complete an abbreviated id.
func (d download) ask(ctx context.Context) (object.ID, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	dir, err := os.MkdirTemp("", "gitcoin-tools-")
	if err != nil {
		return object.ID{}, err
	}
	defer os.RemoveAll(dir)
	repo, err := gitdb.Init(ctx, dir, "unused")
	if err != nil {
		return object.ID{}, err
	}
	defer repo.Close()
	repo.Env = append(repo.Env, "GIT_TERMINAL_PROMPT=0")
	if _, err := repo.Git(ctx, "fetch", "--quiet", "--filter=tree:0", "--tags", d.url(), "refs/heads/*:refs/remotes/tools/*"); err != nil {
		return object.ID{}, cmp.Or(ctx.Err(), err)
	}
	return repo.Resolve(ctx, cmp.Or(d.digits(), "refs/tags/"+d.Version))
}

package workflow

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// standIn has git take a new folder for github.com, and gives Go an empty cache.
func standIn(t *testing.T) (dir string) {
	dir = t.TempDir()
	for name, value := range map[string]string{
		"GOMODCACHE": "", "GOPATH": dir, "GIT_CONFIG_GLOBAL": os.DevNull,
		"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url.file://" + filepath.ToSlash(dir) + "/.insteadOf", "GIT_CONFIG_VALUE_0": "https://github.com/",
	} {
		t.Setenv(name, value)
	}
	return dir
}

func installed(module, version string) *debug.BuildInfo {
	return &debug.BuildInfo{Main: debug.Module{Path: module, Version: version, Sum: "h1:x"}}
}

func requireBuilt(t *testing.T, info *debug.BuildInfo, want string) {
	t.Helper()
	got, err := builtFrom(t.Context(), info)
	if want == "" && !strings.Contains(hint.Of(err), "--tools") || want != "" && got.String() != want {
		t.Errorf("%+v: got %v, %v; want %q", info.Main, got, err, want)
	}
}

func TestABuildFromACheckoutKnowsOnlyACleanCommit(t *testing.T) {
	standIn(t)
	for _, c := range []struct{ module, modified, want string }{
		{"github.com/acme/gitcoin", "false", "acme/gitcoin@" + commit},
		{"github.com/acme/gitcoin", "true", ""},
		{"github.com/acme/gitcoin", "", ""},
		{"example.com/acme/gitcoin", "false", ""},
	} {
		requireBuilt(t, &debug.BuildInfo{Main: debug.Module{Path: c.module}, Settings: []debug.BuildSetting{
			{Key: "vcs", Value: "git"}, {Key: "vcs.revision", Value: commit}, {Key: "vcs.modified", Value: c.modified},
		}}, c.want)
	}
}

func TestAnInstalledVersionIsFoundInItsRepository(t *testing.T) {
	repo := ledgertest.Must(gitdb.Init(t.Context(), filepath.Join(standIn(t), "acme", "gitcoin"), "main"))(t)
	defer repo.Close()
	git := func(args ...string) string {
		return ledgertest.Must(repo.Git(t.Context(), append([]string{"-c", "user.name=a", "-c", "user.email=a@example.com"}, args...)...))(t)
	}
	git("config", "uploadpack.allowFilter", "true")
	var ids []string
	for range 4 {
		git("commit", "--allow-empty", "-m", "work")
		ids = append(ids, git("rev-parse", "HEAD"))
	}
	git("tag", "v0.1.0", ids[0])
	git("tag", "--annotate", "-m", "release", "v2.0.0", ids[1])
	git("tag", "aaaaaaaaaaaa")
	git("branch", "v0.3.0")
	const module, at = "github.com/acme/gitcoin", "acme/gitcoin@"
	requireBuilt(t, installed(module, "v0.1.0"), at+ids[0])
	requireBuilt(t, installed(module+"/v2", "v2.0.0"), at+ids[1])
	requireBuilt(t, installed(module, "v0.0.0-20260102030405-"+ids[2][:12]), at+ids[2])
	requireBuilt(t, installed(module, "v0.1.1-0.20260102030405-"+ids[3][:12]), at+ids[3])
	// Neither a branch nor a tag stands in for what has its name.
	requireBuilt(t, installed(module, "v0.3.0"), "")
	requireBuilt(t, installed(module, "v0.0.0-20260102030405-aaaaaaaaaaaa"), "")
	// Go gives a version to a checkout with changes too.
	requireBuilt(t, &debug.BuildInfo{Main: debug.Module{Path: module, Version: "v0.1.0"}}, "")
}

func TestAnInstalledVersionIsFoundInGosCacheWithNoNetwork(t *testing.T) {
	dir := filepath.Join(standIn(t), "pkg/mod/cache/download/github.com/!acme/gitcoin/@v")
	ledgertest.Must(0, os.MkdirAll(dir, 0o755))(t)
	const noted, want = `{"Origin":{"VCS":"git","Hash":"` + commit + `"}}`, "Acme/gitcoin@" + commit
	for _, c := range []struct{ version, info, want string }{
		{"v0.1.0", noted, want},
		{"v0.0.0-20260102030405-" + commit[:12], noted, want},
		{"v0.0.0-20260102030405-aaaaaaaaaaaa", noted, ""},
		{"v0.2.0", `{"Version":"v0.2.0"}`, ""},
		{"v0.3.0", `{"Origin":`, ""},
	} {
		ledgertest.Must(0, os.WriteFile(filepath.Join(dir, c.version+".info"), []byte(c.info), 0o644))(t)
		requireBuilt(t, installed("github.com/Acme/gitcoin", c.version), c.want)
	}
}

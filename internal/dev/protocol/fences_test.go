package protocol

import (
	"regexp"
	"slices"
	"testing"
)

// With [TestNoBinaryLinksScaffolding], this keeps every injected fault out of the binaries.
func TestOnlyTestsMakeTheLocalForgeFail(t *testing.T) {
	injects := regexp.MustCompile(`\.(Intercept|SetBehaviour|OnPush)\(|\) TakesEffect\(|panic\(http\.ErrAbortHandler`)
	found := false
	sources(t, func(dir, path string, text []byte) {
		if !injects.Match(text) {
			return
		}
		found = true
		if folderOf(dir) != "internal/dev" {
			t.Errorf("%s injects faults, which belongs in internal/dev/faults", path)
		}
	})
	if !found {
		t.Error("the pattern matches nothing, not even internal/dev/faults")
	}
}

func TestTheInferenceForHandMadeMergesHasOneCaller(t *testing.T) {
	g := graphOf(t, func(dir string) string { return dir })
	for fenced, want := range map[string]string{
		"internal/chain/mainline": "internal/chain",
		"internal/audit/manual":   "internal/audit",
	} {
		var callers []string
		for dir, imported := range g {
			if slices.Contains(imported, fenced) {
				callers = append(callers, dir)
			}
		}
		if !slices.Equal(callers, []string{want}) {
			t.Errorf("%s is imported by %v, and only %s may", fenced, callers, want)
		}
	}
}

package token_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// fakeGH answers with a variable for any host, as gh does, and else knows one host.
const fakeGH = `#!/bin/sh
for token in "$GH_ENTERPRISE_TOKEN" "$GH_TOKEN"; do [ -n "$token" ] && echo "$token" && exit; done
[ "$*" = "auth token --hostname known.example" ] && echo from_gh
`

func TestFind(t *testing.T) {
	dir := t.TempDir()
	ledgertest.Must(0, os.WriteFile(filepath.Join(dir, "gh"), []byte(fakeGH), 0o755))(t)
	// As PowerShell's > writes it.
	ledgertest.Must(0, os.WriteFile(filepath.Join(dir, token.FileName), []byte("\xff\xfef\x00i\x00l\x00e\x00\r\x00\n\x00"), 0o600))(t)
	t.Setenv("PATH", dir)
	t.Setenv("GH_ENTERPRISE_TOKEN", "enterprise")
	for _, c := range []struct {
		first, second, host string
		home                bool
		want                string
	}{
		{"first", "second", "known.example", true, "first"},
		{"", " second\n", "known.example", true, "second"},
		{"", "", "known.example", true, "from_gh"},
		{"", "", "other.example", true, "file"},
		{"first", "second", "known.example", false, "from_gh"},
		{"first", "second", "other.example", false, ""},
	} {
		t.Setenv("GH_TOKEN", c.first)
		t.Setenv("GITHUB_TOKEN", c.second)
		got, err := token.Find(t.Context(), c.host, c.home, dir)
		if err != nil || got.Secret() != c.want || got.Found() != (c.want != "") {
			t.Errorf("%+v: %q, %v", c, got.Secret(), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"", "\n", `" `, "\nsecond line", " # mine"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, suffix string) {
		got, err := token.Parse(textfile.Text{Content: "ghp_secret" + suffix}, "file")
		if shown := fmt.Sprintf("%v %+v %#v %v", got, got, got, err); strings.Contains(shown, "ghp_") {
			t.Fatalf("the token shows in %s", shown)
		}
		if strings.ContainsFunc(got.Secret(), func(r rune) bool { return r <= ' ' || r > '~' }) {
			t.Fatalf("%q is no header's value", got.Secret())
		}
	})
}

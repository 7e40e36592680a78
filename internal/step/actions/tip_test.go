package actions

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestTheSitesAddress(t *testing.T) {
	for _, c := range []struct{ variable, repository, want string }{
		{"", "Acme/Ledger", "https://acme.github.io/Ledger/"},
		{"", "Acme/acme.github.io", "https://acme.github.io/"},
		{"https://coins.example/x", "acme/ledger", "https://coins.example/x/"},
		{"https://coins.example/) @all", "acme/ledger", "https://acme.github.io/ledger/"},
	} {
		if got := (&Env{ServerURL: "https://github.com", site: c.variable}).Site(c.repository); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestOnlyAPersonsNewCommentMakesAThread(t *testing.T) {
	for _, c := range []struct {
		action, writer, author string
		comment                int64
		login                  string
	}{
		{"created", "User", "User", 9, "bob"},
		{"created", "User", "Bot", 9, ""},
		{"created", "Bot", "User", 0, ""},
		{"edited", "User", "User", 0, ""},
	} {
		path, env := filepath.Join(t.TempDir(), "event.json"), &Env{Event: "issue_comment"}
		event := fmt.Appendf(nil, `{"action": %q, "comment": {"id": 9, "user": {"type": %q}}, "issue": {"number": 1, "user": {"login": "bob", "type": %q}}}`, c.action, c.writer, c.author)
		if err := os.WriteFile(path, event, 0o600); err != nil {
			t.Fatal(err)
		}
		if err := env.readEvent(path); err != nil || env.Thread.Comment != c.comment || env.Thread.Author.Login != c.login {
			t.Errorf("%+v: got %+v, %v", c, env.Thread, err)
		}
	}
}

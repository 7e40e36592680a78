package session

import "testing"

func TestWebAddress(t *testing.T) {
	for _, name := range []string{"GITHUB_SERVER_URL", "GITHUB_API_URL", "GH_HOST"} {
		t.Setenv(name, "")
	}
	c := cloneWithSSH(t, "")
	const web = "https://github.com/acme/ledger"
	for remote, want := range map[string]string{
		web: web, web + ".git/": web, "https://bob:hunter2@github.com/acme/ledger.git": web,
		"git@github.com:acme/ledger.git": web, "ssh://git@github.com:22/acme/ledger": web, "git@alias:acme/ledger": web,
		"/srv/acme/ledger": "", `C:\acme\ledger`: "", "http://127.0.0.1:1/acme/ledger": "",
	} {
		if got, err := WebAddress(t.Context(), c, remote); got != want || err != nil {
			t.Errorf("%s gives %q and %v, want %q", remote, got, err, want)
		}
	}
}

package session

import "testing"

func TestHome(t *testing.T) {
	for _, c := range []struct {
		host, server, api string
		want              Host
	}{
		{"", "", "", Host{"https://github.com", "https://api.github.com"}},
		{"", "", "https://api.github.com/", Host{"https://github.com", "https://api.github.com"}},
		{"Git.Example", "", "", Host{"https://git.example", "https://git.example/api/v3"}},
		{"acme.ghe.com", "", "", Host{"https://acme.ghe.com", "https://api.acme.ghe.com"}},
		{"127.0.0.1:8", "", "", Host{"http://127.0.0.1:8", "http://127.0.0.1:8/api/v3"}},
		{"", "https://git.example", "https://git.example/rest", Host{"https://git.example", "https://git.example/rest"}},
		// The API's address goes with the server's, and not with another host.
		{"git.example", "", "https://api.github.com", Host{"https://github.com", "https://api.github.com"}},
	} {
		t.Setenv("GH_HOST", c.host)
		t.Setenv("GITHUB_SERVER_URL", c.server)
		t.Setenv("GITHUB_API_URL", c.api)
		if got, err := Home(); err != nil || got != c.want {
			t.Errorf("%+v: %+v, %v", c, got, err)
		}
	}
}

func TestParseAddress(t *testing.T) {
	home := hostAt("https", "github.com")
	for remote, want := range map[string]string{
		"https://github.com/o/n":                    "https://github.com o/n ",
		"https://me:secret@GitHub.com:443/o/n.git/": "https://github.com o/n ",
		"git@github.com:o/n.js.git":                 "https://github.com o/n.js ssh://git@github.com/",
		"ssh://git@ssh.github.com:443/o/n.git":      "https://github.com o/n ssh://git@ssh.github.com:443/",
		"git@github.com-work:o/n":                   "https://github.com o/n ssh://git@github.com-work/",
		"work:o/n":                                  "https://github.com o/n ssh://work/",
		"https://github.com.example/o/n":            "https://github.com.example o/n ",
		"https://github.com@other.example/o/n":      "https://other.example o/n ",
		"git@other.example:o/n":                     "https://other.example o/n ssh://git@other.example/",
		"/srv/ledger":                               "  ",
		"../o/n":                                    "  ",
		"C:/o/n":                                    "  ",
		"file:///o/n":                               "  ",
	} {
		if a := parseAddress(remote, home); a.host.Server+" "+a.repository+" "+a.sshPrefix != want {
			t.Errorf("%s: %+v", remote, a)
		}
	}
}

package actions_test

import (
	"io"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/step/actions"
)

func TestTheBotsTokenComesBeforeTheJobs(t *testing.T) {
	for _, c := range []struct{ api, gitea, job, want string }{
		{"/api/v1", "bot", "job", "bot"}, {"/api/v1", "", "job", "job"}, {"/api/v3", "bot", "", ""}, {"/api/v1", "", "", ""},
	} {
		env, err := actions.Load(func(name string) string {
			return map[string]string{
				"GITHUB_REPOSITORY": "o/n", "GITHUB_SERVER_URL": "https://git.invalid/", "GITHUB_API_URL": "https://git.invalid" + c.api,
				"GITEA_TOKEN": c.gitea, "FORGEJO_TOKEN": c.job, "GITHUB_TOKEN": c.job,
			}[name]
		})
		if onGitea := c.api == "/api/v1"; err != nil || env.Token != c.want || (env.Site("o/n") == "") != onGitea {
			t.Fatalf("%+v: %v", c, err)
		} else if c.want != "" {
			continue
		} else if _, err := env.Open(t.Context(), io.Discard); err == nil || strings.Contains(err.Error(), "GITEA_TOKEN") != onGitea {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

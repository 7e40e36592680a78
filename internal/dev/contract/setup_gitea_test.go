//go:build gitea

package contract

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	rules "github.com/gitcoin/gitcoin/internal/ledger"
)

// keptOfSettings are the fields of an answer that the tape of setup has.
var keptOfSettings = strings.Fields(`admin allow_fast_forward_only_merge allow_manual_merge allow_merge_commits allow_rebase
	allow_rebase_explicit allow_squash_merge block_admin_merge_override block_on_outdated_branch data default_branch
	effective_branch_protection_name enable_force_push enable_merge_whitelist enable_push enable_push_whitelist enable_status_check
	external_tracker full_name has_actions has_issues has_pull_requests id login merge_whitelist_teams merge_whitelist_usernames message
	name permission permissions protected_file_patterns push_whitelist_deploy_keys push_whitelist_teams push_whitelist_usernames read_only
	repo.actions repo.code require_signed_commits required_approvals rule_name runners state status_check_contexts title units_map
	unprotected_file_patterns workflows`)

func TestGiteaSetup(t *testing.T) {
	// Deploy keys need SSH to be allowed, though no server for it is started.
	s := giteatest.StartWith(t, giteatest.Options{Config: "[api]\nMAX_RESPONSE_ITEMS = 2\n[server]\nDISABLE_SSH = false\n"})
	w := &giteaWorld{Server: s, t: t, kept: keptOfSettings, people: map[string]giteatest.Account{"stale": {Token: strings.Repeat("0", 39) + "f"}}}
	for _, login := range append(people, "bot") {
		w.people[login] = s.User(login)
	}
	for label, scope := range map[string]string{"bot-again": "write:issue", "bot-narrow": "read:issue"} {
		var made struct{ Sha1 string }
		s.Call(giteatest.Account{Login: "bot"}, http.MethodPost, "/users/bot/tokens", doc{"name": label, "scopes": []string{"write:repository", "read:user", scope}}, &made)
		w.people[label] = giteatest.Account{Token: made.Sha1}
	}
	alice := w.people["alice"]
	s.Call(s.Admin, http.MethodPost, "/admin/users/alice/orgs", doc{"username": "club"}, nil)
	s.Call(s.Admin, http.MethodPost, "/orgs/club/teams", doc{"name": "coders", "permission": "read", "units_map": doc{"repo.code": "write"}}, nil)
	settle := workflow.FilesOn(rules.Gitea, workflow.Tools{})[0]
	for _, owner := range []string{"alice", "club"} {
		s.Repository(giteatest.Account{Login: owner}, "ledger")
		s.Call(alice, http.MethodPost, "/repos/"+owner+"/ledger/contents/"+settle.Path, doc{"content": settle.Data}, nil)
	}
	(&founding{
		T: t, world: w, tokenOf: func(label string) string { return w.people[label].Token },
		byHand: func(method, path string, body doc) { s.Call(alice, method, path, body, nil) },
	}).all()

	digest := func(token string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(token))) }
	standIns := []string{s.URL, tapeServer}
	for label, account := range w.people {
		standIns = append(standIns, account.Token, placeholder(label), digest(account.Token), digest(placeholder(label)))
	}
	if *record && !t.Failed() {
		is(t, os.WriteFile(setupTape, []byte(strings.NewReplacer(standIns...).Replace(w.tape.String())), 0o644), nil)
	}
}

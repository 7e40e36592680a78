package contract

import (
	"bytes"
	"encoding/json"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	rules "github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

const (
	setupTape = "testdata/setup.jsonl"
	// publicKey is that of no private key that anyone has.
	publicKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g"
)

type doc = giteatest.Doc

// A founding is a server on which alice sets up her ledger, and that of her club.
type founding struct {
	*testing.T
	world
	// tokenOf gives an account's token. "bot-again" is the bot's second, and "bot-narrow" cannot write issues.
	tokenOf func(label string) string
	// byHand does to the repository what alice could in a browser.
	byHand func(method, path string, body doc)

	repository string
	ledger     *setup.Ledger
}

func TestRecordedSetup(t *testing.T) {
	w := newReplay(t, setupTape)
	(&founding{T: t, world: w, tokenOf: placeholder, byHand: func(string, string, doc) {}}).all()
	equal(t, len(w.tape), 0)
}

func newReplay(t *testing.T, path string) *replay {
	w := &replay{t: t}
	for line := range bytes.Lines(lt.Must(os.ReadFile(path))(t)) {
		var e entry
		is(t, json.Unmarshal(line, &e), nil)
		w.tape = append(w.tape, e)
	}
	return w
}

func placeholder(label string) string { return "token-of-" + label + "." }

func (f *founding) all() {
	f.repository = ledger
	f.holds(workflow.FilesOn(rules.Gitea, workflow.Tools{}))
	f.firstTime()
	f.afterwards()
	f.repository = "club/ledger"
	f.ofAClub()
}

func (f *founding) holds(files []object.Edit) {
	files = append(files, object.Edit{Path: workflow.ActionDir + "/action.yml", Data: []byte("name: tools")})
	l := lt.New(f.T, lt.Config{Holders: []string{"alice", "carol"}, Files: files, Policy: func(p *rules.Policy) { *p = p.On(rules.Gitea) }})
	f.ledger = lt.Must(setup.At(l.Chain))(f.T)
}

func (f *founding) edit(method, path string, body doc) {
	f.byHand(method, "/repos/"+f.repository+path, body)
}

func (f *founding) inspect(login, bot string) ([]setup.Item, error) {
	l, client := *f.ledger, f.as(login, f.repository)
	l.Repository, l.Gitea = lt.Must(client.Repository(f.Context()))(f.T), client.(forge.BotSettings)
	if bot != "" {
		l.BotToken = lt.Must(token.Parse(textfile.Text{Content: f.tokenOf(bot)}, "a variable"))(f.T)
	}
	return l.Inspect(f.Context())
}

// setUp does what `gitcoin setup --yes` does. Want has a line for each item that is
// worth a word: what becomes of it, its subject, and the start of what was found.
func (f *founding) setUp(login, bot string, want ...string) {
	f.Helper()
	items := lt.Must(f.inspect(login, bot))(f.T)
	is(f.T, setup.Apply(f.Context(), items, func(string, string) {}), nil)
	var got []string
	for _, item := range items {
		line := item.Subject + ": " + item.Found
		switch {
		case item.Unknown:
			got = append(got, "unknown "+line)
		case item.Left():
			got = append(got, "left "+line)
		case !item.Right():
			got = append(got, "done "+line)
		case item.Advice != "" && item.Subject != "runner":
			got = append(got, "note "+line)
		}
	}
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		f.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func (f *founding) firstTime() {
	f.edit(http.MethodPatch, "", doc{"has_issues": false})
	f.setUp("alice", "", "done labels", "done features: issues are off, a merge need not be a merge commit, settle cannot mark",
		"left bot: none is known", "left secret", "left protection: main is not protected")

	f.refuses("alice", "an administrator")
	f.refuses("carol", "has a key on the ledger")
	f.refuses("bot-narrow", "write:issue")
	f.refuses("stale", "wrong or expired")

	// The third collaborator is on a second page.
	f.edit(http.MethodPut, "/collaborators/bob", doc{"permission": "admin"})
	f.edit(http.MethodPut, "/collaborators/carol", doc{"permission": "read"})
	f.edit(http.MethodPut, "/collaborators/dave", doc{"permission": "write"})
	f.edit(http.MethodPost, "/keys", doc{"title": "backup", "key": publicKey, "read_only": false})
	f.setUp("alice", "bot", "left writers: dave, the deploy key backup could read the bot's token", "done bot", "left secret", "left protection")

	f.edit(http.MethodDelete, "/collaborators/dave", nil)
	f.edit(http.MethodDelete, "/keys/1", nil)
	f.setUp("alice", "bot", "done secret", "done protection: main is not protected")
	f.setUp("alice", "bot")
}

func (f *founding) refuses(bot, want string) {
	f.Helper()
	if _, err := f.inspect("alice", bot); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), f.tokenOf(bot)) {
		f.Errorf("the token of %s gives %v", bot, err)
	}
}

func (f *founding) afterwards() {
	f.setUp("alice", "bot-again", "done secret: GITCOIN_BOT_TOKEN does not hold this token")
	f.setUp("carol", "", "unknown runner", "unknown writers", "unknown bot", "unknown secret", "unknown pages", "unknown protection")

	// What has been loosened is put right with no token.
	f.edit(http.MethodPut, "/actions/workflows/settle.yml/disable", nil)
	f.edit(http.MethodPatch, "/branch_protections/main", doc{
		"enable_push": true, "enable_push_whitelist": true, "push_whitelist_deploy_keys": true, "push_whitelist_usernames": []string{"alice"},
		"enable_force_push": true, "enable_merge_whitelist": false, "status_check_contexts": []string{"ci", "validate-tx/validate", "settle/block"},
		"block_on_outdated_branch": false, "block_admin_merge_override": false, "require_signed_commits": true, "required_approvals": 1,
		"protected_file_patterns": "utxo/**", "unprotected_file_patterns": "*.md",
	})
	f.setUp("alice", "", "done actions: off: settle.yml",
		"done protection: the rule for main lets alice, the deploy key of anyone push, does not let bot push, lets every writer merge, "+
			`does not require consensus-check/passed, requires "ci", takes outdated branches, exempts administrators, allows force pushes, `+
			"requires signed commits, requires reviews, keeps the bot from some files, lets every writer push some files")

	// A name in a variable gives nobody access.
	f.edit(http.MethodPut, "/actions/variables/"+workflow.BotVariable, doc{"value": "dave"})
	f.setUp("alice", "", "left writers: bot could", "left bot: none is known", "left secret", "left protection")
	f.edit(http.MethodPut, "/actions/variables/"+workflow.BotVariable, doc{"value": "bot"})
	f.edit(http.MethodDelete, "/actions/secrets/"+workflow.BotSecret, nil)
	f.setUp("alice", "", "left secret")
}

func (f *founding) ofAClub() {
	f.holds(append(workflow.FilesOn(rules.Gitea, workflow.Tools{}), object.Edit{Path: ".forgejo/workflows/ci.yml", Data: []byte("on: push")}))
	f.edit(http.MethodPut, "/teams/coders", nil)
	f.edit(http.MethodPost, "/branch_protections", doc{"rule_name": "*"})
	f.setUp("alice", "bot", "done labels", "done features", "left actions: Forgejo reads", "left writers: the team coders could read",
		"done bot", "left secret", `left protection: the rule "*" decides for main`)

	// From cron, neither workflows nor other writers hold the protection back.
	f.holds(nil)
	f.edit(http.MethodDelete, "/branch_protections/*", nil)
	f.edit(http.MethodPost, "/branch_protections", doc{"rule_name": "p*"})
	f.edit(http.MethodDelete, "/teams/coders", nil)
	f.setUp("alice", "bot", "left actions: .gitea/workflows/settle.yml is missing", "left secret", `note pages: the rule "p*"`, "left protection")
	f.edit(http.MethodPut, "/teams/coders", nil)
	f.edit(http.MethodPatch, "", doc{"has_actions": false})
	f.setUp("alice", "bot", "note actions: off", "note writers", "note pages", "done protection")
	f.setUp("alice", "", "note actions: off", "note writers", "note pages")
}

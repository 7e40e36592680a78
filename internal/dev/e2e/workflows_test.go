//go:build e2e

package e2e

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	repo = "alice/ledger"

	validate, consensus, settle = step.WorkflowValidate, step.WorkflowConsensus, step.WorkflowSettle
	expire, pages, matrixAudit  = step.WorkflowExpire, step.WorkflowPages, "audit.yml"
)

// A story is one ledger's life, with the commands of the release archive.
type story struct {
	*runner
	branch     string
	alice, bob person
	pulls      int
}

type person struct {
	shell
	local.Account
	client *github.Client
}

func newStory(t *testing.T, branch string) *story {
	f := forgetest.StartWith(t, local.Options{Brief: true})
	s := &story{runner: newRunner(t, f, repo), branch: branch}
	s.alice, s.bob = s.newPerson("alice"), s.newPerson("bob")
	check(t, f.CreateRepository(repo, local.RepositoryOptions{DefaultBranch: branch}))
	return s
}

func (s *story) newPerson(login string) person {
	account := s.forge.User(login)
	sh := newShell(s.t.TempDir(), "GH_TOKEN="+account.Token, "GITHUB_SERVER_URL="+s.forge.URL())
	sh.run(s.t, "git", "config", "--global", "credential.helper", `!f() { echo username=x; echo "password=$GH_TOKEN"; }; f`)
	sh = sh.in(filepath.Join(sh.dir, "ledger"))
	check(s.t, os.Mkdir(sh.dir, 0o755))
	return person{sh, account, s.forge.As(account.Token, repo)}
}

func (s *story) gitcoin(p person, args ...string) {
	s.t.Helper()
	p.run(s.t, filepath.Join(unpacked, "gitcoin"), args...)
}

func TestLedgerInACopyOfTheTools(t *testing.T) {
	t.Parallel()
	s := newStory(t, "main")
	s.alice.run(t, "git", "clone", "--quiet", source, ".")
	s.alice.run(t, "git", "remote", "set-url", "origin", s.forge.CloneURL(repo))
	s.beforeGenesis()
	s.gitcoin(s.alice, "init", "--supply", "1000")
	s.live()
}

func TestLedgerInAnEmptyFolder(t *testing.T) {
	t.Parallel()
	s := newStory(t, "trunk")
	s.gitcoin(s.alice, "init", "--supply", "1000", "--branch", s.branch, "--format", "2")
	s.alice.run(t, "git", "remote", "add", "origin", s.forge.CloneURL(repo))
	s.publishTools()
	s.live()
	s.auditInStretches()
	s.publishTooEarly()
	s.publishTampering()
}

func TestASlipLands(t *testing.T) {
	t.Parallel()
	s := newStory(t, "main")
	s.alice.run(t, "git", "clone", "--quiet", source, ".")
	s.alice.run(t, "git", "remote", "set-url", "origin", s.forge.CloneURL(repo))
	s.gitcoin(s.alice, "init", "--supply", "1000", "--preset", "community")
	s.alice.run(t, "git", "push", "--quiet", "origin", s.branch)
	s.gitcoin(s.alice, "setup", "--yes")
	s.forge.Events()

	question := must(s.bob.client.OpenIssue(t.Context(), "A question", "How do I pay?"))(t)
	check(t, s.alice.client.Comment(t.Context(), question.Number, "With a slip."))
	s.expect()

	policy := must(ledger.ParsePolicy(must(os.ReadFile(filepath.Join(s.alice.dir, ledger.PolicyPath)))(t)))(t)
	slip := txbody.Slip{
		Kind: txbody.SlipRegister, LedgerID: policy.LedgerID, From: "bob", Key: ledgertest.PublicKey("bob"), Expires: time.Now().Add(time.Hour).Truncate(time.Second),
	}
	check(t, slip.Sign(ledgertest.Key("bob")))
	issue := must(s.bob.client.OpenIssue(t.Context(), slip.Title(), slip.String()))(t)
	s.expect(settle, pages) // the genesis had no site yet
	check(t, s.alice.client.Comment(t.Context(), issue.Number, "/approve"))
	s.expect(settle, pages)
	issue, said := must(s.alice.client.Issue(t.Context(), issue.Number))(t), must(s.alice.client.Comments(t.Context(), issue.Number))(t)
	if issue.Reason != forge.Completed || len(said) != 3 || !strings.Contains(said[2].Body, "Landed") || len(s.published().Validators) != 2 {
		t.Fatalf("after the slip: %+v, with %+v, and the site shows %+v", issue, said, s.published())
	}

	check(t, s.alice.client.Comment(t.Context(), question.Number, "/tip 5 for $(asking)"))
	s.expect(step.WorkflowTip)
	if said := must(s.alice.client.Comments(t.Context(), question.Number))(t); len(said) != 3 || !strings.Contains(said[2].Body, "#/send?to=bob&amount=5&") {
		t.Fatalf("after the tip: %+v", said)
	}
}

// publishTools puts the pinned commit where setup looks for it.
func (s *story) publishTools() {
	owner := s.newPerson(path.Dir(home))
	s.forge.Repository(home)
	owner.run(s.t, "git", "-C", source, "push", "--quiet", s.forge.CloneURL(home), commit+":refs/heads/main")
	s.forge.Events() // the runner is the ledger's alone
}

func (s *story) beforeGenesis() {
	s.alice.run(s.t, "git", "push", "--quiet", "origin", s.branch)
	s.expect(settle, pages)
	if _, err := os.Stat(filepath.Join(s.store, "site")); err == nil {
		s.t.Error("a site was deployed before the genesis")
	}
}

func (s *story) live() {
	s.alice.run(s.t, "git", "push", "--quiet", "origin", s.branch)
	s.gitcoin(s.alice, "setup", "--yes")
	s.expect(settle, pages)
	s.register()
	s.transfer()
	s.expiry()
	s.refusalWithAColdCache()
}

func (s *story) published() snapshot {
	s.t.Helper()
	return parseSnapshot(s.t, must(os.ReadFile(filepath.Join(s.store, "site", "ledger.json")))(s.t))
}

// opened returns the pull request that was opened last.
func (s *story) opened() forge.Pull {
	s.t.Helper()
	s.pulls++
	return must(s.alice.client.Pull(s.t.Context(), s.pulls))(s.t)
}

func (s *story) register() {
	s.bob.run(s.t, "git", "clone", "--quiet", s.forge.CloneURL(repo), ".")
	s.gitcoin(s.bob, "register", "--yes")
	s.expect(validate)
	s.gitcoin(s.alice, "approve", "1", "--yes")
	for _, run := range s.expect(consensus, settle, pages) {
		if strings.Contains(run.log, "Run Main actions/setup-go") {
			s.t.Errorf("%s set up Go, though a block changes no source", run.file)
		}
	}
	if pull, site := s.opened(), s.published(); !pull.Merged || len(site.Validators) != 2 {
		s.t.Fatalf("after the registration: %+v, and the site shows %+v", pull, site)
	}
}

// transfer comes from a branch of the ledger's own repository, whose push must start nothing.
func (s *story) transfer() {
	s.gitcoin(s.alice, "send", "bob", "50", "--yes", "-m", "thanks")
	check(s.t, os.WriteFile(filepath.Join(s.store, "fail-one-deploy"), nil, 0o644))
	if log := s.expect(validate, consensus, settle, pages)[3].log; !strings.Contains(log, "sleep 60") || strings.Contains(log, "sleep 180") {
		s.t.Errorf("want the deploy to pass at its second try:\n%s", log)
	}
	if pull, site := s.opened(), s.published(); !pull.Merged || site.Balances["bob"] != 50 || site.Balances["alice"] != 950 {
		s.t.Fatalf("after the transfer: %+v, and the site shows %+v", pull, site)
	}
}

func (s *story) expiry() {
	s.bob.run(s.t, "git", "pull", "--quiet")
	body := s.bob.run(s.t, filepath.Join(unpacked, "create-tx"), "--from", "bob", "--to", "alice", "--amount", "5", "--branch", "late", "--no-push", "--yes")
	s.bob.run(s.t, "git", "push", "--quiet", s.forge.CloneURL("bob/ledger"), "late")
	s.forge.SetTime(time.Now().Add(-ledger.DefaultPolicy().Expiry() - time.Hour))
	must(s.bob.client.OpenPull(s.t.Context(), forge.NewPull{Title: "tx: late", Body: body, HeadOwner: "bob", HeadBranch: "late", BaseBranch: s.branch}))(s.t)
	s.forge.SetTime(time.Now())
	s.forge.Events() // lost, as events may be
	crons := workflowtest.Parse[workflowtest.Workflow](s.t, s.file(s.branch, expire)).On["schedule"].Crons
	check(s.t, s.forge.Schedule(repo, crons[0]))
	s.expect(expire)
	if pull := s.opened(); pull.Open || pull.Merged || !slices.Contains(pull.Labels, step.LabelExpired) {
		s.t.Fatalf("after its time: %+v", pull)
	}
}

// refusalWithAColdCache also breaks the action in the pull request, which must not run.
func (s *story) refusalWithAColdCache() {
	check(s.t, os.RemoveAll(filepath.Join(s.store, "cache")))
	s.forge.Write(s.bob.Token, "bob/ledger", "mint", map[string]string{
		ledger.GenesisPath: "{}", ".github/actions/tools/tools.sh": "exit 1\n",
	})
	must(s.bob.client.OpenPull(s.t.Context(), forge.NewPull{Title: "tx: more", HeadOwner: "bob", HeadBranch: "mint", BaseBranch: s.branch}))(s.t)
	if log := s.expect(validate)[0].log; !strings.Contains(log, "Run Main actions/setup-go") {
		s.t.Errorf("with no cache, the job built nothing:\n%s", log)
	}
	pull := s.opened()
	statuses := must(s.bob.client.Statuses(s.t.Context(), pull.Head))(s.t)
	failed := slices.ContainsFunc(statuses, func(got forge.Status) bool { return got.Context == step.StatusValidate && got.State == forge.Failure })
	if !failed || !slices.Contains(pull.Labels, step.LabelInvalid) {
		s.t.Fatalf("an edit of the genesis got %v and %v", pull.Labels, statuses)
	}
}

func (s *story) auditInStretches() {
	check(s.t, s.alice.client.Dispatch(s.t.Context(), matrixAudit, s.branch))
	log := s.expect(matrixAudit)[0].log
	if jobs := strings.Count(log, "Job succeeded"); jobs < 4 || !strings.Contains(log, "every coin goes back to the genesis") {
		s.t.Errorf("want a plan, two stretches and their join; %d jobs passed:\n%s", jobs, log)
	}
}

// publishTooEarly has GitHub run the workflow on the commit before the tip.
func (s *story) publishTooEarly() {
	faults.SetQuirks(s.forge, faults.Quirks{StaleDispatch: true})
	check(s.t, s.alice.client.Dispatch(s.t.Context(), pages, s.branch))
	faults.SetQuirks(s.forge, faults.Quirks{})
	if s.expect(pages, pages); s.published().Balances["bob"] != 50 {
		s.t.Errorf("the site stays behind: %+v", s.published())
	}
}

// publishTampering requires that a failed audit is both published and red.
func (s *story) publishTampering() {
	check(s.t, s.alice.client.Protect(s.t.Context(), s.branch, forge.Protection{}))
	coins := strings.Fields(s.alice.run(s.t, "git", "-C", s.forge.Dir(repo), "ls-tree", "-r", "--name-only", s.branch, "utxo"))
	s.forge.Write(s.alice.Token, repo, s.branch, map[string]string{".well-known/txo/txo.json": "[]\n"})
	s.forge.Write(s.alice.Token, repo, s.branch, map[string]string{coins[0]: "{}"})
	s.forge.Events()
	check(s.t, os.RemoveAll(filepath.Join(s.store, "site")))
	check(s.t, s.alice.client.Dispatch(s.t.Context(), pages, s.branch))
	if runs := s.drain(); len(runs) != 1 || runs[0].err == nil {
		s.t.Fatalf("want one run, and that red: %v", runs)
	} else if _, err := os.Stat(filepath.Join(s.store, "site", ".well-known/txo/txo.json")); err != nil {
		s.t.Fatalf("the site was not deployed whole: %v\n%s", err, runs[0].log)
	}
}

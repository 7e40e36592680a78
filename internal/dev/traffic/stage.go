package traffic

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
)

const (
	// Repository is the ledger's name on the forge.
	Repository = owner + "/ledger"
	owner      = "maintainer"
	branch     = "main"
)

// A Stage is a ledger on the local forge.
type Stage struct {
	*lt.Ledger
	Forge *local.Forge
	// Whole has every job check out all commits, as older workflow files do.
	Whole bool
	// Fails, if set, says which of a step's fetches meet an outage. The first is 1.
	Fails func(fetch int64) bool

	ctx context.Context
}

// Host puts the branch main of a ledger from package ledgertest on a forge,
// which borrows its packs and changes nothing in its folder.
func Host(t lt.T, dir string) *Stage {
	t.Helper()
	s := &Stage{ctx: gitdb.Isolate(context.Background()), Ledger: &lt.Ledger{T: t}}
	s.Forge = lt.Must(local.Start(t.TempDir(), local.Options{Brief: true, JobRequestsPerHour: -1}))(t)
	t.Cleanup(func() { s.check(s.Forge.Close()) })
	s.user(owner)
	s.check(s.Forge.CreateRepository(Repository, local.RepositoryOptions{DefaultBranch: branch}))
	s.check(s.Forge.AllowEvents(Repository))
	packs := lt.Must(filepath.Glob(filepath.Join(dir, ".git", "objects", "pack", "pack-*")))(t)
	for _, pack := range packs {
		s.check(os.Symlink(pack, filepath.Join(s.Forge.Dir(Repository), "objects", "pack", filepath.Base(pack))))
	}
	source := lt.Must(gitdb.Open(s.ctx, dir))(t)
	defer source.Close()
	s.Ledger = lt.Open(t, lt.Must(gitdb.OpenBare(s.Forge.Dir(Repository)))(t), lt.Must(source.Resolve(s.ctx, branch))(t))
	s.Forge.SetTime(s.Now)

	// The forge starts only a workflow that has a file.
	for _, name := range []string{step.WorkflowSettle, step.WorkflowPages} {
		if p := s.Change(s.Holder(0), ".github/workflows/"+name, "# A stand-in.\n"); s.State().Policy.AutoMerge {
			s.Land(p)
		} else {
			s.Merge(p)
		}
	}
	s.Push()
	return s
}

func (s *Stage) check(err error) {
	s.T.Helper()
	lt.Must(0, err)(s.T)
}

// Holder returns one of the logins that have a key.
func (s *Stage) Holder(i int) string { return vote.Electorate(&s.State().Registers)[i] }

func (s *Stage) user(login string) local.Account {
	if account, found := s.Forge.User(login); found {
		return account
	}
	return lt.Must(s.Forge.AddUserWithID(login, lt.Account(login).ID))(s.T)
}

func (s *Stage) as(login string) forge.Forge {
	return lt.Must(s.Forge.Client(s.user(login).Token, Repository))(s.T)
}

func (s *Stage) move(login, branch string, to object.ID) {
	s.check(s.Repo.Flush())
	ref := "refs/heads/" + branch
	s.check(s.Forge.UpdateRef(s.user(login).Token, Repository, ref, lt.Must(s.Forge.Ref(Repository, ref))(s.T), to.String()))
}

// Push moves the forge's main to the ledger's tip, as a maintainer would.
func (s *Stage) Push() {
	s.move(owner, branch, s.Tip())
	s.Forge.SetTime(s.Now)
}

// Follow moves the ledger to the forge's main, a minute later.
func (s *Stage) Follow() {
	if main := lt.Must(object.ParseID(lt.Must(s.Forge.Ref(Repository, "refs/heads/"+branch))(s.T)))(s.T); main != s.Tip() {
		s.Reset(main)
	}
	s.Forge.Advance(time.Minute)
	s.Now = s.Forge.Now()
}

// last returns the newest event of a name, and drops all others.
func (s *Stage) last(name string) local.Event {
	for _, e := range slices.Backward(s.Forge.Events()) {
		if e.Name == name {
			return e
		}
	}
	s.T.Fatalf("no event %s came", name)
	return local.Event{}
}

// Scheduled returns the event of a schedule.
func (s *Stage) Scheduled() local.Event {
	s.check(s.Forge.Schedule(Repository, "0 * * * *"))
	return s.last("schedule")
}

// Propose opens the issue of a slip, or else a pull request, and returns the event.
func (s *Stage) Propose(p *lt.Pull) local.Event {
	login := p.Author.Login
	if p.Slip != nil {
		p.Number = lt.Must(s.as(login).OpenIssue(s.ctx, p.Title, p.Body))(s.T).Number
		return s.last("issues")
	}
	s.user(login)
	s.check(s.Forge.AddCollaborator(Repository, login, false))
	s.move(login, p.Head.Short(), p.Head)
	client := lt.Must(s.Forge.Client(s.user(login).Token, Repository))(s.T)
	p.Number = lt.Must(client.OpenPull(s.ctx, forge.NewPull{Title: p.Title, Body: p.Body, HeadOwner: owner, HeadBranch: p.Head.Short(), BaseBranch: branch}))(s.T).Number
	return s.last("pull_request_target")
}

// Say comments on a pull request, and returns the event.
func (s *Stage) Say(login string, p *lt.Pull, words string) local.Event {
	s.check(s.as(login).Comment(s.ctx, p.Number, words))
	return s.last("issue_comment")
}

// Answers returns what the steps have said of a proposal.
func (s *Stage) Answers(p *lt.Pull) (bodies []string) {
	for _, c := range lt.Must(s.as(owner).Comments(s.ctx, p.Number))(s.T) {
		if c.ByBot {
			bodies = append(bodies, c.Body)
		}
	}
	return bodies
}

// Approve gives a pull request the votes that it needs, and returns the last one's event.
func (s *Stage) Approve(p *lt.Pull) local.Event {
	ballot := lt.Must(vote.Open(s.State(), lt.Must(s.Judge(p))(s.T), p.Number))(s.T)
	e := s.Say(p.Author.Login, p, "Please have a look.")
	for _, voter := range ballot.Voters[:ballot.Needed] {
		e = s.Say(voter, p, "/approve")
	}
	return e
}

// Sweep runs settle inside the forge, for the notes that a ledger in use has.
func (s *Stage) Sweep() {
	r, e := &runner.Runner{Forge: s.Forge, Repository: Repository, Direct: true}, s.Scheduled()
	e.Workflow = step.WorkflowSettle
	s.check(r.Run(s.ctx, e))
	s.check(r.Close())
}

// A Row is a job of [Stage.Tour].
type Row struct {
	Name string
	Job
}

// Tour runs each step but that of Pages, and ends the test unless it does its
// work. Its pull request is one block behind.
func (s *Stage) Tour() (rows []Row) {
	run := func(name, work string, e local.Event, says string) {
		s.Follow()
		job := s.Run(name, e).Says(s.T, says)
		rows = append(rows, Row{fmt.Sprintf("`%s`%s", strings.TrimSuffix(name, ".yml"), work), job})
	}
	s.Sweep()
	alice, bob := s.Holder(0), s.Holder(1)
	pull := s.Pay(alice, bob, s.Coins(alice)[0].Amount, "")
	if s.State().Policy.Slips {
		run(step.WorkflowSettle, ", a slip", s.Propose(s.PaySlip(bob, alice, 1, "")), "landed (")
	} else {
		s.Land(s.Pay(bob, alice, 1, ""))
		s.Push()
		s.Sweep()
	}
	run(step.WorkflowValidate, "", s.Propose(pull), "is valid")
	run(step.WorkflowTip, "", s.Say(bob, pull, "/tip 5"), "is answered")
	run(step.WorkflowExpire, "", s.Scheduled(), "")
	run(step.WorkflowConsensus, "", s.Approve(pull), "is valid")
	run(step.WorkflowSettle, ", a pull request", s.Scheduled(), "landed (")
	return rows
}

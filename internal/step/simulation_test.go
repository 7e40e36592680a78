package step_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var schedules = flag.Int("schedules", 0, "run this many schedules of the simulation, a hundred for each story")

// A mishap is what happens to one call of a job.
type mishap int

const (
	failsBefore mishap = iota // it has no effect, and the job hears of an error
	failsAfter                // it takes effect, and the job hears of an error
	killed                    // neither it nor any later call of that job arrives
	mishaps
)

// TestSimulation tells a random story once to count its calls, and then again
// with a mishap at calls spread evenly over it. By default it takes a small sample.
func TestSimulation(t *testing.T) {
	seen := simulateMany(t, ledger.Rules1, 8)
	if seen["landed"] < seen["schedule"] || seen["of a fund"] == 0 || seen["slip"] == seen["landed"] || seen["race"] == 0 {
		t.Error("the stories are too dull to show anything")
	}
}

// TestSimulationUnderRules2 mixes in payments by id, voids, corrections, bounties and returns.
func TestSimulationUnderRules2(t *testing.T) {
	seen := simulateMany(t, ledger.Rules2, 3)
	for _, what := range []string{
		"pay", "void", "bounty-open", "bounty-award", "bounty-cancel", "return", "Replaced", "Cancelled", "race",
	} {
		if seen[what] == 0 || seen["slip"] == seen["landed"] {
			t.Errorf("the stories have no %q, or no pull request", what)
		}
	}
}

// simulateMany runs the schedules, and counts what has happened in them. By default
// it tells four stories, each as often as sample says.
func simulateMany(t *testing.T, rules ledger.RuleSet, sample int) (seen map[string]int) {
	want, each := *schedules, 100
	if want == 0 {
		want = 4 * sample
		each = sample
	}
	seen = map[string]int{}
	for seed := uint64(1); seen["schedule"] < want && !t.Failed(); seed++ {
		calls := 0
		for k := 0; k < each && !t.Failed(); k++ {
			n := -1
			if k > 0 {
				n = k*calls/each*int(mishaps) + (k+int(seed))%int(mishaps)
			}
			seen["schedule"]++
			t.Run(fmt.Sprintf("seed %d, mishap %d", seed, n), func(t *testing.T) {
				s := simulate(t, rules, seed, n, seen)
				if n < 0 {
					calls = s.calls
				}
			})
		}
	}
	t.Log(seen)
	return seen
}

// An idea is a pull request or a slip, and what its voter believes of it.
type idea struct {
	proposal.Proposal
	author, voter string
	approved      map[utxo.Hash]bool // what the voter has agreed to, and not withdrawn in time
	promised      utxo.Hash          // what the voter's standing vote names

	paused           map[utxo.Hash]bool // what was approved when the issue was closed
	meddled, deleted bool
	// final says that nobody meddles with it.
	final bool
}

type simulation struct {
	*world
	random     *rand.Rand
	holders    []string
	ideas      []*idea
	takesSlips bool
	unspent    map[string][]utxo.Coin // the change of each holder's last slip

	mishap       int
	calls, depth int
	dead         bool // the job in hand
	calm         bool
	vouching     bool // the call in hand sets a status

	rules    ledger.RuleSet
	payments []*payment
	bounties []bounty
	// seen counts what has happened, in this schedule and those before it.
	seen map[string]int
}

func simulate(t *testing.T, rules ledger.RuleSet, seed uint64, mishap int, seen map[string]int) *simulation {
	s := &simulation{random: rand.New(rand.NewPCG(seed, 0)), holders: strings.Fields("alice bob carol dave erin frank"), mishap: mishap}
	s.rules = rules
	s.seen = seen
	s.takesSlips = seed%4 != 0 || rules == ledger.Rules2
	s.unspent = map[string][]utxo.Coin{}
	s.world = newWorldWith(t, community.Config{Holders: s.holders, Policy: func(p *ledger.Policy) {
		p.Council, p.Format, p.Slips = []string{"alice"}, ledger.Format(1+seed%2), s.takesSlips
		if p.Slips {
			p.Funds = []ledger.Fund{{Name: "pot", Signers: []string{"alice", "bob", "carol"}, Threshold: 2}}
		}
		if rules == ledger.Rules2 {
			lt.Rules2(p)
			p.UnclaimedDays = 1
		}
	}}, brief)
	if s.takesSlips {
		i := &idea{author: "frank", voter: "frank", approved: map[utxo.Hash]bool{}, Proposal: lt.Must(s.PaySlip(ctx, s.who("frank"), "fund/pot", 100, ""))(t)}
		s.ideas, i.approved[ledger.SlipID(lt.Must(ledger.ReadSlip(i.Body))(t))] = []*idea{i}, true
		s.run()
	}
	if rules == ledger.Rules2 {
		s.beginUnderRules2()
	}
	s.letFounderPush()
	s.runner.Before = func(job *step.Step) { job.Log, job.Remote = &s.log, flakyRemote{job.Remote, s} }
	faults.OnRequest(s.Forge, func(r local.Request) *faults.Fault {
		if !r.Job {
			return nil
		}
		s.vouching = r.Operation == "repos/create-commit-status"
		defer func() { s.vouching = false }()
		return s.call()
	})
	for range 3 {
		for range 6 {
			s.act()
		}
		for _, e := range s.Forge.Events() {
			for range []int{0, 0, 0, 1, 1, 2}[s.random.IntN(6)] {
				s.job(e)
			}
		}
		s.settle()
	}
	s.calm = true
	s.check()
	return s
}

// call decides the fate of a job's call, and first lets the world move.
func (s *simulation) call() *faults.Fault {
	if s.calm {
		return nil
	}
	if s.depth == 1 && !s.dead {
		switch s.random.IntN(24) {
		case 0, 1:
			s.act()
		case 2:
			s.seen["race"]++
			s.settle()
		}
	}
	if s.dead {
		return &faults.Fault{Status: 500}
	}
	if s.calls++; s.mishap < 0 || s.mishap/int(mishaps) != s.calls-1 {
		return nil
	}
	m := mishap(s.mishap % int(mishaps))
	s.dead = m == killed
	return &faults.Fault{Status: 502, After: m == failsAfter}
}

// flakyRemote makes git's reads calls too. Pushes meet the forge's own hook.
type flakyRemote struct {
	step.Remote
	s *simulation
}

func (r flakyRemote) Refs(ctx context.Context, names ...string) (map[string]object.ID, error) {
	if r.s.call() != nil {
		return nil, errors.New("the connection broke")
	}
	return r.Remote.Refs(ctx, names...)
}

func (r flakyRemote) Fetch(ctx context.Context, commits ...object.ID) error {
	if r.s.call() != nil {
		return errors.New("the connection broke")
	}
	return r.Remote.Fetch(ctx, commits...)
}

func (s *simulation) job(e local.Event) {
	s.depth++
	err := s.runner.Run(ctx, e)
	if s.depth, s.dead = s.depth-1, false; err != nil && (s.mishap < 0 || s.calm) {
		s.t.Errorf("a job failed with no fault: %v", err)
	}
}

func (s *simulation) settle() {
	s.job(local.Event{Name: "schedule", Workflow: step.WorkflowSettle, Repository: s.Repository, Ref: "refs/heads/main"})
}

// act has someone do something.
func (s *simulation) act() {
	s.Forge.Advance(time.Duration(s.random.IntN(3)) * 15 * time.Second)
	var open, slips []*idea
	for _, i := range s.ideas {
		if s.look(i); i.IsSlip() {
			slips = append(slips, i)
		} else if i.Open {
			open = append(open, i)
		}
	}
	if slips != nil && s.random.IntN(3) == 0 {
		s.meddle(slips[max(0, len(slips)-1-s.random.IntN(3))])
		return
	}
	choice := s.random.IntN(12)
	if choice < 4 || open == nil {
		s.propose()
		return
	}
	switch i := open[s.random.IntN(len(open))]; choice {
	case 4:
		s.pushAsFounder([]string{"README.md", ".github/workflows/a.yml"}[s.random.IntN(2)], fmt.Sprint(s.random.Int()))
	case 5, 6:
		s.revise(i, choice == 6)
	case 7:
		// A run that has read the vote may still land it.
		if s.say(i.voter, i.Proposal, "/approve cancel"); s.depth == 0 {
			clear(i.approved)
		}
		i.promised = utxo.Hash{}
	default:
		s.vote(i)
	}
}

func (s *simulation) propose() {
	i := &idea{author: s.holders[s.random.IntN(len(s.holders))], voter: "alice", approved: map[utxo.Hash]bool{}}
	if s.rules == ledger.Rules2 && s.random.IntN(3) > 0 {
		s.proposeUnderRules2(i.author)
		return
	}
	if s.takesSlips && s.random.IntN(3) > 0 {
		s.proposeSlip(i)
		return
	}
	switch s.random.IntN(6) {
	case 0:
		i.author = fmt.Sprint("user", len(s.ideas))
		i.Proposal = s.register(i.author)
	case 1:
		i.Proposal = s.change(i.author, fmt.Sprint("file", len(s.ideas)), "x")
	default:
		i.Proposal, i.voter = s.pay(i.author, "carol", utxo.Amount(1+len(s.ideas))), i.author
	}
	if s.ideas = append(s.ideas, i); s.random.IntN(3) > 0 {
		s.vote(i)
	}
}

// revise turns a transfer into another, by its body alone or with a push too.
func (s *simulation) revise(i *idea, push bool) {
	if !strings.HasPrefix(i.Subject, "tx:") {
		return
	}
	amount := utxo.Amount(i.Number)
	if push {
		amount += 20
	}
	d := s.transfer(i.author, amount, fmt.Sprint("revision ", s.random.Int()))
	if push {
		s.ok(s.Push(s.who(i.author), i.Proposal, lt.Must(s.Commit(s.who(i.author), d))(s.t)))
	}
	s.ok(s.who(i.author).Client.EditPull(ctx, i.Number, d.Title, d.Body))
}

// vote approves by id, or with a bare comment what the bot last asked for.
func (s *simulation) vote(i *idea) {
	r := lt.Must(s.Review(ctx, s.who(i.voter), i.Number))(s.t)
	if s.random.IntN(3) > 0 && r.Verdict != nil {
		s.approve(i.voter, i.Proposal)
		i.approved[r.Verdict.ID], i.promised = true, r.Verdict.ID
		return
	}
	var asked utxo.Hash
	for _, c := range r.Comments {
		if id, ok := vote.ParseRequest(c.Body); ok && c.ByBot {
			asked = id
		}
	}
	s.say(i.voter, i.Proposal, "/approve")
	i.approved[asked] = true
}

func (s *simulation) check() {
	s.Forge.Advance(6 * time.Minute) // for the lease of a run that died
	end := s.Forge.Now()
	s.settle()
	if s.rules == ledger.Rules2 {
		s.checkReturns(end)
	}
	byNumber := map[int]*idea{}
	for _, i := range s.ideas {
		byNumber[i.Number] = i
	}
	pulls, proposals := map[int]utxo.Hash{}, map[utxo.Hash]bool{}
	paysCarol := map[int]int{}
	for _, b := range s.audit() {
		for _, e := range b.Entries {
			if !b.Recorded || e.Kind == ledger.KindReturn {
				continue
			}
			s.seen["landed"]++
			s.seen[string(e.Kind)]++
			// A pull request pushed to as it lands stays open, and may land as another.
			if proposals[e.ID] || !byNumber[e.Pull].approved[e.ID] {
				s.t.Errorf("#%d landed twice or unapproved\n%s", e.Pull, &s.log)
			}
			pulls[e.Pull], proposals[e.ID] = e.ID, true
			if i := byNumber[e.Pull]; strings.HasPrefix(i.Subject, "tx:") && i.author != "carol" {
				paysCarol[e.Pull]++
			}
		}
	}
	for _, i := range s.ideas {
		if i.IsSlip() {
			s.checkSlip(i, pulls[i.Number] != utxo.Hash{})
			continue
		}
		r := lt.Must(s.Review(ctx, s.Founder, i.Number))(s.t)
		if told := s.said(i.Proposal, "@carol:"); len(told) != paysCarol[i.Number] {
			s.t.Errorf("#%d has paid carol %d times, and told her %q\n%s", i.Number, paysCarol[i.Number], told, &s.log)
		}
		label := step.LabelValid
		switch {
		case r.Merged && pulls[i.Number] == utxo.Hash{}:
			s.t.Errorf("#%d is merged, and in no block", i.Number)
		case r.Verdict != nil && (r.Approved() || r.Verdict.ID == i.promised):
			s.t.Errorf("#%d is valid and approved, and never landed\n%s", i.Number, &s.log)
		case r.Refusal != nil:
			label = step.LabelInvalid
		}
		if r.Open && fmt.Sprint(r.Labels) != "["+label+"]" {
			s.t.Errorf("#%d has the labels %v, want %s", i.Number, r.Labels, label)
		}
	}
}

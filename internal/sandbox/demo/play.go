package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/web"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
)

// gift is what alice tips each newcomer.
const gift = 100

// A Playground says how to take part in a demo that goes on.
type Playground struct {
	// Forge and Explorer are addresses for a browser.
	Forge, Explorer string
	// Bounty is the address of the issue whose bounty a visitor can win.
	Bounty string
	// Commands are lines for a POSIX shell, which join, pay and win that bounty.
	Commands []string
}

// Play keeps the forge, its workflows and the explorer running until the context
// ends, which is no error. Alice tips each newcomer, admits whoever asks, and
// awards her bounty to whoever does its task.
func (d *Demo) Play(ctx context.Context, log io.Writer, ready func(Playground)) error {
	ctx, stop := context.WithCancel(gitdb.Isolate(ctx))
	defer stop()
	s := d.stage
	s.ctx, s.out = ctx, log
	home := s.Forge.URL() + "/" + s.Repository

	listening, served := make(chan string, 1), make(chan error, 1)
	go func() {
		defer stop()
		served <- site.Serve(ctx, site.Server{
			Dir: s.Forge.Dir(s.Repository), Rev: "refs/heads/" + community.Branch, Repository: home,
			Ready: func(url string) { listening <- url },
		})
	}()
	var err error
	select {
	case explorer := <-listening:
		err = d.host(Playground{Forge: home, Explorer: explorer}, ready)
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		err = nil // whatever was under way has been cut short
	}
	stop()
	if errServe := <-served; !errors.Is(errServe, context.Canceled) {
		err = errors.Join(err, errServe)
	}
	return err
}

func (d *Demo) host(p Playground, ready func(Playground)) error {
	s := d.stage
	s.openUp(d.options)
	p.Commands = get(s, d.seatGuest)
	if s.err != nil {
		return s.err
	}
	p.Bounty = s.prize.issue.URL
	// From here on the clock is the visitors', and the pace of receipts must not run it ahead of theirs.
	s.Forge.SetTime(time.Time{})
	s.runner.Before = func(job *step.Step) {
		job.Sleep = func(ctx context.Context, pause time.Duration) error {
			return s.Forge.Sleep(ctx, pause.Truncate(time.Minute))
		}
	}
	newcomers := make(chan string, 100)
	pages := &web.Pages{Forge: s.Forge, Repository: s.Repository, Explorer: p.Explorer, Joined: func(login string) {
		select {
		case newcomers <- login:
		case <-s.ctx.Done():
		}
	}}
	s.Forge.ServeWeb(pages.Handler())
	read := reading{}
	if _, err := s.unread(read); err != nil { // the story needs no answer
		return err
	}
	ready(p)
	s.attend(newcomers, read)
	return nil
}

// openUp gives the ledger what visitors need: rules 2, a gift for the guest, and a bounty to win.
func (s *stage) openUp(o Options) {
	s.quiet = true
	s.slips = true
	s.Forge.Advance(time.Hour) // for a new allowance of requests
	if o.pullCrowd() {
		s.voteForPreset(o.Senders)
	}
	s.scene("alice gets ready for visitors")
	s.member(guest)
	s.member("bob") // whom visitors greet
	s.pay(s.Founder, guest, gift, "to try the commands with")
	if s.prize == nil {
		s.offerPrize()
	}
	s.wait()
	s.quiet = false
}

// voteForPreset has a crowd's validators vote in the rules that the story has.
func (s *stage) voteForPreset(senders int) {
	s.scene("the validators vote for rules 2, and for a council of alice, so that visitors can join")
	voters := []*community.Member{s.Founder}
	for i := range senders {
		voters = append(voters, s.member(sender(i)))
	}
	change := get(s, func() (proposal.Proposal, error) {
		main, err := s.Chain()
		if err != nil {
			return proposal.Proposal{}, err
		}
		state, err := main.State()
		if err != nil {
			return proposal.Proposal{}, err
		}
		next := state.Policy
		adoptPreset(&next)
		policy, err := draft.Policy(s.Repo, main.Tree(), state, next)
		if err != nil {
			return proposal.Proposal{}, err
		}
		return s.Open(s.ctx, s.Founder, policy)
	})
	s.enrol(voters, []proposal.Proposal{change})
}

// attend plays alice and the runner. What goes wrong for one visitor is told, and stops nothing.
func (s *stage) attend(newcomers <-chan string, read reading) {
	often := time.Tick(100 * time.Millisecond)
	hourly := time.Tick(time.Hour)
	for {
		select {
		case <-s.ctx.Done():
			return
		case login := <-newcomers:
			s.welcome(login)
		case <-hourly:
			s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowExpire) })
		case <-often:
			s.drain()
			s.warn()
			for _, number := range get(s, func() ([]int, error) { return s.unread(read) }) {
				s.answer(number)
				s.warn()
			}
		}
		s.warn()
	}
}

// warn tells of the stage's error, if it has one, and forgets it.
func (s *stage) warn() {
	if s.err != nil && s.ctx.Err() == nil {
		fmt.Fprintf(s.out, "  %s %s\n", s.paint.Warn("warning:"), text.Line(s.err.Error()))
	}
	s.err = nil
}

// welcome tips a newcomer, and pays as the link in the reply would have her.
func (s *stage) welcome(login string) {
	s.scene("%s signs in, and alice tips them", login)
	alice := s.Founder.Client
	greeting := fmt.Sprintf("Hello, @%s. This is how people say thanks here. Once you have joined, [win a bounty](%s).",
		login, s.prize.issue.URL)
	issue := s.openIssue(s.Founder, "Welcome, "+login, greeting)
	s.do(func() error {
		return alice.Comment(s.ctx, issue.Number, fmt.Sprintf("/tip @%s %d for dropping by", login, gift))
	})
	s.drain()
	payment := s.pay(s.Founder, login, gift, issue.URL)
	s.drain()
	s.do(func() error {
		return alice.Comment(s.ctx, issue.Number, "I have signed it. **[Open the receipt]("+payment.URL+")** to claim it.")
	})
}

// A reading has each thread, by its number, as alice last saw it.
type reading map[int]threadState

type threadState struct {
	open bool
	body string
}

// unread returns the threads that have been opened, edited or closed since a
// reading, and brings that up to date.
func (s *stage) unread(read reading) (numbers []int, err error) {
	threads, err := s.Forge.Threads(s.Repository)
	for _, t := range threads {
		now := threadState{open: t.Open, body: t.Posts[0].Body}
		if read[t.Number] != now {
			read[t.Number] = now
			numbers = append(numbers, t.Number)
		}
	}
	return numbers, err
}

// answer has alice approve a new holder or fund that needs the council, and
// award her bounty for a slip that wins it.
func (s *stage) answer(number int) {
	status := get(s, func() (*proposal.Status, error) { return s.Review(s.ctx, s.Founder, number) })
	if s.err != nil {
		return
	}
	asksToJoin := status.Kind() == ledger.KindRegister || status.Kind() == ledger.KindFundCreate
	switch {
	case s.prize.wins(status):
		s.awardPrize(status.Slip.From)
	case asksToJoin && status.Verdict != nil && !status.Tally.Approved:
		s.approve(s.Founder, status.Proposal)
	}
}

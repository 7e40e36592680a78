package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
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
	// Commands are lines for a POSIX shell, which join and pay.
	Commands []string
}

// Play keeps the forge, its workflows and the explorer running until the context
// ends, which is no error. Alice tips each newcomer, and admits whoever asks.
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
	s.openUp(d.options.Senders)
	p.Commands = get(s, d.seatGuest)
	if s.err != nil {
		return s.err
	}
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
	ready(p)
	s.attend(newcomers)
	return nil
}

// openUp has the story's validators vote in the rules that a browser's wallet needs.
func (s *stage) openUp(senders int) {
	s.quiet, s.slips = true, true
	s.scene("the validators vote for slips, and for a council of alice, so that visitors can join")
	voters := []*community.Member{s.Founder}
	if senders == 0 {
		voters = append(voters, s.member("bob"))
	}
	for i := range senders {
		voters = append(voters, s.member(sender(i)))
	}
	s.Forge.Advance(time.Hour) // for a new allowance of requests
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
		next.Slips, next.PaidRegistration, next.Council = true, true, []string{s.Founder.Name}
		policy, err := draft.Policy(s.Repo, main.Tree(), state, next)
		if err != nil {
			return proposal.Proposal{}, err
		}
		return s.Open(s.ctx, s.Founder, policy)
	})
	s.enrol(voters, []proposal.Proposal{change})
	s.pay(s.Founder, guest, gift, "to try the commands with")
	s.wait()
	s.quiet = false
}

// attend plays alice and the runner. What goes wrong for one visitor is told, and stops nothing.
func (s *stage) attend(newcomers <-chan string) {
	often, hourly := time.Tick(100*time.Millisecond), time.Tick(time.Hour)
	read := map[int]string{}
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
			s.do(func() error { return s.admit(read) })
		}
		if s.err != nil && s.ctx.Err() == nil {
			fmt.Fprintf(s.out, "  %s %s\n", s.paint.Warn("warning:"), text.Line(s.err.Error()))
		}
		s.err = nil
	}
}

// welcome tips a newcomer, and pays as the link in the reply would have her.
func (s *stage) welcome(login string) {
	s.scene("%s signs in, and alice tips them", login)
	alice := s.Founder.Client
	issue := get(s, func() (forge.Issue, error) {
		return alice.OpenIssue(s.ctx, "Welcome, "+login, "Hello, @"+login+". This is how people say thanks here.")
	})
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

// admit approves each new holder and fund that needs the council. Read has the
// text that each thread had when it was last looked at.
func (s *stage) admit(read map[int]string) error {
	threads, err := s.Forge.Threads(s.Repository)
	for _, t := range threads {
		if !t.Open || read[t.Number] == t.Posts[0].Body {
			continue
		}
		read[t.Number] = t.Posts[0].Body
		r, err := s.Review(s.ctx, s.Founder, t.Number)
		if err != nil {
			return err
		}
		if r.Verdict == nil || r.Tally.Approved || !slices.Contains([]ledger.Kind{ledger.KindRegister, ledger.KindFundCreate}, r.Verdict.Kind) {
			continue
		}
		s.say("alice signs a vote for #%d", t.Number)
		if err := s.Approve(s.ctx, s.Founder, t.Number); err != nil {
			return err
		}
	}
	return err
}

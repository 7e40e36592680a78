package demo

import (
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// A Result counts the story, or the phase in which the senders pay.
type Result struct {
	Landed  int `json:"landed"`
	Refused int `json:"refused"`
	Expired int `json:"expired"`
	Blocks  int `json:"blocks"`
	// Requests is those of the workflow steps, and Deploys those of GitHub's
	// action that deploys the site. Both come out of one allowance.
	Requests int           `json:"api_requests"`
	Deploys  int           `json:"deploy_requests"`
	Audit    *audit.Report `json:"audit"`

	// Writes is those of all requests that were no reads, and Content those of them
	// that GitHub's limits on new content count.
	Writes, Content int `json:"-"`
	// Elapsed runs until the last slip was answered, by the forge's clock.
	Elapsed time.Duration `json:"-"`
}

// A tally is where the counting began, and what has been proposed since.
type tally struct {
	tip       object.ID
	counts    local.Counts
	time      time.Time
	proposals []proposal.Proposal
}

func (s *stage) mark() {
	if main := get(s, s.Chain); main != nil {
		s.counted = tally{tip: main.Tip(), counts: s.Forge.Counts(), time: s.Forge.Now()}
	}
}

func (s *stage) count() (*Result, error) {
	main := get(s, s.Chain)
	if s.err != nil {
		return nil, s.err
	}
	now, then := s.Forge.Counts(), s.counted.counts
	r := &Result{Deploys: now.Deploys - then.Deploys, Writes: now.Jobs.Writes - then.Jobs.Writes, Content: now.Content - then.Content}
	r.Requests = now.Jobs.Requests - then.Jobs.Requests - r.Deploys
	for _, proposed := range s.counted.proposals {
		number := proposed.Number
		if proposed.Origin == proposal.Issue {
			s.do(func() error { return s.countSlip(r, main, number) })
			continue
		}
		switch p := get(s, func() (forge.Pull, error) { return s.Founder.Client.Pull(s.ctx, number) }); {
		case p.Merged:
			r.Landed++
		case slices.Contains(p.Labels, step.LabelInvalid):
			r.Refused++
		case slices.Contains(p.Labels, step.LabelExpired):
			r.Expired++
		}
	}
	r.Blocks = len(get(s, func() ([]object.ID, error) { return chain.Line(s.Repo, main.Tip(), s.counted.tip) })) - 1
	return r, s.err
}

// countSlip fails on a slip that has no answer yet, since the figures would
// leave out what that costs.
func (s *stage) countSlip(r *Result, main *chain.Chain, number int) error {
	issue, err := s.Founder.Client.Issue(s.ctx, number)
	if err != nil {
		return err
	}
	r.Elapsed = max(r.Elapsed, issue.Updated.Sub(s.counted.time))
	slip, err := proposal.StatusOf(main, proposal.FromIssue(issue), s.Forge.Now())
	if err != nil {
		return err
	}
	switch {
	case issue.Open || issue.Comments == 0:
		return fmt.Errorf("the workflows have ended, and #%d is not answered and closed", number)
	case slip.Landed:
		r.Landed++
	case issue.Updated.After(slip.Deadline):
		r.Expired++
	default:
		r.Refused++
	}
	return nil
}

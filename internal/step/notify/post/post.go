// Package post applies the plans of package notify to a forge.
//
// It owns the order of the writes, which of them may be refused without harm, and
// the logins that a run has looked up. It calls the forge and package notify, and
// decides nothing about what is said.
package post

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Gate paces and counts the writes that only the holder of the lease may make.
// An error from a gate ends the plan, and is returned as it is.
type Gate interface {
	// BeforeComment returns once a comment may be posted, and counts it.
	BeforeComment(ctx context.Context) error
	// BeforeClose returns once a proposal may be closed.
	BeforeClose(ctx context.Context) error
}

// A Poster writes on the proposals of one repository, for one run.
type Poster struct {
	forge  forge.Forge
	site   string
	logf   func(format string, args ...any)
	gate   Gate
	people notify.People
	// accounts has who has each folded login that the forge has answered for. The zero User is nobody.
	accounts map[string]forge.User
}

// New returns a poster with no gate. Site is as in [notify.Facts].
func New(f forge.Forge, site string, logf func(format string, args ...any)) *Poster {
	return &Poster{forge: f, site: site, logf: logf, people: notify.People{}, accounts: map[string]forge.User{}}
}

// Through returns a poster whose comments and closings pass a gate. It shares p's logins.
func (p *Poster) Through(gate Gate) *Poster {
	gated := *p
	gated.gate = gate
	return &gated
}

// WithEscrows returns some facts with the escrows that they need.
func WithEscrows(facts notify.Facts) (notify.Facts, error) {
	facts.Escrows = map[string]*ledger.Escrow{}
	for _, account := range notify.NeedsOf(facts).Escrows {
		escrow, err := facts.State.Escrow(account)
		if err != nil {
			return notify.Facts{}, err
		}
		facts.Escrows[ledger.Fold(account)] = escrow
	}
	return facts, nil
}

// Plan looks up the escrows and the logins that some facts need, and returns their plan.
func (p *Poster) Plan(ctx context.Context, facts notify.Facts) (notify.Plan, error) {
	facts, err := WithEscrows(facts)
	if err != nil {
		return notify.Plan{}, err
	}
	facts.Site = p.site
	facts.Traits = p.forge.Traits()
	names := notify.NeedsOf(facts).People
	if len(names) > 0 {
		facts.People, err = p.LookUp(ctx, &facts.State.Registers, names)
		if err != nil {
			return notify.Plan{}, err
		}
	}
	return notify.For(facts), nil
}

// ShowPull makes the forge show the status of a pull request.
func (p *Poster) ShowPull(ctx context.Context, facts notify.Facts) error {
	pull := facts.Status.Proposal
	facts.Traits = p.forge.Traits()
	if facts.Status.Expired(facts.Now) {
		if err := p.Apply(ctx, pull, notify.For(facts)); err != nil {
			return err
		}
		p.logf("%s", notify.LogLine(facts))
		return nil
	}

	p.logf("%s", notify.LogLine(facts))
	if notify.NeedsOf(facts).Shown {
		var err error
		facts.Shown, err = p.forge.Statuses(ctx, pull.Head)
		if err != nil {
			return err
		}
	}
	// The statuses guard the merge button, so they do not wait for the logins that the comments need.
	marks := notify.For(facts)
	marks.Comments = nil
	if err := p.Apply(ctx, pull, marks); err != nil {
		return err
	}
	plan, err := p.Plan(ctx, facts)
	if err != nil {
		return err
	}
	return p.Apply(ctx, pull, notify.Plan{Comments: plan.Comments})
}

// Apply writes a plan. It stops at the first error, and the next run's plan has the rest.
func (p *Poster) Apply(ctx context.Context, to proposal.Proposal, plan notify.Plan) error {
	// A locked conversation takes no comment, and must still be closed. Nor
	// does it hold up the other answers that wait at the gate.
	mayBeRefused := plan.Close != "" || p.gate != nil
	check := func(err error) error {
		if mayBeRefused {
			return p.UnlessRefused(err)
		}
		return err
	}

	for _, status := range plan.Statuses {
		if err := check(p.forge.SetStatus(ctx, to.Head, status)); err != nil {
			return err
		}
	}
	if err := p.label(ctx, to.Number, plan); err != nil {
		return err
	}
	for _, comment := range plan.Comments {
		if p.gate != nil {
			if err := p.gate.BeforeComment(ctx); err != nil {
				return err
			}
		}
		if err := check(p.forge.Comment(ctx, to.Number, comment)); err != nil {
			return err
		}
		if p.gate != nil {
			p.logf("#%d is answered: %s", to.Number, heading(comment))
		}
	}
	if plan.Close == "" {
		return nil
	}
	return p.close(ctx, to, plan.Close)
}

// Announce leaves a notice as a closed issue, unless the bot has opened one with its marker.
func (p *Poster) Announce(ctx context.Context, notice notify.Notice) error {
	traits := p.forge.Traits()
	issues, err := p.forge.IssuesBy(ctx, traits.Bot.Login)
	if err != nil {
		return err
	}
	var issue forge.Issue
	i := slices.IndexFunc(issues, func(issue forge.Issue) bool {
		return traits.IsBot(issue.Author) && strings.HasPrefix(issue.Body, notice.Marker)
	})
	if i >= 0 {
		issue = issues[i]
	} else {
		issue, err = p.openIssue(ctx, notice)
	}
	if err != nil || !issue.Open {
		return err
	}
	return p.close(ctx, proposal.FromIssue(issue), forge.Completed)
}

func (p *Poster) openIssue(ctx context.Context, notice notify.Notice) (forge.Issue, error) {
	if p.gate != nil {
		if err := p.gate.BeforeComment(ctx); err != nil {
			return forge.Issue{}, err
		}
	}
	return p.forge.OpenIssue(ctx, notice.Title, notice.Marker+"\n"+notice.Body)
}

func (p *Poster) label(ctx context.Context, number int, plan notify.Plan) error {
	for _, label := range plan.RemoveLabels {
		if err := p.forge.RemoveLabel(ctx, number, label); err != nil {
			return err
		}
	}
	if plan.AddLabel == "" {
		return nil
	}
	// Someone may have deleted the label, and few tokens can make it anew.
	return p.UnlessRefused(p.forge.AddLabel(ctx, number, plan.AddLabel))
}

func (p *Poster) close(ctx context.Context, to proposal.Proposal, why forge.Reason) error {
	if p.gate != nil {
		if err := p.gate.BeforeClose(ctx); err != nil {
			return err
		}
	}
	if to.Origin == proposal.PullRequest {
		return p.forge.ClosePull(ctx, to.Number)
	}
	return p.forge.CloseIssue(ctx, to.Number, why)
}

// heading returns the line of a comment that follows its marker, as plain text.
func heading(comment string) string {
	_, rest, _ := strings.Cut(comment, "\n")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.TrimLeft(line, "#- ")
}

// UnlessRefused logs and drops an error if it is the forge's refusal of one
// request. It is for what the ledger can do without: its workflow files may be
// older than its tools, and grant less.
func (p *Poster) UnlessRefused(err error) error {
	if forge.IsRefusal(err) {
		p.logf("This is left undone: %v", err)
		return nil
	}
	return err
}

// LookUp finds today's logins for names on the ledger, and returns all that the
// run has found. It asks for each name once. An outage is an error, so that a
// comment which is made only once waits until it can reach its readers.
func (p *Poster) LookUp(ctx context.Context, r *ledger.Registers, names []string) (notify.People, error) {
	found := notify.People{}
	var wanted []forge.User
	for _, name := range names {
		folded := ledger.Fold(name)
		_, known := p.people[folded]
		_, repeated := found[folded]
		if known || repeated || utxo.IsFund(name) || utxo.IsBounty(name) {
			continue
		}
		id, _ := r.Accounts.Get(name) // a name that is bound to no id is found by its login
		found[folded] = ""
		wanted = append(wanted, forge.User{Login: name, ID: id})
	}
	users, errUsers := p.forge.Users(ctx, wanted)
	if err := p.UnlessRefused(errUsers); err != nil {
		return nil, err
	}
	if errUsers == nil {
		for _, user := range wanted {
			p.accounts[ledger.Fold(user.Login)] = forge.User{}
		}
	}
	for _, user := range users {
		p.accounts[ledger.Fold(user.Login)] = user
		// An account is mentioned only for the name that the ledger knows it by.
		if name, err := r.Identify(ledger.Account(user)); err == nil {
			found[ledger.Fold(name)] = user.Login
		}
	}
	maps.Copy(p.people, found)
	return p.people, nil
}

// Account returns who has a login that [Poster.LookUp] was given, or the zero User if
// the forge shows nobody. Answered is false if the forge would not say.
func (p *Poster) Account(login string) (account forge.User, answered bool) {
	account, answered = p.accounts[ledger.Fold(login)]
	return account, answered
}

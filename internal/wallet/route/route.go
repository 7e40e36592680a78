// Package route takes a signed proposal to where a block can find it: a pull
// request, an issue, a branch of the inbox, or a file.
//
// It owns the choice among those, which [Choose] makes once for a run, and the
// way in which a proposal is written in each. It judges nothing and records
// nothing. It calls view for the clone and the forge, and identity for the user's account.
package route

import (
	"context"
	"crypto"
	"errors"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// A Route is one way to the ledger.
//
// After an error, what a method was to do may have happened or not. The caller runs it again.
type Route interface {
	// Origin says what a proposal becomes on this route. Only a pull request is no slip.
	Origin() proposal.Origin

	// Submit hands in a proposal that has not been posted, and notes in s where it
	// went. If the answer is lost, Submit looks whether the proposal has arrived.
	// Where the user lacks the right to post, it leaves them a link or a file, and s says so.
	Submit(ctx context.Context, s *Submission) error

	// Withdraw takes back a proposal of the user's that went this route. It does
	// nothing twice. A signature stays good: whoever has a copy may yet land it.
	Withdraw(ctx context.Context, s *Submission) error

	// Vote signs an approval of a proposal that went this route, and adds it
	// where it will be counted. It keeps the votes that others have added meanwhile.
	Vote(ctx context.Context, s *Submission, v Vote) error
}

// A Vote is an approval that is yet to be signed.
type Vote struct {
	Ballot *vote.Ballot
	Voter  string
	Key    crypto.Signer
}

// Options are what a user has asked of the route.
type Options struct {
	// PullRequest makes proposals pull requests, even where the ledger takes slips.
	PullRequest bool
	// Branch does so too, and names the branch. The default comes from the proposal.
	Branch string
	// Stage does so too, but leaves a transfer's files in the index, in place of a commit and all that follows.
	Stage bool
	// Out is the file that gets a proposal, as a slip.
	Out string
}

func (o Options) asksForPull() bool { return o.PullRequest || o.Branch != "" || o.Stage }

// Routes are the routes of one run.
type Routes struct {
	// Slips is the best route that is open to a slip.
	Slips Route
	// Pulls is the route of a pull request.
	Pulls *PullRequest

	issue Route
	inbox Route
	file  Route

	chosen  Route
	refusal error
	// noSlips says why a fund cannot act, if it cannot.
	noSlips error
}

// ErrNoForge refuses a pull request on a ledger that has no forge.
var ErrNoForge = hint.With(errors.New("this ledger has no forge, and so takes no pull request"),
	"use `gitcoin send` and the others without --pr, --branch, --stage or --no-push; "+
		"--out FILE writes a slip with no network")

// Choose decides how a run's proposals travel, from the policy, the options, and
// what the run can reach. If slips can do without a token that the forge has rejected, it drops that token.
func Choose(l *view.View, user *identity.User, out *console.Console, j *journal.Journal, o Options) *Routes {
	policy := l.State.Policy
	r := &Routes{noSlips: checkSlips(l, o)}
	if r.noSlips == nil && l.HasToken() && errors.Is(l.Session.Unreachable, forge.ErrBadToken) {
		out.Warn("the token from %s is not accepted, so this goes on without one", l.Session.Token.Source)
		l.Session.Token = token.Token{}
	}

	toFile := &file{journal: j, out: o.Out}
	toLink := &link{file: toFile, ledger: l}
	talk := conversation{ledger: l, user: user}
	r.file = toFile
	r.inbox = &inbox{ledger: l, console: out, fallback: toFile}
	r.issue = &issue{conversation: talk, console: out, fallback: toLink}
	r.Pulls = &PullRequest{conversation: talk, console: out, branch: o.Branch, stage: o.Stage, opens: l.HasToken()}

	switch {
	case o.Out != "" || l.Session == nil:
		r.Slips = r.file
	case !policy.HasForge():
		r.Slips = r.inbox
	case l.HasToken():
		r.Slips = r.issue
	case l.HasClient():
		r.Slips = toLink
	default:
		r.Slips = r.file
	}

	switch {
	case r.noSlips == nil:
		r.chosen = r.Slips
	case user.Fund != "":
		r.refusal = r.noSlips
	case o.Out != "":
		r.refusal = console.Refuse(errors.New("--out writes a slip, and this ledger's policy takes none"),
			"use --no-push for a branch; the voters can allow slips with `gitcoin propose --slips`")
	case !policy.HasForge():
		r.refusal = ErrNoForge
	default:
		r.chosen = r.Pulls
	}
	return r
}

// checkSlips returns nil if the run writes slips. Its errors are for a fund, which has no other way to act.
func checkSlips(l *view.View, o Options) error {
	switch {
	case !l.State.Policy.Slips:
		return console.Refuse(errors.New("a fund needs slips, and this ledger's policy takes none"),
			"the voters can allow them with `gitcoin propose --slips`")
	case o.asksForPull():
		return hint.With(errors.New("a fund acts by slips, and never by a pull request"),
			"use `gitcoin` without --pr, --branch, --stage, --no-push or --tx-version 1; "+
				"--out FILE writes a slip with no network")
	case l.NeedAPI() == nil && !l.Session.Upstream.HasIssues:
		return hint.With(errors.New("a fund acts by slips, and this repository has its issues switched off"),
			"a maintainer can switch them on with `gitcoin setup`")
	}
	return nil
}

// Chosen returns the route of a new proposal: Slips or Pulls. The error says
// why the ledger cannot take one in the form that the user asks for.
func (r *Routes) Chosen() (Route, error) { return r.chosen, r.refusal }

// CheckFund returns why the run cannot write the slips that a fund takes, or nil.
func (r *Routes) CheckFund() error { return r.noSlips }

// Of returns the route on which this run has seen a proposal.
func (r *Routes) Of(s *Submission) Route {
	switch {
	case !s.IsSlip:
		return r.Pulls
	case s.Number != 0:
		return r.issue
	case !s.Commit.IsZero():
		return r.inbox
	default:
		return r.file
	}
}

package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Approve shows what a proposal would do, and once the user agrees, adds their signed vote for
// exactly that: as a comment, or with no forge as a line of the slip. If expect is not empty,
// the proposal's id must begin with it.
func (w *Wallet) Approve(ctx context.Context, t pending.Target, expect string) (*outbox.Result, error) {
	e, name, err := w.findBallot(ctx, t)
	if err != nil {
		return nil, err
	}
	r := &outbox.Result{Submission: e.Submission()}
	place := r.Submission
	if t.Number == 0 {
		place, err = copyToVoteOn(w.Ledger, e, t)
		if err != nil {
			return nil, err
		}
	}
	if !strings.HasPrefix(r.ID.String(), strings.ToLower(expect)) {
		return nil, console.Refuse(fmt.Errorf("%s is now the proposal %.12s, and not %.64s", r.Label(), r.ID, expect),
			"it has changed; read it again with `gitcoin status %s`", r.Ref())
	}
	if e.HasSigned(name) {
		w.Console.Say("Your signed approval counts already.")
		return r, w.Follower.Update(ctx, r)
	}
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	if err := preview.Entry(ctx, w.Console.Log, w.Console, w.Ledger, e); err != nil {
		return nil, err
	}
	if err := w.Console.Confirm(ctx, "Sign your approval as "+name+"?"); err != nil {
		return nil, err
	}
	if err := w.vote(ctx, e, &place, name); err != nil {
		return nil, err
	}
	// The fund's next payment from this clone must know of this one.
	if t.Number == 0 && e.Known.ForFund() {
		e.Known.File = cmp.Or(place.File, e.Known.File)
		if err := w.outbox.Save(e.Known); err != nil {
			return nil, err
		}
	}
	return r, w.Follower.Update(ctx, r)
}

// copyToVoteOn returns the file or the inbox branch that gets a vote on a slip which is
// no issue. It counts the entry's votes anew, since a vote on another copy does not travel with that one.
func copyToVoteOn(l *view.View, e *pending.Entry, t pending.Target) (route.Submission, error) {
	if e.Verdict.Filed {
		if err := checkNothingLater(l, e.Slip); err != nil {
			return route.Submission{}, err
		}
	}
	place := e.Submission()
	content := e.Known.Text
	if t.File != "" || !e.Known.Seen() {
		content = e.Known.FileText()
		if content == "" {
			err := fmt.Errorf("%s is not in the inbox, and no longer in %s", e.Label(), e.File())
			return place, hint.With(err, "name its file")
		}
		file, err := filepath.Abs(e.File())
		if err != nil {
			return place, err
		}
		place = route.Submission{IsSlip: true, ID: e.ID(), File: file}
	}
	votes, _ := txbody.ParseSlipVotes(content) // a bad line is no vote
	return place, e.CountLines(votes)
}

// Withdraw takes back the user's approval of a pull request or an issue.
func (w *Wallet) Withdraw(ctx context.Context, number int) (*outbox.Result, error) {
	e, name, err := w.findBallot(ctx, pending.Target{Number: number})
	if err != nil {
		return nil, err
	}
	if ledger.SameName(e.Ballot.Signer, name) {
		return nil, console.Refuse(fmt.Errorf("#%d is your own slip, whose signature is your approval", number),
			"withdraw it with `gitcoin cancel %d`", number)
	}
	if !e.HasVoted(name) {
		return nil, hint.Refused(fmt.Errorf("#%d has no approval of %s to withdraw", number, name))
	}
	if err := w.Ledger.Session.Client.Comment(ctx, number, route.Withdrawal); err != nil {
		return nil, err
	}
	r := &outbox.Result{Submission: e.Submission()}
	return r, w.Follower.Update(ctx, r)
}

// findBallot returns a valid open proposal on which the user's vote counts, and the user's name.
func (w *Wallet) findBallot(ctx context.Context, t pending.Target) (*pending.Entry, string, error) {
	if err := w.checkToken(ctx, t); err != nil {
		return nil, "", err
	}
	e, err := w.Pending.Find(ctx, t)
	if err != nil {
		return nil, "", err
	}
	if t.Number == 0 {
		if err := checkVotesAreLines(e); err != nil {
			return nil, "", err
		}
	}
	name, err := w.User.Name(ctx)
	if err != nil {
		return nil, "", err
	}
	err = checkVoter(e, name)
	if refusal := ledger.AsRefusal(err); refusal != nil && refusal.Rule == ledger.RuleOutdated && w.Ledger.Offline() {
		err = hint.With(err, "if this clone is behind, run `git fetch` and try again")
	}
	return e, name, err
}

// checkToken returns why the user cannot write to the pull request or issue that a target names, if it names one.
func (w *Wallet) checkToken(ctx context.Context, t pending.Target) error {
	if t.Number == 0 || !w.Ledger.State.Policy.HasForge() {
		return nil
	}
	_, err := w.Ledger.Me(ctx)
	return err
}

// checkVotesAreLines passes a slip on a ledger with no forge, and a move from a forge that is gone.
func checkVotesAreLines(e *pending.Entry) error {
	if e.Policy.HasForge() && !e.Policy.IsMove(e.Slip) {
		return hint.With(errors.New("on this ledger a vote is a comment, and a line in a slip counts for nothing"),
			"have its author post it as an issue, and run `gitcoin approve NUMBER`")
	}
	if e.OnForge() {
		return hint.With(fmt.Errorf("it has been posted as %s", e.Label()), "run `gitcoin approve %s`", e.Ref())
	}
	return nil
}

// checkVoter returns why a name's vote on a proposal would not count, or nil.
func checkVoter(e *pending.Entry, name string) error {
	if err := e.Failure(); err != nil {
		return err
	}
	refuse := func(format string, args ...any) error { return hint.Refused(fmt.Errorf(format, args...)) }
	it := e.Label()
	switch {
	case e.Landed:
		return refuse("%s has landed already", it)
	case e.Early() || e.Cover != nil:
		return refuse("%s cannot be judged yet, and waits for %s", it, e.WaitsFor())
	case ledger.SameName(e.Ballot.Signer, name):
		return nil
	case e.Ballot.Needed == 0 && e.Ballot.Signer != "":
		return refuse("%s needs no vote but its author's signature, and waits for %s", it, e.WaitsFor())
	case e.Ballot.Needed == 0:
		return refuse("%s needs no vote, since %s has been paid, and waits for %s", it, e.Verdict.Author, e.WaitsFor())
	case e.Ballot.Admits(name):
		return nil
	case e.Verdict.Fund != nil && e.Verdict.Fund.Has(name):
		return refuse("%s pays %s, whose own vote therefore does not count; it waits for %s", it, name, e.WaitsFor())
	default:
		return refuse("the vote of %s does not count on %s, which waits for %s", name, it, e.WaitsFor())
	}
}

func isVoter(state *ledger.State, name string) bool {
	return slices.ContainsFunc(vote.Electorate(&state.Registers), func(voter string) bool {
		return ledger.SameName(voter, name)
	})
}

// approveOwn adds the vote that the user's confirmation of their own proposal
// implies, if it counts and is not there yet. It then brings the result up to date.
// For a slip it does only the latter, since the slip's signature is that vote.
func (w *Wallet) approveOwn(ctx context.Context, r *outbox.Result) error {
	if r.IsSlip {
		return w.Follower.Update(ctx, r) // its signature is that vote
	}
	if r.Number == 0 || r.Landed || !w.Routes.Pulls.Opens() {
		return nil
	}
	e, err := w.Follower.Revisit(ctx, r)
	if err != nil {
		return console.Retry(err)
	}
	if v := e.Verdict; v != nil && e.Ballot.Admits(v.Author) && !e.HasVoted(v.Author) {
		// Whoever may write to the repository can edit a pull request.
		if v.ID != r.ID {
			return console.Refuse(fmt.Errorf("#%d is no longer what you confirmed, and is not approved", r.Number),
				"read it with `gitcoin status %d`", r.Number)
		}
		if err := w.vote(ctx, e, &r.Submission, v.Author); err != nil {
			return err
		}
	}
	return w.Follower.Update(ctx, r)
}

// vote signs the user's approval of an entry, and adds it at a place.
func (w *Wallet) vote(ctx context.Context, e *pending.Entry, place *route.Submission, name string) error {
	key, err := w.User.Unlock(ctx)
	if err != nil {
		return err
	}
	return w.Routes.Of(place).Vote(ctx, place, route.Vote{Ballot: e.Ballot, Voter: name, Key: key})
}

package pending

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Target names one proposal, in one of three ways.
type Target struct {
	// Number is that of a pull request or an issue.
	Number int
	// ID is the first digits of a slip's proposal id, or of its payment id.
	ID string
	// File holds a slip.
	File string
}

const listsThem = "`gitcoin status` lists the open ones"

// Find returns where one proposal stands.
func (r *Reader) Find(ctx context.Context, t Target) (*Entry, error) {
	if t.Number != 0 {
		return r.findNumber(ctx, t.Number)
	}
	if t.File == "" {
		return r.findID(ctx, t.ID)
	}
	s, err := ReadFile(t.File)
	if err != nil {
		return nil, err
	}
	return r.FindSlip(ctx, s)
}

func (r *Reader) findID(ctx context.Context, digits string) (*Entry, error) {
	matches := func(s *Slip) bool {
		isPayment := ledger.Kind(s.Kind).PicksCoins() && strings.HasPrefix(s.PaymentID.String(), digits)
		return isPayment || strings.HasPrefix(s.ID.String(), digits)
	}
	// The journal needs no forge, and tells whose closed issues to look through.
	saved, err := r.savedSlips()
	if err != nil {
		return nil, err
	}
	var filter Filter
	if i := slices.IndexFunc(saved, matches); i >= 0 {
		filter = r.filterFor(saved[i])
	}
	set, err := r.Read(ctx, filter)
	if err != nil {
		return nil, err
	}
	found := slices.DeleteFunc(set.Originals(), func(s *Slip) bool { return !matches(s) })
	if len(found) > 1 && !slices.ContainsFunc(found, func(s *Slip) bool { return !s.sharesID(found[0]) }) {
		return findVersion(ctx, set, found)
	}
	switch len(found) {
	case 0:
		err := fmt.Errorf("no slip that is open, or that this clone wrote lately, has an id that begins with %s",
			digits)
		return nil, hint.With(err, "name its file; %s", listsThem)
	case 1:
		return set.Entry(ctx, found[0])
	default:
		return nil, hint.With(fmt.Errorf("the ids of %d slips begin with %s", len(found), digits), "give more digits")
	}
}

// findVersion returns the version that stands for a payment: the one that has landed, or else the newest.
func findVersion(ctx context.Context, set *Set, versions []*Slip) (*Entry, error) {
	newest, err := set.Entry(ctx, versions[len(versions)-1])
	if err != nil || newest.Used == nil {
		return newest, err
	}
	if i := slices.IndexFunc(versions, func(s *Slip) bool { return s.ID == newest.Used.Proposal }); i >= 0 {
		return set.Entry(ctx, versions[i])
	}
	return newest, nil
}

// filterFor returns the filter of a slip's payer. It finds the user's issues under their login of today.
func (r *Reader) filterFor(s *Slip) Filter {
	switch {
	case s.ForFund():
		return Filter{Name: s.Payer()}
	case s.Account != "":
		return Filter{Name: s.From, Login: s.Account}
	case r.User.Wrote(s.Slip):
		return Filter{Name: s.From, Login: r.User.Account().Login}
	default:
		return Filter{Name: s.From, Login: s.From}
	}
}

// FindSlip returns where a slip at hand stands, with all else that is known of it.
func (r *Reader) FindSlip(ctx context.Context, s *Slip) (*Entry, error) {
	set, err := r.Read(ctx, r.filterFor(s))
	if err != nil {
		return nil, err
	}
	known := set.byID[s.ID]
	if known == nil || known.Signature != s.Signature {
		set.add(s, known == nil)
		set.sort()
		if err := set.trace(); err != nil {
			return nil, err
		}
		return set.Entry(ctx, s)
	}
	known.Way = cmp.Or(known.Way, s.Way)
	known.File = cmp.Or(s.File, known.File)
	return set.Entry(ctx, known)
}

func (r *Reader) findNumber(ctx context.Context, number int) (*Entry, error) {
	if !r.Ledger.State.Policy.HasForge() && !r.Ledger.JustMoved() {
		return nil, hint.With(errors.New("this ledger has no forge, so its proposals have no numbers"),
			"name a slip's file or its id; %s", listsThem)
	}
	if err := r.Ledger.NeedAPI(); err != nil {
		return nil, err
	}
	// The chain comes first, so that a merge in between shows as a merge, and not as a spent coin.
	if err := r.Ledger.Refresh(ctx); err != nil {
		return nil, err
	}
	pull, err := r.Ledger.Session.Client.Pull(ctx, number)
	if errors.Is(err, forge.ErrNotFound) {
		return r.findIssue(ctx, number, hint.With(err, listsThem))
	}
	if err != nil {
		return nil, err
	}
	if pull.BaseBranch != r.Ledger.Session.Upstream.DefaultBranch {
		return nil, fmt.Errorf("#%d is for the branch %.60q, and so is no proposal for the ledger", number,
			pull.BaseBranch)
	}
	if !pull.Open {
		if err := r.Ledger.Refresh(ctx); err != nil {
			return nil, err
		}
		return r.judgeAlone(proposal.FromPull(pull))
	}
	entries, err := r.judgePulls(ctx, []forge.Pull{pull})
	if err != nil {
		return nil, err
	}
	return entries[0], nil
}

// findIssue returns the error absent if there is no such issue.
func (r *Reader) findIssue(ctx context.Context, number int, absent error) (*Entry, error) {
	issue, err := r.Ledger.Session.Client.Issue(ctx, number)
	if errors.Is(err, forge.ErrNotFound) {
		return nil, absent
	}
	if err != nil {
		return nil, err
	}
	if !txbody.IsSlip(issue.Body) {
		return nil, hint.With(fmt.Errorf("#%d is an issue that holds no slip", number), listsThem)
	}
	filter, identified := r.filterOfIssue(issue)
	if !identified || r.Ledger.JustMoved() {
		return r.judgeAlone(proposal.FromIssue(issue))
	}
	set, err := r.Read(ctx, filter, issue)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(set.Slips, func(s *Slip) bool { return s.Post.Number == number }); i >= 0 {
		return set.Entry(ctx, set.Slips[i])
	}
	return r.judgeAlone(proposal.FromIssue(issue))
}

// filterOfIssue returns the filter of an issue's payer, if the ledger can tell who its author is.
func (r *Reader) filterOfIssue(issue forge.Issue) (f Filter, identified bool) {
	name, err := r.Ledger.State.Identify(ledger.Account(issue.Author))
	if identity.IsUnbound(err) {
		name = issue.Author.Login
	} else if err != nil {
		return Filter{}, false
	}
	if issue.Author.ID < 1 {
		return Filter{}, false
	}
	if signed, err := ledger.ReadSlip(issue.Body); err == nil && NewSlip(signed).ForFund() {
		return r.filterFor(NewSlip(signed)), true
	}
	return Filter{Name: name, Login: issue.Author.Login}, true
}

// judgeAlone judges a proposal at the tip, with no regard to others, and counts no votes.
func (r *Reader) judgeAlone(p proposal.Proposal) (*Entry, error) {
	now := r.Ledger.Now()
	status, err := proposal.StatusOf(r.Ledger.Chain, p, now)
	if err != nil {
		return nil, err
	}
	return &Entry{Status: status, now: now}, nil
}

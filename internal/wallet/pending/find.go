package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Target names one proposal, in one of three ways.
type Target struct {
	// Number is that of a pull request or an issue.
	Number int
	// ID is the first digits of a slip's proposal id.
	ID string
	// File holds a slip.
	File string
}

const listsThem = "`gitcoin status` lists the open ones"

// Find reads one proposal afresh.
func (w *Wallet) Find(ctx context.Context, t Target) (*Standing, error) {
	switch {
	case t.Number != 0:
		return w.Review(ctx, t.Number)
	case t.File == "":
		return w.findByID(ctx, t.ID)
	}
	s, err := readSlipFile(t.File)
	if err != nil {
		return nil, err
	}
	return w.findSlip(ctx, s)
}

func (w *Wallet) findByID(ctx context.Context, digits string) (*Standing, error) {
	var who author
	// The journal needs no forge, and tells whose closed issues to look through.
	kept, err := w.journal().slips()
	named := func(s *slip) bool { return strings.HasPrefix(s.id.String(), digits) }
	if err != nil {
		return nil, err
	} else if i := slices.IndexFunc(kept, named); i >= 0 {
		who = w.authorOf(kept[i])
	}
	o, err := w.gather(ctx, who)
	if err != nil {
		return nil, err
	}
	found := slices.DeleteFunc(slices.Clone(o.slips), func(s *slip) bool { return !named(s) || o.byID[s.id] != s })
	switch len(found) {
	case 0:
		return nil, hint.With(fmt.Errorf("no slip that is open, or that this clone wrote lately, has an id that begins with %s", digits), "name its file; %s", listsThem)
	case 1:
		return o.stand(ctx, found[0])
	}
	return nil, hint.With(fmt.Errorf("the ids of %d slips begin with %s", len(found), digits), "give more digits")
}

// authorOf finds the user's issues under their login of today.
func (w *Wallet) authorOf(s *slip) author {
	switch {
	case s.spendsFund():
		return author{name: s.payer()}
	case s.Kind == txbody.SlipBind:
		return author{name: s.From, login: s.Account}
	case w.isMine(s):
		return author{name: s.From, login: w.account.Login}
	}
	return author{name: s.From, login: s.From}
}

// findSlip says where a slip at hand stands, with all else that is known of it.
func (w *Wallet) findSlip(ctx context.Context, s *slip) (*Standing, error) {
	o, err := w.gather(ctx, w.authorOf(s))
	if err != nil {
		return nil, err
	}
	known := o.byID[s.id]
	if known == nil || known.Signature != s.Signature {
		o.add(s, known == nil)
		if err := o.trace(); err != nil {
			return nil, err
		}
		return o.stand(ctx, s)
	}
	if known.Way == "" {
		known.Way = s.Way
	}
	if s.File != "" {
		known.File = s.File
	}
	return o.stand(ctx, known)
}

// Review reads one pull request or issue afresh. One that is closed is not judged.
func (w *Wallet) Review(ctx context.Context, number int) (*Standing, error) {
	if !w.State.Policy.HasForge() && !w.justMoved() {
		return nil, hint.With(errors.New("this ledger has no forge, so its proposals have no numbers"), "name a slip's file or its id; %s", listsThem)
	}
	if err := w.needAPI(); err != nil {
		return nil, err
	}
	// In this order, a merge in between shows as a merge, and not as a spent coin.
	if err := w.refresh(ctx); err != nil {
		return nil, err
	}
	pull, err := w.Session.Client.Pull(ctx, number)
	switch {
	case errors.Is(err, forge.ErrNotFound):
		return w.reviewIssue(ctx, number, hint.With(err, listsThem))
	case err != nil:
		return nil, err
	case pull.BaseBranch != w.Session.Upstream.DefaultBranch:
		return nil, fmt.Errorf("#%d is for the branch %.60q, and so is no proposal for the ledger", number, pull.BaseBranch)
	case !pull.Open:
		if err := w.refresh(ctx); err != nil {
			return nil, err
		}
		r, err := proposal.Judge(w.Chain, pull)
		return &Standing{Review: r, now: w.now()}, err
	}
	reviews, err := w.read(ctx, []forge.Pull{pull})
	if err != nil {
		return nil, err
	}
	return reviews[0], nil
}

func (w *Wallet) reviewIssue(ctx context.Context, number int, absent error) (*Standing, error) {
	issue, err := w.Session.Client.Issue(ctx, number)
	switch {
	case errors.Is(err, forge.ErrNotFound):
		return nil, absent
	case err != nil:
		return nil, err
	case !txbody.IsSlip(issue.Body):
		return nil, hint.With(fmt.Errorf("#%d is an issue that holds no slip", number), listsThem)
	}
	who := author{login: issue.Author.Login}
	if who.name, err = w.State.Identify(ledger.Account(issue.Author)); isUnbound(err) {
		who.name, err = who.login, nil
	}
	if err != nil || issue.Author.ID < 1 || w.justMoved() {
		r, err := proposal.JudgeSlip(w.Chain, proposal.OfIssue(issue), w.now())
		return &Standing{Review: r, now: w.now()}, err
	}
	if s, err := parseSlip(issue.Body); err == nil && s.spendsFund() {
		who = w.authorOf(s)
	}
	o, err := w.gather(ctx, who, issue)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(o.slips, func(s *slip) bool { return s.issue.Number == number }); i >= 0 {
		return o.stand(ctx, o.slips[i])
	}
	return o.unreadable[slices.IndexFunc(o.unreadable, func(r *Standing) bool { return r.Pull.Number == number })], nil
}

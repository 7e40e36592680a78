package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// idBranch begins the branch of a payment with an id. The forge keeps a pull
// request's branch name for good, so any clone can find the payment by it.
const idBranch = "transfer-id-"

// unknownID stands for the id of a payment that only its branch tells of. No user's has a line end.
const unknownID = "\n"

// recall finds the earlier payments of the run's order, in the journal and on the forge.
func (s *sending) recall(ctx context.Context) error {
	if err := s.readJournal(); err != nil {
		return err
	}
	if s.ID != "" {
		if err := s.recallID(ctx); err != nil {
			return err
		}
	}
	s.recallSlips()
	var pulls []forge.Pull
	for _, r := range s.purse.open {
		if !r.IsSlip() {
			pulls = append(pulls, r.Pull)
		}
	}
	if s.hasToken() {
		closed, err := s.Session.Client.LatelyClosed(ctx)
		if err != nil {
			return again(err)
		}
		pulls = append(pulls, closed...)
	}
	for _, pull := range pulls {
		if pull.Merged || !ledger.SameName(pull.Author.Login, s.account.Login) {
			continue
		}
		t := transferIn(pull)
		if t == nil || t.order() != s.order || slices.ContainsFunc(s.past, func(p *payment) bool { return p.has(t) }) {
			continue
		}
		p := &payment{Order: s.order, Stage: reported, Touched: pull.Created, Transfers: []*transfer{t}}
		if strings.HasPrefix(t.Branch, idBranch) {
			p.ID = unknownID
		}
		if open, err := s.purse.outlook.atStake(p); err != nil {
			return err
		} else if open != nil || pull.Open {
			s.past = append(s.past, p)
		}
	}
	return nil
}

// readJournal also retires the payments that are over.
func (s *sending) readJournal() error {
	needed := s.order
	if s.Again || s.ID != "" {
		needed = ""
	}
	all, err := s.journal().list(needed)
	for _, p := range all {
		if !ledger.SameName(p.payer(), s.purse.Owner) {
			continue // this outlook does not know what its coins will be
		}
		open, err := s.purse.outlook.atStake(p)
		if err == nil && p.Order != s.order {
			err = s.purse.outlook.warnIfLeft(p)
		}
		switch {
		case err != nil:
		case open == nil && p.Stage == reported:
			s.warnIfLost(p)
			err = s.journal().retire(p)
		case s.ID != "" && p.ID == s.ID: // for recallID
		case p.Order == s.order:
			s.past = append(s.past, p)
		default:
			s.others = append(s.others, p)
		}
		if err != nil {
			return err
		}
	}
	slices.SortStableFunc(s.past, func(a, b *payment) int { return b.Touched.Compare(a.Touched) })
	return errors.Join(err, s.purse.outlook.prune())
}

func (s *sending) recallID(ctx context.Context) error {
	p, err := s.journal().named(s.purse.Owner, s.ID)
	if err != nil {
		return err
	} else if p == nil {
		p = &payment{Order: s.order, ID: s.ID, Stage: reported}
	}
	if s.hasToken() {
		if s.idPulls, err = s.pullsFrom(ctx, s.idBranch()); err != nil {
			return again(err)
		}
	}
	for _, pull := range s.idPulls {
		switch t := transferIn(pull); {
		case t == nil && pull.Merged && p.file == "":
			return hint.With(fmt.Errorf("#%d has this id and was merged, but its body is no longer a transfer", pull.Number), "see in `gitcoin history` what it paid")
		case t != nil && !p.has(t) && (p.file == "" || t.order() == p.Order):
			p.Transfers = append(p.Transfers, t)
		}
	}
	landed, err := s.landedNamed(ctx)
	if err != nil {
		return err
	}
	for _, t := range append(s.slipsNamed(), landed...) {
		if !p.has(t) && (p.file == "" || t.order() == p.Order) {
			p.Transfers = append(p.Transfers, t)
		}
	}
	for _, t := range p.Transfers {
		if t.order() != s.order {
			return hint.Refused(hint.With(fmt.Errorf("the id %q belongs to another payment, with other recipients, amounts or memos: %s", s.ID, s.InUnit(t.tx.Title())),
				"give each payment an id of its own"))
		}
	}
	if p.Transfers != nil {
		s.named, s.past = p, append(s.past, p)
	} else if branch := s.purse.outlook.unfetched; branch != "" {
		return hint.With(fmt.Errorf("%s could not be fetched, and may hold the payment with this id; nothing was sent", branch),
			"run this again; if that branch is damaged, delete it from the remote")
	}
	return nil
}

func (s *sending) idBranch() string { return "transfer-" + idKey(s.purse.Owner, s.ID) }

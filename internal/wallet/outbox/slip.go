package outbox

import (
	"cmp"
	"context"
	"crypto"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Record has the journal learn where its slips are now, for later runs that have no network.
func (o *Outbox) Record(set *pending.Set) error {
	for _, s := range set.Slips {
		if s.Saved != nil && *s.Saved != s.Location {
			if err := o.Save(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// Save writes a slip and its location to the journal.
func (o *Outbox) Save(s *pending.Slip) error {
	location := s.Location
	if err := o.Journal.SaveSlip(s.Slip, location); err != nil {
		return err
	}
	s.Saved = &location
	return nil
}

// SubmitSlip takes a slip through [Outbox.Draft], [Outbox.Sign] and [Outbox.Deliver]. If the
// user has the same proposal on its way, it goes on with that one, which may have votes.
//
// Agree gets the verdict, and returns the key that signs.
func (o *Outbox) SubmitSlip(
	ctx context.Context, content txbody.Slip, agree func(*ledger.Verdict) (crypto.Signer, error),
) (*Result, error) {
	filter := pending.Filter{Name: pending.NewSlip(&content).Payer(), Login: o.User.Account().Login}
	set, err := o.Pending.Read(ctx, filter)
	if err != nil {
		return nil, console.Retry(err)
	}
	if err := o.Record(set); err != nil {
		return nil, err
	}
	s, err := sameProposal(ctx, set, content)
	if err != nil {
		return nil, err
	}
	result := &Result{Resumed: s != nil}
	if s == nil {
		unsigned, verdict, err := o.Draft(ctx, set, content)
		if err != nil {
			return nil, err
		}
		for _, old := range pendingVersions(set, unsigned) {
			o.Console.Say("This replaces %s (%s). Only one of them can land.", old.Label(), o.Ledger.InUnit(old.Title()))
		}
		key, err := agree(verdict)
		if err != nil {
			return nil, err
		}
		s, err = o.Sign(set, unsigned, key)
		if err != nil {
			return nil, err
		}
	}
	if err := o.WithdrawVersions(ctx, set, s); err != nil {
		return nil, err
	}
	if !o.User.Wrote(s.Slip) && s.ForFund() && o.Out == "" {
		result.Submission = s.Submission() // another signer has handed it in
		return result, nil
	}
	result.Submission, err = o.Deliver(ctx, s, "")
	if err != nil {
		return nil, err
	}
	return result, nil
}

// sameProposal returns a viable slip that says what content does, and that no later version corrects, or nil.
func sameProposal(ctx context.Context, set *pending.Set, content txbody.Slip) (*pending.Slip, error) {
	for _, s := range set.Slips {
		// These differ from one run to the next, or are the same for the whole set.
		content.From = s.From
		content.LedgerID = s.LedgerID
		content.After = s.After
		content.Expires = s.Expires
		if !s.Offered() || ledger.SlipID(&content) != s.ID || isCorrected(set, s) {
			continue
		}
		e, err := set.Entry(ctx, s)
		if err != nil {
			return nil, err
		}
		if e.Viable() {
			return s, nil
		}
	}
	return nil, nil
}

// Draft completes a slip, and has the judge pass it but for its signature. It writes nothing.
// The verdict is nil for a payment by id that only pending payments would cover.
func (o *Outbox) Draft(
	ctx context.Context, set *pending.Set, content txbody.Slip,
) (*txbody.Slip, *ledger.Verdict, error) {
	unsigned, err := draft.Slip(set.Tip, set.Chain.Tip(), set.Date, content)
	if err != nil {
		return nil, nil, err
	}
	for _, earlier := range set.Versions(unsigned) {
		draft.Supersede(unsigned, earlier.Slip)
	}
	// Within one second, it would be the very slip that it replaces.
	for set.Slip(ledger.SlipID(unsigned)) != nil {
		unsigned.Expires = unsigned.Expires.Add(time.Second)
	}
	verdict, err := set.Judge(unsignedCourt, unsigned, o.User.Account())
	if isShort(unsigned, err) {
		err = checkCovered(ctx, set, unsigned, err)
	}
	if err != nil {
		return nil, nil, err
	}
	return unsigned, verdict, o.checkOut(ctx)
}

// isShort reports whether the judge's answer is that a payment by id lacks nothing but its payer's balance.
func isShort(s *txbody.Slip, answer error) bool {
	refusal := ledger.AsRefusal(answer)
	return refusal != nil && refusal.Rule == ledger.RuleBalance && ledger.Kind(s.Kind).PicksCoins()
}

// checkCovered returns nil if pending payments would cover a slip that is short, and else its refusal.
func checkCovered(ctx context.Context, set *pending.Set, s *txbody.Slip, refusal error) error {
	cover, err := set.Cover(ctx, s)
	if err != nil || cover != nil {
		return console.Retry(err)
	}
	return refusal
}

// Sign signs a drafted slip and saves it in the journal, with any of another clone's
// whose change it spends: without those, nothing would show that it can still land.
func (o *Outbox) Sign(set *pending.Set, unsigned *txbody.Slip, key crypto.Signer) (*pending.Slip, error) {
	if err := unsigned.Sign(key); err != nil {
		return nil, err
	}
	verdict, err := set.Judge(ledger.Court{}, unsigned, o.User.Account())
	if err != nil && !isShort(unsigned, err) { // Draft has weighed the balance
		return nil, err
	}
	for _, before := range set.Before(unsigned) {
		if before.Saved == nil {
			if err := o.Save(before); err != nil {
				return nil, err
			}
		}
	}
	s := pending.NewSlip(unsigned)
	if s.NamesCoins() && len(verdict.Outputs) > 0 {
		s.Change = verdict.Outputs[len(verdict.Outputs)-1].ID
	}
	return s, o.Save(s)
}

// Deliver hands a signed slip to the run's route, and saves where it went. A slip that is
// posted already stays where it is, and is only copied to any file that the user has named.
//
// IDKey is as in [route.Submission].
func (o *Outbox) Deliver(ctx context.Context, s *pending.Slip, idKey string) (route.Submission, error) {
	posted := s.Offered() && s.Posted()
	if posted && o.Out == "" {
		return s.Submission(), console.Retry(o.Save(s))
	}
	if route.TextIn(o.Out, s.ID) == "" {
		if err := o.checkOut(ctx); err != nil {
			return route.Submission{}, err
		}
	}
	sub := pending.NewSlip(s.Slip).Submission()
	sub.IDKey = idKey
	if err := o.Routes.Slips.Submit(ctx, &sub); err != nil {
		return route.Submission{}, err
	}
	s.File = cmp.Or(sub.File, s.File)
	if posted {
		sub = s.Submission()
	} else {
		s.Way = sub.Way
		s.Issue = sub.Number
		s.GivenUp = false
		s.Moves = o.Ledger.State.Policy.Moves
	}
	sub.File = cmp.Or(o.Out, sub.File) // as the user wrote it
	return sub, console.Retry(o.Save(s))
}

// checkOut returns why a new slip cannot go to the file that the user has
// named, or nil. It may replace only a slip of this ledger that is over.
func (o *Outbox) checkOut(ctx context.Context) error {
	const other = "name another file with --out"
	info, err := os.Stat(o.Out)
	switch {
	case o.Out == "", errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return hint.With(fmt.Errorf("%s is not a file", o.Out), other)
	case info.Size() == 0:
		return nil
	}
	there, errRead := pending.ReadFile(o.Out)
	ledgerID, errID := o.Ledger.State.LedgerID()
	if errRead != nil || errID != nil || there.LedgerID != ledgerID {
		return hint.With(fmt.Errorf("%s exists, and is no slip of this ledger, so it is left as it is", o.Out), other)
	}
	e, err := o.Pending.FindSlip(ctx, there)
	if err != nil {
		return err
	}
	if !e.Landed && e.Failure() == nil {
		err := fmt.Errorf("%s holds a slip that has not landed (%s), and is left as it is",
			o.Out, o.Ledger.InUnit(there.Title()))
		return hint.With(err, "%s, or give that one up with `gitcoin cancel %s`", other, o.Out)
	}
	return nil
}

// GoesElsewhere reports whether the run would put a pending slip where it is
// not. Its user may then well mean a second payment.
func (o *Outbox) GoesElsewhere(s *pending.Slip) bool {
	if o.Out != "" {
		return route.TextIn(o.Out, s.ID) == ""
	}
	return s.Way == journal.AsFile && route.TextIn(route.DefaultFile(s.ID), s.ID) == ""
}

// Reaches reports whether the run can retract a slip of the user's.
func (o *Outbox) Reaches(s *pending.Slip) bool {
	return !s.Posted() || s.Seen() && (s.Way == journal.ByInbox || o.Ledger.HasToken())
}

// Retract takes a slip back from where it was posted, and then has the journal give it up.
func (o *Outbox) Retract(ctx context.Context, s *pending.Slip) error {
	if s.Offered() && s.Posted() && !s.Seen() {
		return hint.With(fmt.Errorf("%s was posted where this run cannot reach it", s.Label()),
			"run this with a network, and on a forge with a token")
	}
	sub := s.Submission()
	if err := o.Routes.Of(&sub).Withdraw(ctx, &sub); err != nil {
		return err
	}
	s.GivenUp = true
	if err := o.Save(s); err != nil {
		return err
	}
	if ledger.Kind(s.Kind).PicksCoins() {
		return o.Journal.AmendIntent(s.Payer(), s.PaymentID, func(intent *journal.Intent) {
			if intent.Stage != journal.Begun {
				intent.GiveUp()
			}
		})
	}
	isIt := func(_ *journal.Payment, t *journal.Transfer) bool { return t.Slip != nil && t.Proposal == s.ID }
	return o.Journal.AmendLatest(isIt, func(p *journal.Payment) {
		if p.Stage != journal.Begun {
			p.GiveUp()
		}
	})
}

package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// An Order is the payments that a user asks for.
type Order struct {
	Payments []txbody.Payment
	// Lines has each payment's line, if they come from a file.
	Lines []int
	// Resolved says that the recipients are names on the ledger already, as [Wallet.AuthorOf] gives.
	Resolved bool
	// Version is that of the transfer. Zero means 1 for one payment, and else 2.
	Version int
	// Inputs names the coins to spend. By default the wallet picks them.
	Inputs []string

	// ID makes the order a payment that is made once, however often it is sent.
	ID string
	// Again pays even though an earlier run made the same payments, unless that
	// run had Again too, and failed. With ID, it says that no earlier home has paid that id.
	Again bool
	// Resume goes on with an earlier run's payments, and never makes new ones.
	Resume bool
	// Stage makes a pull request, as LeaveUnapproved and version 1 do. It leaves the files
	// in the index, in place of a commit and all that follows.
	Stage bool
	// DryRun stops after the preview. The receipt then has no body.
	DryRun bool
	// LeaveUnapproved leaves the sender's approval to a later comment.
	LeaveUnapproved bool

	series *Past // what it was chosen in view of, if anything
}

// place begins a message about one payment.
func (o Order) place(i int) string {
	if o.Lines == nil {
		return ""
	}
	return fmt.Sprintf("line %d: ", o.Lines[i])
}

// A sending is one run of [Wallet.Send].
type sending struct {
	*Wallet
	Order
	purse *Purse
	order string // see [orderOf]

	past      []*payment // of the same order, the latest first
	named     *payment   // the one of those that has the run's id
	overtaken []*payment // those that landed long ago
	others    []*payment // the rest of the journal
	idPulls   []forge.Pull
}

// Send previews an order, and once the user agrees, signs it, and delivers its
// slip or opens its pull request and approves that. If an earlier run began the same payments, [decide]
// says what it does. Call [Wallet.Done] once the user has had the receipt.
func (w *Wallet) Send(ctx context.Context, o Order) (r *Receipt, err error) {
	if o.ID != "" && o.Again && w.State.Policy.Moves == 0 {
		return nil, hint.With(errors.New("--id and --again go together only on a ledger that has moved"), "to pay once more, give an --id that is new")
	}
	w.PullRequest = w.PullRequest || o.Stage || o.LeaveUnapproved || o.Version == 1
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
	if err := w.FindKey(ctx); err != nil {
		return nil, err
	}
	if _, err := w.payer(ctx); err != nil {
		return nil, err
	}
	if o.Payments, err = w.resolve(ctx, o); err != nil {
		return nil, err
	}
	w.defuse(o)
	s := &sending{Wallet: w, Order: o}
	if s.journalled() {
		unlock, err := w.lock(ctx)
		if err != nil {
			return nil, err
		}
		defer unlock()
	}
	switch r, err = s.run(ctx); {
	case err != nil:
		return nil, err
	case o.LeaveUnapproved:
		return r, w.update(ctx, r)
	}
	return r, w.approveOwn(ctx, r)
}

// journalled is false where the user carries the transfer on by hand, and has not asked with an id.
func (s *sending) journalled() bool {
	return (s.Session != nil || s.ID != "" || s.writesSlips()) && !s.Stage && !s.DryRun
}

// defuse rewords the memos that would close an issue.
func (w *Wallet) defuse(o Order) {
	for i, p := range o.Payments {
		if safe := draft.Defuse(p.Memo); safe != p.Memo && draft.MustCarry(w.State) {
			o.Payments[i].Memo = safe
			w.Warn("%sthe memo is now %q: this ledger keeps it in a commit message, where GitHub would close what it names", o.place(i), safe)
		}
	}
}

func (s *sending) run(ctx context.Context) (_ *Receipt, err error) {
	if s.purse, err = s.Purse(ctx); err != nil {
		return nil, again(err)
	}
	if s.order = orderOf(s.purse.Owner, s.Payments); s.journalled() {
		if err := s.recall(ctx); err != nil {
			return nil, err
		}
	}
	switch f, m, err := s.choose(ctx); {
	case err != nil:
		return nil, err
	case m == resume:
		return s.resume(ctx, f)
	case m == replace:
		return s.begin(ctx, f.payment)
	}
	return s.begin(ctx, &payment{Order: s.order})
}

// begin makes a new transfer for a payment, as far as its pull request.
func (s *sending) begin(ctx context.Context, p *payment) (*Receipt, error) {
	if err := s.checkBranch(ctx); err != nil {
		return nil, err
	}
	if err := s.checkOldID(ctx); err != nil {
		return nil, err
	}
	if err := s.takeOver(p); err != nil {
		return nil, err
	}
	if err := s.stakeSeries(); err != nil {
		return nil, err
	}
	if err := s.endGivenUp(ctx, p); err != nil {
		return nil, err
	}
	planner, err := s.plan(ctx, s.purse)
	if err != nil {
		return nil, err
	}
	spend, trial, err := planner.try(s.Order)
	switch {
	case errors.Is(err, errTooBig):
		return nil, planner.explainSize(s.Order)
	case err != nil:
		return nil, err
	case s.writesSlips():
		return s.beginSlip(ctx, spend, p)
	}
	v, err := s.preview(trial)
	if err != nil {
		return nil, err
	}
	if s.DryRun {
		return &Receipt{Kind: v.Kind, Title: trial.Title, Proposal: v.ID}, nil
	}
	key, err := s.agree(ctx, "Sign this?")
	if err != nil {
		return nil, err
	}
	signed, err := draft.Transfer(s.State, planner.set, spend, key)
	if err != nil {
		return nil, err
	}
	return s.propose(ctx, signed, p)
}

func (s *sending) propose(ctx context.Context, signed draft.Draft, p *payment) (*Receipt, error) {
	r, err := s.commit(ctx, signed)
	switch {
	case err != nil:
		return nil, err
	case s.Stage:
		return r, s.stage(ctx, r, signed)
	case s.ID != "" && s.Branch == "" && s.hasToken():
		r.Branch = s.idBranch()
		err = s.Clone.SetBranch(ctx, r.Branch, r.Commit)
	default:
		err = s.branch(ctx, r)
	}
	if err != nil || !s.journalled() {
		return r, err
	}
	if err := s.enter(r, p); err != nil {
		return nil, err
	}
	return r, s.post(ctx, r)
}

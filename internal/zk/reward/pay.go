package reward

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxBatch is how many claims one run pays. So many payments fit in one transfer
// with the longest names, and leave two fifths of it for the coins and their proofs.
const maxBatch = 250

// A Plan is what one run pays, if anything.
type Plan struct {
	// Left is how many more claims the reward can pay after it.
	Left int

	method   method
	payments []txbody.Payment

	// reserved has the tags that need no place of those that are left, since an earlier slip holds one for them.
	reserved map[string]bool
	// waitsFor is the label of an earlier transfer that must land before any claim is paid.
	waitsFor string
	// whenFull and whenTaken are the reasons for a claim that is past the run's limit, and past the reward's.
	whenFull  string
	whenTaken string
}

// A method is one way to keep a tag from being paid twice: [byID] under rules 2, and else [byCoin].
type method interface {
	// pay sends some new payments, which may be none, and goes on with those that earlier runs left open.
	pay(ctx context.Context, payments []txbody.Payment) ([]*outbox.Result, error)
	// close ends the run.
	close()
}

const allTaken = "the reward's claims are all taken"

// Plan decides what becomes of each claim, from the sponsor's landed and open payments. The caller must close it.
func (r *Reward) Plan(ctx context.Context, w *wallet.Wallet, claims []*Claim, dryRun bool) (*Plan, error) {
	if err := r.checkLedger(w); err != nil {
		return nil, err
	}
	payer, err := w.User.Payer(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.checkPayer(payer); err != nil {
		return nil, err
	}
	if w.Ledger.State.Policy.PaysByID() {
		return r.planByID(ctx, w, claims, dryRun)
	}
	return r.planByCoin(ctx, w, claims, dryRun)
}

// Close lets other runs of the clone pay.
func (p *Plan) Close() { p.method.close() }

func (t *Terms) checkPayer(payer string) error {
	if ledger.SameName(payer, t.Sponsor) {
		return nil
	}
	cure := "only they can pay it, and without --fund"
	if fund, isFund := strings.CutPrefix(t.Sponsor, utxo.FundPrefix); isFund {
		cure = "one of its signers pays it with --fund " + fund
	}
	return hint.With(fmt.Errorf("the sponsor is %s, and this would spend the coins of %s", t.Sponsor, payer), "%s", cure)
}

// exactNames returns the function with which [Terms.fill] checks a payee.
func exactNames(ctx context.Context, w *wallet.Wallet) func(string) (string, error) {
	return func(name string) (string, error) { return w.Payees.Exact(ctx, name) }
}

// fill takes good claims in order. Limit is the most that they may come to, or 0.
func (t *Terms) fill(plan *Plan, good []*Claim, limit utxo.Amount, payee func(string) (string, error)) error {
	room := maxBatch
	if limit != 0 {
		// If not even one fits, the judge says why.
		room = int(max(1, min(maxBatch, limit/t.Amount)))
	}
	for _, c := range good {
		needsPlace := !plan.reserved[c.Tag]
		switch {
		case needsPlace && plan.Left == 0:
			c.set(NoneLeft, "%s", plan.whenTaken)
		case plan.waitsFor != "":
			c.set(Unpaid, "run this again once %s has landed", plan.waitsFor)
		case len(plan.payments) == room:
			c.set(Unpaid, "%s", plan.whenFull)
		default:
			name, err := payee(c.Payee)
			if hint.IsRefused(err) {
				c.set(Unpaid, "%v", err)
				continue
			} else if err != nil {
				return err
			}
			c.State = Due
			if needsPlace {
				plan.Left--
			}
			plan.payments = append(plan.payments, txbody.Payment{To: name, Amount: t.Amount, Memo: t.memo(c.Tag)})
		}
	}
	return nil
}

// Pay sends a plan's payments, and goes on with those that are open. It returns a result for each
// proposal. A claim has no date, so after the deadline it takes the sponsor's word that the claims came in time.
func (r *Reward) Pay(ctx context.Context, w *wallet.Wallet, plan *Plan, inTime bool) ([]*outbox.Result, error) {
	if plan.payments != nil && w.Ledger.Now().After(r.Deadline) && !inTime {
		err := fmt.Errorf("the deadline was %s, and a claim does not show when it was made; nothing was sent",
			r.Deadline.Format(time.RFC3339))
		return nil, hint.Refused(hint.With(err, "name only the claims that reached you by then, and add --in-time"))
	}
	return plan.method.pay(ctx, plan.payments)
}

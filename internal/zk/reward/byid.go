package reward

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/byid"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// byID pays a reward under rules 2. Each claim is one slip, whose id comes from its tag,
// so it is the ledger that pays a tag once.
//
// The ledger knows nothing of the number of claims. So each tag that is paid, or that some
// slip or transfer could still pay, takes one of the reward's places.
type byID struct {
	*Reward
	wallet *wallet.Wallet
	batch  *byid.Batch

	// payments are the reward's that have landed, and then those that are pending.
	payments []*Payment
	// paid has the tags that have landed, and promised the others that could.
	paid     map[string]bool
	promised map[string]bool
	// slips and transfers are the reward's that are pending.
	slips     []byid.Item
	transfers []*pending.Entry
	// lapsed has the slips that are not pending and could land even so, by tag.
	lapsed map[string][]*pending.Slip
	// held has the tags that a transfer could still pay, with its label. No id keeps a slip from landing beside it.
	held map[string]string
}

func (r *Reward) planByID(ctx context.Context, w *wallet.Wallet, claims []*Claim, dryRun bool) (*Plan, error) {
	if _, err := w.Routes.Chosen(); err != nil {
		return nil, err
	}
	if !w.PaysByID(pay.Order{}) {
		return nil, hint.With(errors.New("under rules 2 a reward is paid by id, and a pull request has none"),
			"leave out --pr, --branch and --no-push, and have the repository's issues on; --out FILE needs no network")
	}
	// Pull requests, slips and blocks are read in this order, so that one which lands in between is not missed.
	pulls, err := r.openPulls(ctx, w)
	if err != nil {
		return nil, err
	}
	batch, err := w.ByID.NewBatch(ctx, txbody.FromReward, dryRun)
	if err != nil {
		return nil, err
	}
	m := &byID{
		Reward:   r,
		wallet:   w,
		batch:    batch,
		paid:     map[string]bool{},
		promised: map[string]bool{},
		lapsed:   map[string][]*pending.Slip{},
		held:     map[string]string{},
	}
	plan, err := m.plan(ctx, claims, pulls)
	if err != nil {
		m.close()
		return nil, err
	}
	return plan, nil
}

func (m *byID) plan(ctx context.Context, claims []*Claim, pulls []*pending.Entry) (*Plan, error) {
	var err error
	m.payments, err = m.landed(ctx, m.wallet)
	if err != nil {
		return nil, err
	}
	landed := len(m.payments)
	for _, p := range m.payments {
		m.paid[p.Tag] = true
	}
	if err := m.readTransfers(ctx, pulls); err != nil {
		return nil, err
	}
	if err := m.readSlips(ctx); err != nil {
		return nil, err
	}

	left := m.Claims - landed - len(m.promised)
	plan := &Plan{
		Left:      max(0, left),
		method:    m,
		whenFull:  fmt.Sprintf("one run pays at most %d claims; run this again", maxBatch),
		whenTaken: allTaken,
	}
	if left >= 0 {
		plan.reserved = m.promised
	} else if len(m.promised) > 0 {
		m.wallet.Console.Warn("with what could still land, the reward is %s past its number; "+
			"find the slips with `gitcoin status`, and end enough of them with `gitcoin cancel`", text.Count(-left, "claim"))
	}
	if len(m.promised) > len(m.payments)-landed {
		plan.whenTaken += ", some by payments that are not pending and could still land"
	}
	good, err := m.withFreeIDs(ctx, sift(claims, m.payments))
	if err != nil {
		return nil, err
	}
	return plan, m.fill(plan, good, 0, exactNames(ctx, m.wallet))
}

// readSlips notes the reward's payments by id that could still land.
func (m *byID) readSlips(ctx context.Context) error {
	versions, err := m.batch.Versions(ctx, m.includes)
	if err != nil {
		return err
	}
	for _, v := range versions {
		open := m.promise(v.Label(), v.Payments)
		if open != nil && v.Pending {
			m.payments = append(m.payments, open...)
			m.slips = append(m.slips, byid.Item{Text: open[0].Tag, Payment: v.Payments[0], Pending: v.Slip})
			continue
		}
		for _, p := range open {
			m.lapsed[p.Tag] = append(m.lapsed[p.Tag], v.Slip)
		}
	}
	return nil
}

// promise gives a place to each tag that a proposal could still pay, and returns
// those payments. It warns of a tag that has been paid already, and leaves that out.
func (m *byID) promise(label string, payments []txbody.Payment) []*Payment {
	var open []*Payment
	for _, p := range m.openIn(label, payments...) {
		if m.paid[p.Tag] {
			m.wallet.Console.WarnOnce(label + " could pay a claim a second time; end it with `gitcoin cancel`")
			continue
		}
		m.promised[p.Tag] = true
		open = append(open, p)
	}
	return open
}

// withFreeIDs returns those of some good claims for which a new slip is safe, and marks the others as unpaid.
func (m *byID) withFreeIDs(ctx context.Context, good []*Claim) ([]*Claim, error) {
	var free []*Claim
	for _, c := range good {
		err := m.checkFree(ctx, c.Tag)
		switch {
		case hint.IsRefused(err):
			c.set(Unpaid, "%v", err)
		case err != nil:
			return nil, err
		default:
			free = append(free, c)
		}
	}
	return free, nil
}

// checkFree returns nil if no known proposal could pay a tag beside a new slip. If one could,
// the error has the mark of [hint.Refused].
func (m *byID) checkFree(ctx context.Context, tag string) error {
	if label, isHeld := m.held[tag]; isHeld {
		return hint.Refused(fmt.Errorf("%s is from before rules 2, and could still pay it; "+
			"to end that, land a payment from the sponsor to itself", label))
	}
	id, err := m.batch.FreeID(ctx, tag)
	if err != nil {
		return err
	}
	// A tag has a second id once its first is cancelled, and the block that did so may have been given up.
	for _, s := range m.lapsed[tag] {
		if s.PaymentID != id {
			return hint.Refused(fmt.Errorf("%s has another id, and could still pay it; end that with `gitcoin cancel %s`",
				s.Label(), s.Ref()))
		}
	}
	return nil
}

func (m *byID) pay(ctx context.Context, payments []txbody.Payment) ([]*outbox.Result, error) {
	var items []byid.Item
	for _, p := range payments {
		items = append(items, byid.Item{Text: m.payment(p).Tag, Payment: p})
	}
	if items != nil {
		if err := m.wallet.User.FindKey(ctx); err != nil {
			return nil, err
		}
	}
	var results []*outbox.Result
	if all := slices.Concat(items, m.slips); len(all) > 0 {
		var err error
		results, err = m.batch.Pay(ctx, all, m.wallet.Follower)
		if refusal := ledger.AsRefusal(err); refusal != nil && refusal.Rule == ledger.RuleBalance {
			refusal.Hint = "that is all which is due or underway; name fewer claims, or run this again once it is covered"
		}
		if err != nil {
			return nil, err
		}
	}
	for _, e := range m.transfers {
		result, err := resumed(m.wallet, e, "reward-"+m.ID.String())
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func (m *byID) close() { m.batch.Close() }

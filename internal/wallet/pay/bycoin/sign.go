package bycoin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sort"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/coinplan"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// sign makes a new transfer for a payment, and sends it.
func (r *run) sign(ctx context.Context, p *journal.Payment) (*outbox.Result, error) {
	if err := r.payer.Routes.Pulls.CheckBranch(ctx); err != nil {
		return nil, err
	}
	if err := r.checkOldID(ctx); err != nil {
		return nil, err
	}
	pl, err := r.newPlanner(ctx, p)
	if err != nil {
		return nil, err
	}
	spend, ends, err := pl.plan(ctx, r.order.Payments)
	if errors.Is(err, errTooBig) {
		return nil, pl.explainSize(ctx, spend)
	}
	if err != nil {
		return nil, err
	}

	out := r.payer.Console
	if pl.replaces {
		out.Say("This replaces an earlier transfer of the same payment. " +
			"It spends the same coins, so only one of them can land.")
	}
	for _, e := range ends {
		title := r.payer.Ledger.InUnit(e.Title())
		if e.Open {
			out.Warn("%s (%s) will not land, and this ends it; send it again if it is still due", e.Label(), title)
		} else {
			out.Say("This also ends %s (%s), which was given up: only one of the two can land.", e.Label(), title)
		}
	}
	return r.form.send(ctx, r, spend, p)
}

// A planner puts a run's question to [coinplan.Make], and words the answer.
type planner struct {
	purse *Purse
	form  form
	order pay.Order

	// replaces says that the payment has transfers of its own among the rivals.
	replaces bool
	rivals   []rival
	coins    []utxo.Hash
	givenUp  []*pending.Entry
}

// A rival is an earlier transfer that must not land beside the run's.
type rival struct {
	transfer *journal.Transfer
	// wayOut is what its user can do if it is stranded for good.
	wayOut string
}

const payUnderNewID = "pay under an --id that is new"

func (r *run) newPlanner(ctx context.Context, p *journal.Payment) (*planner, error) {
	pl := &planner{purse: r.purse, form: r.form, order: r.order}
	own, err := notDead(r.purse.set, p)
	if err != nil {
		return nil, err
	}
	pl.replaces = own != nil
	for _, t := range own {
		pl.rivals = append(pl.rivals, rival{transfer: t, wayOut: payUnderNewID})
	}
	if r.series != nil {
		others, err := r.series.rivals(r.purse.set)
		if err != nil {
			return nil, err
		}
		pl.rivals = append(pl.rivals, others...)
		pl.coins = r.series.coins()
	}
	pl.givenUp, err = givenUp(ctx, r.purse.set, p)
	return pl, err
}

// givenUp returns the payer's slips that were cancelled, refused or let expire, and could yet land.
// Nothing but a conflict takes back a signature. Those of the payment p are left out.
func givenUp(ctx context.Context, set *pending.Set, p *journal.Payment) ([]*pending.Entry, error) {
	var all []*pending.Entry
	for _, s := range set.Originals() {
		// Anyone may have written what is only in the inbox.
		ours := s.Saved != nil || s.Post.OnForge()
		if !ours || !set.Coins.Funded(s.ID) {
			continue
		}
		if t := transferOf(s); t == nil || p.Has(t) {
			continue
		}
		e, err := set.Entry(ctx, s)
		if err != nil {
			return nil, err
		}
		if !e.Viable() {
			all = append(all, e)
		}
	}
	return all, nil
}

// plan picks the coins for some payments, and returns the slips that those end.
// If the transfer would not fit, the error is errTooBig, and the spend is still set.
func (pl *planner) plan(ctx context.Context, payments []txbody.Payment) (draft.Spend, []*pending.Entry, error) {
	spend := draft.Spend{Version: pl.order.Version, From: pl.purse.Owner, Payments: payments}
	total, err := (&txbody.Transfer{Payments: payments}).Total()
	if err != nil {
		return spend, nil, err
	}
	var ends []*pending.Entry
	if pl.order.Inputs != nil && !pl.replaces {
		spend.Inputs, err = pl.purse.take(pl.order.Inputs, total)
	} else {
		spend.Inputs, ends, err = pl.pick(total)
	}
	if err != nil {
		return spend, nil, err
	}
	return spend, ends, pl.form.measure(ctx, spend)
}

func (pl *planner) pick(total utxo.Amount) (inputs []utxo.Coin, ends []*pending.Entry, err error) {
	request := coinplan.Request{Total: total, Coins: pl.coins}
	for _, rival := range pl.rivals {
		request.Rivals = append(request.Rivals, rival.transfer.Tx.Inputs)
	}
	for _, e := range pl.givenUp {
		request.GivenUp = append(request.GivenUp, e.Slip.Inputs)
	}
	plan, err := coinplan.Make(pl.purse.Purse, request)
	if err != nil {
		return nil, nil, pl.explain(err, total)
	}
	for _, i := range plan.Ends {
		ends = append(ends, pl.givenUp[i])
	}
	return plan.Inputs, ends, nil
}

// explain words an error of [coinplan.Make].
func (pl *planner) explain(err error, total utxo.Amount) error {
	const letItLand = "let that land (`gitcoin status %s --wait`) or cancel it, and run this again"
	if errors.Is(err, coinplan.ErrShort) {
		return cmp.Or(pl.purse.Check(total), err)
	}
	if e, ok := errors.AsType[*coinplan.RivalError](err); ok {
		const must = "an earlier transfer of this payment could still land, so this one must spend its coins"
		switch {
		case e.Stranded:
			return pl.rivals[e.Index].errStranded()
		case e.Holder != "":
			return console.Refuse(fmt.Errorf("%s, and %s holds those", must, e.Holder), letItLand,
				pl.purse.refOf(e.Holder))
		default:
			return console.Refuse(errors.New(must+", and none of them is free"), "see `gitcoin status`")
		}
	}
	if e, ok := errors.AsType[*coinplan.CoinError](err); ok {
		if e.Holder == "" {
			return hint.With(errors.New("another payment has landed meanwhile, and nothing was sent"), "run this again")
		}
		err := fmt.Errorf("to pay only once, this must spend a certain coin of %s, and %s holds that",
			pl.purse.Owner, e.Holder)
		return console.Refuse(err, letItLand, pl.purse.refOf(e.Holder))
	}
	return err
}

func (r rival) errStranded() error {
	err := fmt.Errorf("an earlier transfer of this payment, %s, spends a coin that no block of this history has made. "+
		"It can land once one does, and no new transfer can rule that out, so nothing was sent",
		route.FromTransfer(r.transfer).Label())
	return console.Refuse(err, "if blocks were given up or undone, have their slips settled again, "+
		"and then run this again; if they never will be, %s", r.wayOut)
}

// explainSize finds what part of an order would fit. Whole is the spend that does not.
func (pl *planner) explainSize(ctx context.Context, whole draft.Spend) error {
	payments := pl.order.Payments
	err := fmt.Errorf("%w: with %s from %s, it passes the limit of %s characters or %d coins", errTooBig,
		text.Count(len(payments), "payment"), text.Count(len(whole.Inputs), "coin"),
		text.Number(txbody.MaxLength), txbody.MaxInputs)
	fitting := sort.Search(len(payments), func(i int) bool {
		_, _, err := pl.plan(ctx, payments[:i+1])
		return err != nil
	})
	fund, isFund := strings.CutPrefix(whole.From, utxo.FundPrefix)
	switch {
	case fitting > 0 && pl.order.Lines != nil:
		return console.Refuse(err,
			"the first %d fit: split the file after line %d and send each part, or shorten the memos",
			fitting, pl.order.Lines[fitting-1])
	case len(whole.Inputs) > 1 && isFund:
		return console.Refuse(err,
			"join its coins first with `gitcoin consolidate --fund %s`, or send the amount in parts", fund)
	case len(whole.Inputs) > 1:
		return console.Refuse(err, "join your coins first with `gitcoin consolidate`, or send the amount in parts")
	default:
		return console.Refuse(err, "shorten the memo")
	}
}

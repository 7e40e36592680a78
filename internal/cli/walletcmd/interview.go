package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/bycoin"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// listed is how many coins a person is offered to choose from.
const listed = 30

// interview asks for what the command line left out.
func (t *transfer) interview(ctx context.Context, w *wallet.Wallet) error {
	err := t.ask(ctx, w)
	if errors.Is(err, terminal.ErrNoAnswer) {
		return hint.With(err, "name the recipient and the amount on the command line; --help shows how")
	}
	return err
}

func (t *transfer) ask(ctx context.Context, w *wallet.Wallet) error {
	if _, err := w.Routes.Chosen(); err != nil {
		return err
	}
	if err := askLogin(ctx, w); err != nil {
		return err
	}
	if err := w.User.FindKey(ctx); err != nil {
		return err
	}
	if w.PaysByID(t.order) {
		return t.askByID(ctx, w)
	}
	purse, err := w.Coins.Purse(ctx)
	if err != nil {
		return err
	}
	if err := purse.Check(1); err != nil {
		return err
	}
	listCoins(w, purse)
	if err := t.askPayment(ctx, w, purse.Check); err != nil {
		return err
	}
	if t.order.Inputs != nil || len(purse.Free) == 1 {
		return nil
	}
	const question = "Which coins (such as 1,3; empty to have them picked)?"
	return w.Console.Prompt.Until(ctx, question, func(answer string) (err error) {
		t.order.Inputs, err = chooseCoins(w, purse.Free, answer, t.order.Payments[0].Amount)
		return err
	})
}

// askByID leaves the amount to the judge, since a pending payment may cover what the balance does not.
func (t *transfer) askByID(ctx context.Context, w *wallet.Wallet) error {
	payer, err := w.User.Payer(ctx)
	if err != nil {
		return err
	}
	balance, err := w.Ledger.Balance(ctx, payer)
	if err != nil {
		return err
	}
	w.Console.Say("%s holds %s.", payer, w.Ledger.Amount(balance))
	return t.askPayment(ctx, w, func(utxo.Amount) error { return nil })
}

// askPayment asks for the recipient, the amount and the memo. Check says why an amount cannot be paid.
func (t *transfer) askPayment(ctx context.Context, w *wallet.Wallet, check func(utxo.Amount) error) error {
	var p txbody.Payment
	for _, q := range []struct {
		given    *string // read late, since a thread sets the memo
		question string
		accept   func(string) error
	}{
		{&t.to, "Pay whom?", func(s string) (err error) { p.To, err = t.readRecipient(ctx, w, s); return err }},
		{&t.amount, "How many " + w.Ledger.Unit() + "?", func(s string) (err error) {
			if p.Amount, err = symbolOf(w).ParseAmount(s); err == nil {
				err = check(p.Amount)
			}
			return err
		}},
		{&t.memo, "Memo (public; empty for none):", func(s string) error { p.Memo = s; return p.Check() }},
	} {
		var err error
		if *q.given != "" {
			err = q.accept(*q.given)
		} else {
			err = w.Console.Prompt.Until(ctx, q.question, q.accept)
		}
		if err != nil {
			return err
		}
	}
	t.order.Payments = []txbody.Payment{p}
	return nil
}

func askLogin(ctx context.Context, w *wallet.Wallet) error {
	if _, err := w.User.Name(ctx); !errors.Is(err, identity.ErrNoLogin) {
		return err
	}
	return w.Console.Prompt.Until(ctx, "Your login:", func(answer string) (err error) {
		w.User.Login, err = payout.ParseLogin(answer)
		return err
	})
}

func listCoins(w *wallet.Wallet, purse *bycoin.Purse) {
	out := w.Console.Log
	colour, width := terminal.PaletteFor(out), len(text.Number(purse.Free[0].Amount))
	fmt.Fprintf(out, "%s can spend %s %s:\n", purse.Owner, colour.Bold(text.Number(ledger.Sum(purse.Free))), w.Ledger.Unit())
	for i, c := range purse.Free[:min(len(purse.Free), listed)] {
		fmt.Fprintf(out, "%4d. %*s %s  %s\n", i+1, width, text.Number(c.Amount), w.Ledger.Unit(), colour.Dim(c.ID.String()[:16]))
	}
	if more := len(purse.Free) - listed; more > 0 {
		fmt.Fprintf(out, "      and %s\n", text.Count(more, "smaller coin"))
	}
}

// chooseCoins reads numbers of the list, and returns those coins' txids.
func chooseCoins(w *wallet.Wallet, coins []utxo.Coin, answer string, amount utxo.Amount) (txids []string, err error) {
	var sum utxo.Amount
	chosen := map[int]bool{}
	for word := range strings.FieldsSeq(strings.ReplaceAll(answer, ",", " ")) {
		n, err := strconv.Atoi(word)
		if last := min(len(coins), listed); err != nil || n < 1 || n > last {
			return nil, fmt.Errorf("%.20q is not a number from 1 to %d", word, last)
		}
		if !chosen[n] {
			chosen[n], sum, txids = true, sum+coins[n-1].Amount, append(txids, coins[n-1].ID.String())
		}
	}
	if txids != nil && sum < amount {
		return nil, fmt.Errorf("those hold %s, %s short", w.Ledger.Amount(sum), text.Number(amount-sum))
	}
	return txids, nil
}

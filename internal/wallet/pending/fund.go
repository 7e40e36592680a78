package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A fund's signers write from clones of their own, and share no journal. Two of
// them may pick one coin, which loses a payment, or make one payment twice.
// Here a signer is told beforehand; lost.go tells them afterwards.

// lookBack is how long after a fund's payment one like it draws a warning.
const lookBack = 21 * 24 * time.Hour

// signersIssues lists what a fund's signers have posted, under their logins of today.
func (w *Wallet) signersIssues(ctx context.Context, account string) (all []forge.Issue, err error) {
	f, _ := w.State.Policy.Fund(account)
	for _, name := range f.Signers {
		user := forge.User{Login: name}
		if id, bound := w.State.Accounts.Get(name); w.State.Unbound(name) {
			continue
		} else if bound {
			user, err = w.Session.Client.UserByID(ctx, id)
		} else {
			user, err = w.Session.Client.User(ctx, name)
		}
		if errors.Is(err, forge.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		issues, err := w.Session.Client.IssuesBy(ctx, user.Login)
		if err != nil {
			return nil, err
		}
		all = append(all, issues...)
	}
	return all, nil
}

// paysAlike leaves out the memos and the order, which two people seldom write the same.
func paysAlike(a, b []txbody.Payment) bool {
	sums := map[string]utxo.Amount{}
	for _, p := range a {
		sums[ledger.Fold(p.To)] += p.Amount
	}
	for _, p := range b {
		sums[ledger.Fold(p.To)] -= p.Amount
	}
	for _, left := range sums {
		if left != 0 {
			return false
		}
	}
	return true
}

// needsOf is [outlook.needs] with the slip as the spender of its own inputs, so
// that it does not clash with those that build on it.
func (o *outlook) needsOf(s *slip) needs {
	all := o.needs(s.Inputs...)
	for _, id := range s.Inputs {
		all[id] = cmp.Or(o.byID[s.id], s)
	}
	return all
}

// cautions returns what a signer should know of other slips before signing a fund's payment.
func (o *outlook) cautions(s *slip) (all []string) {
	if !s.spendsFund() {
		return nil
	}
	needed := o.needsOf(s)
	for _, other := range o.slips {
		if other.id == s.id || !o.could[other.id] || !other.offered() || o.byID[other.id] != other ||
			other.Expires.Before(o.date) || !ledger.SameName(other.payer(), s.payer()) {
			continue
		}
		it := label(other.Issue, other.id) + " by " + other.From
		switch alike, clash := paysAlike(s.Payments, other.Payments), needed.clash(o.needsOf(other)); {
		case alike && clash:
			all = append(all, it+" makes the same payment from the same coin, so only one of the two can land")
		case alike:
			all = append(all, it+" makes the same payment; if both land, it is paid twice")
		case clash:
			all = append(all, fmt.Sprintf("%s (%s) needs the same coin; only one of the two can land, and the other must be sent again", it, o.InUnit(other.Title())))
		}
	}
	for paid, err := range o.Chain.PaidBy(s.payer(), o.date.Add(-lookBack)) {
		if err != nil {
			return append(all, fmt.Sprintf("cannot tell whether %s has made this payment before: %v", s.payer(), err))
		} else if paysAlike(s.Payments, paid.Payments) {
			return append(all, fmt.Sprintf("%s made the same payment on %s, as %s by %s; this pays it once more",
				s.payer(), paid.Date.UTC().Format(time.DateOnly), label(paid.Number, ledger.SlipID(paid.Slip)), paid.From))
		}
	}
	return all
}

// Caution warns of each thing once in a run.
func (w *Wallet) Caution(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(w.warned, warning) {
			w.warned = append(w.warned, warning)
			w.Warn("%s", warning)
		}
	}
}

// landedNamed returns the landed transfers with the run's id that the signers of today did not post.
func (s *sending) landedNamed(ctx context.Context) (all []*transfer, err error) {
	if s.Fund == "" || !s.hasToken() {
		return nil, nil
	}
	for paid, err := range s.Chain.PaidBy(s.purse.Owner, time.Time{}) {
		if err != nil {
			return nil, err
		}
		found := slipOf(paid.Slip, "")
		if known := s.purse.outlook.byID[found.id]; known != nil && known.issue.Number != 0 || !paysAlike(paid.Payments, s.Payments) {
			continue
		}
		issue, err := s.Session.Client.Issue(ctx, paid.Number)
		if err != nil && !errors.Is(err, forge.ErrNotFound) {
			return nil, again(err)
		}
		found.issue, found.text = proposal.OfIssue(issue), issue.Body
		if s.names(found) {
			all = append(all, found.transfer())
		}
	}
	return all, nil
}

// names reports whether a slip's issue or inbox branch bears the run's id.
func (s *sending) names(found *slip) bool {
	return found.Kind == txbody.SlipTransfer && strings.Contains(found.text, strings.TrimSpace(idLine(s.purse.Owner, s.ID)))
}

// checkUnnamed keeps an id from paying again what another clone has on its way,
// where nothing shows that payment's id.
func (s *sending) checkUnnamed(f finding) error {
	if s.ID == "" || f.fate != pending || f.ID != "" || f.file != "" {
		return nil
	}
	if s.Fund == "" && f.slip != nil && f.slip.Way == byInbox {
		// Earlier tools put no id in the inbox.
		return hint.With(fmt.Errorf("the inbox has the same payment, as %s; nothing was sent, since this id could mean that one", f.receipt.Label()),
			"if it does, nothing is left to do; if not, give this one another memo")
	}
	if s.Fund == "" {
		return nil
	}
	return hint.With(fmt.Errorf("%s has written the same payment, as %s; nothing was sent, since this id could mean that one", f.slip.From, f.receipt.Label()),
		"if it does, run `gitcoin approve %s`; if not, give this one another memo", f.receipt.Ref())
}

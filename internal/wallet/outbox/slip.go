package wallet

import (
	"context"
	"crypto"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var errNoForge = hint.With(errors.New("this ledger has no forge, and so takes no pull request"),
	"use `gitcoin send` and the others without --pr, --branch, --stage or --no-push; --out FILE writes a slip with no network")

// writesSlips reports whether the user's proposals are slips, and not pull requests.
func (w *Wallet) writesSlips() bool {
	if s := w.Session; s != nil && s.NeedAPI() == nil && !s.Upstream.HasIssues {
		return false
	}
	return w.State.Policy.Slips && !w.PullRequest && w.Branch == ""
}

// CheckRoad reports why the ledger cannot take a proposal in the form that the options ask for.
func (w *Wallet) CheckRoad() error {
	switch {
	case w.Fund != "":
		return w.checkFundRoad()
	case w.writesSlips():
	case w.Out != "":
		return hint.Refused(hint.With(errors.New("--out writes a slip, and this ledger's policy takes none"),
			"use --no-push for a branch; the voters can allow slips with `gitcoin propose --slips`"))
	case !w.State.Policy.HasForge():
		return errNoForge
	}
	return nil
}

// draft completes a slip, and has the judge pass it but for its signature, so
// that nobody is asked to confirm and unlock what would be refused.
func (o *outlook) draft(ctx context.Context, content txbody.Slip) (*txbody.Slip, *ledger.Verdict, error) {
	unsigned, err := draft.Slip(o.tip, o.Chain.Tip(), o.date, content)
	if err != nil {
		return nil, nil, err
	}
	// Within one second, it would be the very slip that it replaces.
	for o.byID[ledger.SlipID(unsigned)] != nil {
		unsigned.Expires = unsigned.Expires.Add(time.Second)
	}
	v, err := ledger.Court{Defer: func(ledger.Claim) {}}.JudgeSlip(o.state, o.posting(unsigned, o.account))
	if err != nil {
		return nil, nil, err
	}
	return unsigned, v, o.checkOut(ctx, o.Out)
}

// sign signs a slip and enters it in the journal, with any of another clone's
// whose change it spends: without those, nothing would show that it can still land.
func (o *outlook) sign(unsigned *txbody.Slip, key crypto.Signer) (*slip, error) {
	if err := unsigned.Sign(key); err != nil {
		return nil, err
	}
	v, err := ledger.JudgeSlip(o.state, o.posting(unsigned, o.account))
	for _, before := range o.needs(unsigned.Inputs...) {
		if err == nil && before != nil && !before.journalled {
			err = o.journal().saveSlip(before)
		}
	}
	if err != nil {
		return nil, err
	}
	s := slipOf(unsigned, unsigned.String())
	for _, c := range v.Outputs {
		s.Change = c.ID
	}
	return s, o.journal().saveSlip(s)
}

// submitSlip is [Wallet.Submit] for a slip that is no transfer. Agree gets the
// verdict, and returns the key that signs.
func (w *Wallet) submitSlip(ctx context.Context, content txbody.Slip, agree func(*ledger.Verdict) (crypto.Signer, error)) (*Receipt, error) {
	o, err := w.gather(ctx, author{name: content.From, login: w.account.Login})
	if err != nil {
		return nil, again(err)
	}
	s, err := o.sameAs(ctx, content)
	resumed := s != nil
	if err == nil && !resumed {
		s, err = o.write(ctx, content, agree)
	}
	if err != nil {
		return nil, err
	}
	r, err := w.deliver(ctx, s, "")
	if err != nil {
		return nil, err
	}
	r.Resumed = resumed
	return r, w.update(ctx, r)
}

// write drafts a slip, and signs it if the user agrees.
func (o *outlook) write(ctx context.Context, content txbody.Slip, agree func(*ledger.Verdict) (crypto.Signer, error)) (*slip, error) {
	unsigned, v, err := o.draft(ctx, content)
	if err != nil {
		return nil, err
	}
	key, err := agree(v)
	if err != nil {
		return nil, err
	}
	return o.sign(unsigned, key)
}

// sameAs returns a slip on its way that proposes the same, and may have votes already.
func (o *outlook) sameAs(ctx context.Context, c txbody.Slip) (*slip, error) {
	for _, s := range o.slips {
		if !s.offered() || s.Kind != c.Kind || s.Key != c.Key || s.Coin != c.Coin || s.Policy != c.Policy || s.Account != c.Account ||
			s.Fund != c.Fund || s.Threshold != c.Threshold || !slices.Equal(s.Signers, c.Signers) {
			continue
		}
		if r, err := o.stand(ctx, s); err != nil || r.alive() {
			return s, err
		}
	}
	return nil, nil
}

package wallet

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// stand works out where a slip stands, after those whose change it spends.
func (o *outlook) stand(ctx context.Context, s *slip) (*Standing, error) {
	if s.standing != nil {
		return s.standing, nil
	}
	r := &Standing{Review: &proposal.Review{Pull: s.issue, Slip: s.Slip, Policy: o.tip.Policy, Deadline: s.Expires}, now: o.date, slip: s, outlook: o}
	if s.issue.Number == 0 {
		r.Pull = forge.Pull{Body: s.String(), Author: forge.User{Login: cmp.Or(s.Account, s.From)}}
	}
	var err error
	if r.Pull.Open = s.offered(); r.Pull.Open {
		err = o.judge(ctx, r)
	}
	if err == nil && r.Verdict == nil && !o.could[s.id] {
		err = o.findBlock(r)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot judge %s: %w", r.Label(), err)
	}
	if r.alive() {
		r.Cautions = o.cautions(s)
	}
	s.standing = r
	return r, nil
}

func (o *outlook) posting(s *txbody.Slip, by ledger.Account) ledger.Posting {
	if !o.tip.Policy.HasForge() {
		by = ledger.Account{}
	}
	return ledger.Posting{Slip: s, By: by, At: o.date}
}

func (o *outlook) judge(ctx context.Context, r *Standing) (err error) {
	for _, id := range r.Slip.Inputs {
		if parent := o.made[id].by; parent != nil {
			if r.After, err = o.stand(ctx, parent); err != nil {
				return err
			}
		}
	}
	posting := o.posting(r.Slip, r.Author())
	r.Verdict, err = ledger.JudgeSlip(o.state, posting)
	unrivalled := err == nil
	if refusal := ledger.AsRefusal(err); refusal != nil && refusal.Rule == ledger.RuleSpent {
		// If only another slip that has not landed spends its coin, either may come first.
		r.Verdict, err = o.Chain.JudgeSlip(o.tip, posting, r.since())
		o.explainStranded(ledger.AsRefusal(err), refusal)
	}
	if r.Refusal = ledger.AsRefusal(err); r.Refusal != nil {
		return nil //nolint:nilerr // a refusal is where it stands, and no failure to judge
	} else if err != nil {
		return err
	}
	if err := o.count(ctx, r); err != nil {
		return err
	}
	if r.Tally.Withdrawn {
		r.Verdict, r.Ballot, r.Pull.Open = nil, nil, false
	} else if r.slip.live = unrivalled && r.Verdict.Kind == ledger.KindTransfer; r.slip.live {
		o.state = ledger.Apply(o.state, r.Verdict)
	}
	return nil
}

// explainStranded ends the wait of a slip for one that the wallet knows will not come.
func (o *outlook) explainStranded(atTip, ahead *ledger.Refusal) {
	i := slices.IndexFunc(o.slips, func(s *slip) bool { return s.Change == ahead.Coin || s == o.made[ahead.Coin].by })
	if atTip == nil || !atTip.Waits || i < 0 {
		return
	}
	maker := o.slips[i]
	why := "which will not land as it stands"
	if maker.live {
		why = "and so does an earlier slip"
	}
	atTip.Message = fmt.Sprintf("it spends the change of %s, %s", label(maker.Issue, maker.id), why)
	atTip.Waits, atTip.Hint = false, "its sender can make it again with `gitcoin send`, and only one of the two can land"
}

func (o *outlook) count(ctx context.Context, r *Standing) (err error) {
	if r.Ballot, err = vote.Open(o.tip, r.Verdict, r.Pull.Number); err != nil {
		return err
	}
	if r.InFile() {
		votes, _ := txbody.ParseSlipVotes(r.slip.text + "\n" + r.slip.fileText()) // a bad line is no vote
		r.Tally, err = r.Ballot.CountLines(votes)
		return err
	}
	var comments []forge.Comment
	if r.Pull.Comments != 0 {
		if comments, err = o.Session.Client.Comments(ctx, r.Pull.Number); err != nil {
			return err
		}
	}
	return r.Count(comments)
}

// since spares an issue the search through the blocks from before it was opened.
func (r *Standing) since() time.Time {
	if r.Pull.Number == 0 {
		return time.Time{}
	}
	return r.Pull.Created.Add(-24 * time.Hour)
}

// findBlock takes a slip for landed only under the number that its block has,
// so that a payee is never shown one payment as two.
func (o *outlook) findBlock(r *Standing) error {
	landing, err := o.Chain.HoldingSlip(r.slip.id, r.since())
	if landing == nil {
		return err
	}
	if r.Block = landing.Block; r.Pull.Number == 0 || r.Pull.Number == landing.Number || o.justMoved() {
		r.Landed, r.Recorded, r.Refusal = true, r.slip.id, nil
	} else {
		r.Refusal = ledger.Refuse(ledger.RuleLanded, "it has landed already, as %s", landing)
	}
	return nil
}

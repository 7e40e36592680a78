package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// atHome reports whether this forge is the one that a policy names. On any
// other, logins and ids are those of other people, so nothing may be judged.
func (s *Step) atHome(ctx context.Context, policy ledger.Policy) (bool, error) {
	// A runner may know its server by an inner name, so the forge is asked.
	if policy.Host() != "" && s.host == "" {
		repo, err := s.Forge.Repository(ctx)
		if err != nil {
			return false, err
		}
		if s.host = forge.HostOf(repo.URL); s.host == "" {
			return false, errors.New("the forge does not say where its repository is")
		}
	}
	return policy.Serves(s.Forge.Traits().Kind, s.host) == nil, nil
}

// findHome sets w.away if the ledger lives elsewhere. A history that fails goes
// by its last good block, so that a forged policy cannot silence the alarm.
func (w *sweep) findHome(ctx context.Context, fault *audit.Finding) error {
	c := w.chain
	if fault != nil {
		good, err := chain.Previous(w.Repo, fault.Commit)
		if err != nil || good.IsZero() {
			return err
		}
		if c, err = chain.At(w.Repo, good); err != nil {
			return err
		}
	}
	state, err := c.State()
	if err != nil && fault != nil {
		return nil // no block was ever good
	} else if err != nil {
		return err
	}
	if home, err := w.atHome(ctx, state.Policy); err != nil {
		return err
	} else if !home {
		w.away = &state.Policy
		w.logf("%s", livesOn(state.Policy))
	} else if bot := w.Forge.Traits().Bot; holdsKey(state, forge.Pull{Author: bot}) {
		return stop{hint.With(fmt.Errorf("the token is that of %s, who holds a key on this ledger, and whose votes would pass for the bot's words", bot.Login),
			"use the token of an account that does nothing else")}
	}
	return nil
}

func livesOn(p ledger.Policy) string {
	return "Nothing more lands here: the ledger lives on " + p.Where() + "."
}

// describeHome tells someone who has come to the old home, or to a mirror, where to go.
func describeHome(p ledger.Policy) string {
	return fmt.Sprintf("### 🚚 The ledger lives elsewhere\n\n%s\n\n%s\n", livesOn(p), describeWayThere(p))
}

func describeWayThere(p ledger.Policy) string {
	way := "Point your clone there with `git remote set-url origin URL`"
	if p.Moves > 0 && p.HasForge() {
		way += ", and run `gitcoin bind` once, which ties your name to your account there"
	}
	return way + ". What has not landed must be proposed there."
}

// sendAway is all that a sweep says where the ledger does not live. It tells
// each open proposal so, once, and closes the slips.
func (w *sweep) sendAway(ctx context.Context) error {
	if err := w.list(ctx); err != nil {
		return err
	}
	for _, p := range slices.Clone(w.pulls) {
		if w.notes.Of[p.Number].Outcome == aboutHome {
			continue
		} else if w.posts >= maxPosts || w.lease.posted(w.Now()) >= w.postsAllowed(75) || !w.canSpend(reserveForReceipts) {
			return w.unlessBusy(errBusy)
		}
		if err := w.unlessRefused(w.tellHome(ctx, p)); err != nil {
			return w.unlessBusy(err)
		}
		w.notes.Of[p.Number] = note{Checked: w.start.Unix(), Outcome: aboutHome}
	}
	return nil
}

func (w *sweep) tellHome(ctx context.Context, p forge.Pull) error {
	if open, err := w.confirm(ctx, p); err != nil || !open {
		return err
	}
	said, err := w.Forge.Comments(ctx, p.Number)
	if err != nil {
		return err
	}
	var closing forge.Reason
	body := describeHome(*w.away)
	if p.Head == "" {
		closing = forge.NotPlanned
		if slip, err := ledger.ReadSlip(p.Body); err == nil {
			if landing, err := w.chain.HoldingSlip(ledger.SlipID(slip), w.start.Add(-proposal.MaxLookBack)); err != nil {
				return err
			} else if landing != nil {
				closing, body = forge.Completed, fmt.Sprintf("### ✅ Landed\n\n%s is in the block %s.\n\n%s", text.Code(slip.Title()), landing.Block, body)
			}
		}
	}
	return w.deliver(ctx, p.Number, readNotices(said).once(marker(aboutHome), body), closing)
}

// checkHome is [Step.check] where the ledger does not live.
func (s *Step) checkHome(ctx context.Context, policy ledger.Policy, pull forge.Pull) error {
	s.logf("%s", livesOn(policy))
	said, err := s.Forge.Comments(ctx, pull.Number)
	for _, comment := range readNotices(said).once(marker(aboutHome), describeHome(policy)) {
		if err == nil {
			err = s.Forge.Comment(ctx, pull.Number, comment)
		}
	}
	return errors.Join(err, s.Summary(describeHome(policy)))
}

package step_test

import (
	"fmt"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// communityOf founds a ledger with the community preset. Alice is its council.
func communityOf(t *testing.T, members int, edit func(*ledger.Policy)) *world {
	holders := []string{"alice"}
	for i := range members {
		holders = append(holders, fmt.Sprint("member", i))
	}
	return newWorld(t, community.Config{Holders: holders, Policy: func(p *ledger.Policy) {
		*p = genesis.Community.PolicyUnder(ledger.Rules1, "alice")
		if p.LedgerID = "test"; edit != nil {
			edit(p)
		}
	}})
}

func (w *world) stateAtTip() *ledger.State { return lt.Must(lt.Must(w.Chain())(w.t).State())(w.t) }

func (w *world) proposePolicy(login string, edit func(*ledger.Policy)) proposal.Proposal {
	state := w.stateAtTip()
	next := state.Policy
	edit(&next)
	return w.open(login, lt.Must(draft.Policy(w.Repo, lt.Must(w.Chain())(w.t).Tree(), state, next))(w.t))
}

// payAndRegister has alice pay someone, who then names that coin.
func (w *world) payAndRegister(login string) proposal.Proposal {
	pay := w.pay("alice", login, 5)
	coin := lt.Must(w.Review(ctx, w.Founder, pay.Number))(w.t).Verdict.Outputs[0].ID
	w.approve("alice", pay)
	if w.run(); !w.stateAtTip().Policy.AutoMerge {
		w.ok(w.Forge.Merge(w.Founder.Token, w.Repository, pay.Number, local.MergeCommit))
	}
	return w.open(login, lt.Must(draft.RegisterPaid(w.stateAtTip(), login, lt.PublicKey(login), coin))(w.t))
}

func TestAHundredSilentMembersStopNothing(t *testing.T) {
	t.Parallel()
	w := communityOf(t, 100, nil)
	next := w.register("dave")
	w.run()
	w.want(next, waiting)
	w.say("alice", next, "/approve")
	w.run()
	w.want(next, "merged")

	rules := w.proposePolicy("alice", func(p *ledger.Policy) { p.ExpiryHours = 72 })
	w.approve("alice", rules)
	w.run()
	if s := w.stateAtTip(); s.Keys.Len() != 102 || s.Policy.ExpiryHours != 72 || len(w.audit()) != 2 {
		t.Errorf("%d keys, and %+v", s.Keys.Len(), s.Policy)
	}
}

func TestTheCouncilsLoginAloneDoesNotGovern(t *testing.T) {
	t.Parallel()
	w := communityOf(t, 0, nil)
	pulls := []proposal.Proposal{
		w.open("alice", lt.Must(draft.Recover(w.stateAtTip(), "alice", lt.PublicKey("another")))(t)),
		w.proposePolicy("alice", func(p *ledger.Policy) { p.SignedGovernance = false }),
		w.change("alice", ".github/actions/tools/tools.sh", "other tools"),
	}
	w.run()
	for _, p := range pulls {
		w.say("alice", p, "/approve")
	}
	w.run()
	for _, p := range pulls {
		if w.want(p, waiting); len(w.said(p, "does not count")) != 1 || len(w.said(p, "Only signed votes count")) != 1 {
			t.Errorf("#%d has %+v", p.Number, w.comments(p))
		}
	}
}

func TestThePaidRegisterWithNoVote(t *testing.T) {
	t.Parallel()
	w := communityOf(t, 0, nil)
	p := w.payAndRegister("dave")
	w.run()
	w.want(p, "merged")
	if len(w.said(p, "Needs no vote")) != 1 {
		t.Errorf("the bot said %+v", w.comments(p))
	}
	if e := w.audit()[1].Entries[0]; len(e.Votes) != 0 || !e.Key.NamesCoin() {
		t.Errorf("the block records %+v", e)
	}
	back := w.pay("dave", "alice", 5)
	w.approve("dave", back)
	w.run()
	w.want(back, "merged")
}

func TestAMaintainerMergesThePaidInEveryStyle(t *testing.T) {
	t.Parallel()
	w := communityOf(t, 0, func(p *ledger.Policy) { p.AutoMerge, p.Slips = false, false })
	for i, method := range []local.MergeMethod{local.MergeCommit, local.Squash, local.Rebase} {
		p := w.payAndRegister(fmt.Sprint("newcomer", i))
		w.run()
		w.want(p, passed)
		w.ok(w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, method))
		if e := w.audit()[2*i+1].Entries[0]; e.Kind != ledger.KindRegister || !e.Key.NamesCoin() {
			t.Errorf("%s: the audit finds %+v", method, e)
		}
	}
}

func TestVotingInPaidRegistrationWakesThoseWhoWait(t *testing.T) {
	t.Parallel()
	w := communityOf(t, 0, func(p *ledger.Policy) { p.PaidRegistration = false })
	p := w.payAndRegister("dave")
	w.run()
	w.Forge.Advance(time.Hour)
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(p, waiting)
	w.approve("alice", w.proposePolicy("alice", func(p *ledger.Policy) { p.PaidRegistration = true }))
	w.run()
	w.want(p, "merged")
}

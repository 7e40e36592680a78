package step_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// withFund gives the ledger a fund/pot of 100. Alice's signature must be quorum enough.
func (w *world) withFund(threshold int, signers ...string) {
	lt.Must(w.FundSlip(ctx, w.Founder, "pot", threshold, signers...))(w.t)
	w.run()
	lt.Must(w.PaySlip(ctx, w.Founder, "fund/pot", 100, ""))(w.t)
	w.run()
}

func (w *world) payFromFund(to string) proposal.Proposal {
	return lt.Must(w.PayFromFund(ctx, w.Founder, "pot", txbody.Payment{To: to, Amount: 10}))(w.t)
}

// wantLast requires some words in the bot's last comment, and none of those after a "!".
func (w *world) wantLast(p proposal.Proposal, words ...string) {
	w.t.Helper()
	all := append([]string{""}, w.said(p, "")...)
	for _, word := range words {
		if word, not := strings.CutPrefix(word, "!"); strings.Contains(all[len(all)-1], word) == not {
			w.t.Errorf("#%d: want %q: %v, in\n%s", p.Number, word, !not, all[len(all)-1])
		}
	}
}

func TestARequestForVotesLinksToTheBrowser(t *testing.T) {
	w := slipWorld(t)
	w.runner.Site = site
	join := lt.Must(w.RegisterSlip(ctx, w.who("dave")))(t)
	w.run()
	w.wantLast(join, "Needs the approval", fmt.Sprintf("%s#/approve?issue=%d&slip=GITCOIN_SLIP", site, join.Number))
}

func TestSignersAreAskedAndToldWhoIsMissing(t *testing.T) {
	w := slipWorld(t)
	w.runner.Site = site
	w.withFund(3, "alice", "bob", "carol")
	p := w.payFromFund("dave")
	w.run()
	w.wantLast(p, "`fund/pot` pays **10 GTC**", "signer `alice`", "2 of** @bob, @carol", "gitcoin approve", site+"#/approve?issue=3&slip=GITCOIN_SLIP")
	w.say("bob", p, "Looks fine")
	w.run()
	w.approve("bob", p)
	w.run()
	w.wantLast(p, "Approved by `alice`, `bob`", "1 of @carol", "!@bob")
	w.Forge.Advance(25 * time.Hour)
	w.ok(w.sweep(step.WorkflowSettle))
	w.say("bob", p, "/approve cancel")
	w.run()
	w.wantLast(p, "2 of @bob, @carol")
	w.approve("bob", p)
	w.approve("carol", p)
	w.run()
	w.wantFate(p, "completed; Valid transfer; 2 of 3 approvals; 1 of 3 approvals; Landed")
	w.wantLast(p, "`fund/pot` has paid", "`dave`: **10 GTC**")
}

func TestANewSignerIsAskedForWhatWaits(t *testing.T) {
	w := slipWorld(t)
	w.withFund(2, "alice", "bob")
	p := w.payFromFund("dave")
	w.run()
	edit := lt.Must(w.FundSlip(ctx, w.Founder, "pot", 2, "alice", "carol"))(t)
	w.run()
	w.wantLast(edit, "Valid change of a fund", "Now | `alice`, `bob` | 2", "Proposed | `alice`, `carol` | 2", "of** @bob")
	w.approve("bob", edit)
	w.run()
	w.wantLast(p, "1 of @carol")
	w.audit()
}

func TestANewFundAndASignerWhoIsPaid(t *testing.T) {
	w := newWorldWith(t, community.Config{Holders: strings.Fields("alice bob carol dave"), Policy: lt.Slips}, brief)
	create := lt.Must(w.FundSlip(ctx, w.Founder, "pot", 2, "alice", "bob", "carol"))(t)
	w.run()
	w.wantLast(create, "Valid new fund", "creates `fund/pot`", "1 of** @bob, @carol, @dave")
	w.approve("dave", create)
	w.run()
	lt.Must(w.PaySlip(ctx, w.Founder, "fund/pot", 100, ""))(t)
	w.run()
	p := w.payFromFund("bob")
	w.run()
	w.wantLast(p, "of** @carol", "It pays `bob`", "!@bob")
}

// A fund's slip lives longer than the policy's hours, and so lands earlier than they suggest.
func TestAFundsPaymentPostedAgainIsKnownToHaveLanded(t *testing.T) {
	w := slipWorld(t)
	w.withFund(1, "alice")
	p := w.payFromFund("dave")
	w.run()
	w.Forge.Advance(time.Hour)
	again := w.post("alice", p.Body)
	w.run()
	w.wantFate(again, "not_planned; Paid already")
}

package step_test

import (
	"context"
	"net/url"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

func (w *world) jar() tip.Jar {
	load := func(context.Context) (*chain.Chain, error) { return w.Chain() }
	return tip.Jar{Repository: w.Repository, ParseAmount: payout.ParseAmount, Load: load}
}

func TestWhatATipAsksFor(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { p.Slips, p.Symbol, p.MaxAmount = true, "pts", 5000 }}, local.Options{Brief: true, JobRequestsPerHour: -1})
	w.withFund(1, "alice")
	w.ok(w.Forge.RenameUser("carol", "caroline"))
	lt.Must(w.Newcomer("carol"))(t)
	jar := w.jar()
	bot := lt.Must(w.Forge.Client(lt.Must(w.Forge.JobToken(w.Repository, local.Permissions{"issues": local.Write}))(t), w.Repository))(t)
	const silence, no = "", "No tip was prepared"
	for comment, want := range map[string]string{
		"/tip @bob 50 for the fix":           "send bob 50 ",
		"/tip 50":                            "send dave 50 ",
		"Great work!\r\n\r\n /TIP 50 @BOB.":  "send bob 50 ",
		"/tip 50 pts to @bob":                "send bob 50 ",
		"/tip 50pts, thanks @dave":           "send dave 50 ",
		"/tip\u00a0@bob\u00a050 GTC":         "send bob 50 ",
		"/tip @caroline 7":                   "send carol 7 ",
		"/tip fund/POT 7":                    "send fund/pot 7 ",
		"/tip 5 for $(id) ](x) `y` <b>":      "send dave 5 ",
		"```\n/tip 1\n```\n/tip 2":           "send dave 2 ",
		"> /tip 1\n\n/tip 2":                 "send dave 2 ",
		"> /tip 50":                          silence,
		"> he wrote\n/tip 50":                silence,
		"    /tip 50":                        silence,
		"\t/tip 50":                          silence,
		"````sh\n```\n/tip 50\n````":         silence,
		"~~~\n/tip 50":                       silence,
		"<!--\n/tip 50\n-->":                 silence,
		"<pre>\n/tip 50\n</pre>":             silence,
		"Try `/tip 50`, or /tip 5":           silence,
		"/tips 50":                           silence,
		"Thanks\n\nFrom: a mailbox\n/tip 50": silence,
		"/tip":                               no,
		"/tip @bob":                          no,
		"/tip 1,000":                         no,
		"/tip 1 000":                         no,
		"/tip 2.5":                           no,
		"/tip 5 to bob":                      no,
		"/tip 5 for fund/pot":                no,
		"/tip 5 to dave":                     "send dave 5 ",
		"/tip 5k":                            no,
		"/tip 5 k":                           no,
		"/tip 5 USD":                         no,
		"/tip -5":                            no,
		"/tip 0":                             no,
		"/tip 5001":                          no,
		"/tip bob 5":                         no,
		"/tip @bob @dave 5":                  no,
		"/tip 5 @bob and @dave":              no,
		"/tip 5 for the fix by @bob":         no,
		"/tip 5\n/tip 6":                     no,
		"/tip @alice 5":                      no,
		"/tip @carol 5":                      no,
		"/tip @nobody 5":                     no,
		"/tip @a';id 5":                      no,
		"/tip fund/none 5":                   no,
	} {
		p := w.post("dave", "It is broken")
		w.say("alice", p, comment)
		thread := tip.Thread{Number: p.Number, URL: p.URL, Author: p.Author, Comment: w.comments(p)[0].ID}
		for range 2 {
			w.ok(tip.Answer(ctx, (&step.Step{Site: site, Log: &w.log}).Use(bot), thread, jar))
		}
		switch said := w.said(p, ""); {
		case want == silence && len(said) == 0:
		case want == silence || len(said) != 1 || !strings.Contains(said[0], want) || strings.Contains(said[0], site) == (want == no) || strings.Contains(said[0], "$(id)"):
			t.Errorf("%q: want %q, got %q", comment, want, said)
		}
	}
}

func TestATipInTheLedgersRepositoryAndInAnother(t *testing.T) {
	w := slipWorld(t)
	const code = "alice/code"
	w.ok(w.Forge.CreateRepository(code, local.RepositoryOptions{DefaultBranch: community.Branch}))
	w.runner.Tipping, w.runner.Site = []string{code}, site
	tip := lt.Must(w.Chain())(t).Tip()

	here := w.change("bob", "notes", "x")
	w.ok(w.Tip(ctx, w.Founder, here.Number, "50"))
	w.say("carol", here, "A typo")
	w.ok(w.Forge.EditComment(w.who("carol").Token, w.Repository, w.comments(here)[1].ID, "/tip 9"))
	events := w.Forge.Events()
	for _, e := range append(events, events...) {
		w.ok(w.runner.Run(ctx, e))
	}
	if said := w.said(here, "tip"); len(said) != 1 || !strings.Contains(said[0], site+"#/send?to=bob&amount=50&memo="+url.QueryEscape(here.URL)+")") {
		t.Errorf("the replies are %q", said)
	}

	dave := lt.Must(w.Forge.Client(w.who("dave").Token, code))(t)
	there := lt.Must(dave.OpenIssue(ctx, "A bug", "It is broken"))(t)
	w.ok(lt.Must(w.Founder.Client.For(code))(t).Comment(ctx, there.Number, "/tip 7"))
	w.run()
	if said := lt.Must(dave.Comments(ctx, there.Number))(t); len(said) != 2 || !strings.Contains(said[1].Body, "gitcoin send dave 7 -m '"+there.URL+"'") {
		t.Errorf("the conversation is %+v", said)
	}
	if lt.Must(w.Chain())(t).Tip() != tip {
		t.Error("a comment has made a block")
	}
}

func TestATipOnALedgerWithoutSlipsHasNoLink(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { p.RegisteredRecipientsOnly = true }}, brief)
	threads := []proposal.Proposal{w.post("bob", "A bug"), w.post("dave", "Another")}
	for _, p := range threads {
		w.ok(w.Tip(ctx, w.Founder, p.Number, "5"))
	}
	w.run()
	w.wantLast(threads[0], "gitcoin send bob 5", "!#/send")
	w.wantLast(threads[1], "has none yet", "!gitcoin send")
}

func TestStrangersTipsLeaveRequestsForBlocks(t *testing.T) {
	w := newWorldWith(t, community.Config{}, local.Options{Brief: true, JobRequestsPerHour: 300})
	p := w.post("bob", "A bug")
	w.ok(w.Tip(ctx, w.who("mallory"), p.Number, "5"))
	w.ok(w.Tip(ctx, w.Founder, p.Number, "6"))
	if err := w.runner.Drain(ctx); err == nil || len(w.said(p, "")) != 1 {
		t.Errorf("%v, and the replies are %q", err, w.said(p, ""))
	}
	w.wantLast(p, "send bob 6")
}

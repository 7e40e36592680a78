package ledger_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const day = 24 * time.Hour

func to(name string, amount utxo.Amount) txbody.Payment {
	return txbody.Payment{To: name, Amount: amount}
}

// escrowLedger returns a ledger whose unclaimed coins return after 30 days. Alice,
// bob and carol have 1,000 each, and alice is the council. It is audited at the end of the test.
func escrowLedger(t *testing.T) *lt.Ledger {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.UnclaimedDays = 30
		p.Council = []string{"alice"}
	}})
	ctx := context.WithoutCancel(t.Context())
	t.Cleanup(func() {
		r := lt.Must(audit.Run(ctx, l.Repo, audit.Options{Tip: l.Tip(), Strict: true}))(t)
		if !r.Valid || r.Supply != 3000 {
			t.Errorf("the audit gives %+v", r)
		}
	})
	return l
}

// openBounty has bob open a bounty with 100, and returns its account.
func openBounty(l *lt.Ledger, arbiter string) string {
	p := l.OpenBounty("bob", "bob", arbiter, "the flaky test of "+arbiter, 100)
	l.Land(p)
	return p.Slip.OpenedBounty()
}

func wantHeld(t *testing.T, l *lt.Ledger, want map[string]utxo.Amount) {
	t.Helper()
	for owner, amount := range want {
		if got := l.Balance(owner); got != amount {
			t.Errorf("%s has %d, want %d", owner, got, amount)
		}
	}
}

func wantBroken(t *testing.T, l *lt.Ledger, what string, p *lt.Pull, want ledger.Rule) {
	t.Helper()
	if got := ruleOf(l, p); got != want {
		t.Errorf("%s breaks %q, want %q", what, got, want)
	}
}

func TestAnAwardUsesTheOldestPledgesFirst(t *testing.T) {
	l := escrowLedger(t)
	l.Land(l.FundSlip("alice", "t", 1, "alice"))
	l.Land(l.PayByID("alice", "fund/t", 500, "seed"))
	bounty := openBounty(l, "bob")
	l.Land(l.PayFor("alice", "fund/t", "pledge", to(bounty, 50)), l.PayByID("carol", bounty, 30, "pledge"))
	award := l.CloseBounty("bob", "bob", bounty, to("alice", 90), to("dave", 40))
	late := l.PayByID("carol", bounty, 7, "after the signing")
	if taken := l.Settle(award, late); !slices.Equal(taken, []*lt.Pull{late, award}) {
		t.Fatalf("the block took %d, or the award first", len(taken))
	}
	wantHeld(t, l, map[string]utxo.Amount{bounty: 0, "alice": 590, "bob": 900, "carol": 1000, "dave": 40, "fund/t": 470})
	outcome := lt.Must(l.State().Escrow(bounty))(t).Bounty.Outcome
	if got := fmt.Sprint(outcome.Closing, outcome.Awards, outcome.Refunds); got != "awarded[{alice 90} {dave 40}] [{fund/t 20} {carol 37}]" {
		t.Errorf("the outcome is %s", got)
	}

	// The winner never joins, so the award goes back to those whose pledges paid for it.
	l.Now = l.Now.Add(30 * day)
	l.Settle()
	wantHeld(t, l, map[string]utxo.Amount{"dave": 0, "bob": 910, "fund/t": 500})
}

func TestOnlyTheArbiterClosesABounty(t *testing.T) {
	l := escrowLedger(t)
	l.Land(l.FundSlip("bob", "jury", 2, "bob", "carol"))
	ofCarol, ofJury := openBounty(l, "carol"), openBounty(l, "fund/jury")
	prize := to("alice", 100)
	for what, p := range map[string]*lt.Pull{
		"a backer's award":           l.CloseBounty("bob", "bob", ofCarol, prize),
		"a backer's cancellation":    l.CloseBounty("bob", "bob", ofCarol),
		"the council's award":        l.CloseBounty("alice", "alice", ofCarol, prize),
		"a signer's own award":       l.CloseBounty("carol", "carol", ofJury, prize),
		"the arbiter's fund's award": l.CloseBounty("carol", "fund/jury", ofCarol, prize),
	} {
		wantBroken(t, l, what, p, ledger.RuleArbiter)
	}
	wantBroken(t, l, "a forged award", l.Reworded(l.CloseBounty("carol", "carol", ofCarol, prize), "alice", "bob"), ledger.RuleSignature)
	wantBroken(t, l, "an outsider's award for the fund", l.CloseBounty("alice", "fund/jury", ofJury, prize), ledger.RuleNotSigner)
	wantBroken(t, l, "a transfer of its coins", l.PaySlip("carol", "carol", 100, "", l.Coins(ofCarol)[0]), ledger.RuleOwner)

	belowThreshold := l.CloseBounty("bob", "fund/jury", ofJury, prize)
	belowThreshold.Unvoted = true
	if taken := l.Settle(belowThreshold); taken != nil {
		t.Error("one of two signers has awarded it")
	}
	// A refund is no payment to a signer, so the backer among them still votes.
	partial := l.CloseBounty("carol", "fund/jury", ofJury, to("alice", 1))
	if b := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(partial))(t), 1))(t); !slices.Equal(b.Voters, []string{"bob"}) || !b.SignedOnly {
		t.Errorf("the ballot is %+v", b)
	}
	l.Land(partial)
}

func TestTheCouncilCannotTakeABountyByRecoveringItsArbiter(t *testing.T) {
	l := escrowLedger(t)
	before := openBounty(l, "carol")
	l.Land(l.KeySlip(txbody.SlipRotate, "carol", "rotated"))
	l.Keys["carol"] = lt.Key("rotated")
	wantBroken(t, l, "an award after a rotation", l.CloseBounty("carol", "carol", before, to("alice", 1)), "")

	l.Land(l.KeySlip(txbody.SlipRecover, "carol", "recovered"))
	l.Keys["carol"] = lt.Key("recovered")
	wantBroken(t, l, "an award after a recovery", l.CloseBounty("carol", "carol", before, to("alice", 1)), ledger.RuleArbiter)
	wantBroken(t, l, "a cancellation after a recovery", l.CloseBounty("carol", "carol", before), ledger.RuleArbiter)
	if lt.Must(l.State().CanClose(lt.Must(l.State().Escrow(before))(t).Bounty))(t) {
		t.Error("CanClose says that the arbiter still can")
	}

	after := l.OpenBounty("bob", "bob", "carol", "another", 5)
	l.Land(after)
	l.Land(l.CloseBounty("carol", "carol", after.Slip.OpenedBounty(), to("alice", 5)))
}

func TestABountyClosesOnce(t *testing.T) {
	for closing, closeIt := range map[ledger.Closing]func(*lt.Ledger, string){
		ledger.Awarded:   func(l *lt.Ledger, bounty string) { l.Land(l.CloseBounty("carol", "carol", bounty, to("bob", 100))) },
		ledger.Cancelled: func(l *lt.Ledger, bounty string) { l.Land(l.CloseBounty("carol", "carol", bounty)) },
		ledger.Expired: func(l *lt.Ledger, bounty string) {
			l.Now = lt.Must(l.State().Escrow(bounty))(t).Bounty.Deadline
			wantBroken(t, l, "an award at the deadline", l.CloseBounty("carol", "carol", bounty, to("alice", 1)), ledger.RuleBountyClosed)
			wantBroken(t, l, "a pledge at the deadline", l.PayByID("alice", bounty, 1, "x"), ledger.RuleBountyClosed)
			l.Settle()
		},
	} {
		l := escrowLedger(t)
		bounty := openBounty(l, "carol")
		wantBroken(t, l, "an award above the pledges", l.CloseBounty("carol", "carol", bounty, to("alice", 60), to("bob", 41)), ledger.RuleBalance)
		closeIt(l, bounty)
		if got := lt.Must(l.State().Escrow(bounty))(t).Bounty.Outcome.Closing; got != closing {
			t.Errorf("it was %s, want %s", got, closing)
		}
		wantBroken(t, l, "a second award", l.CloseBounty("carol", "carol", bounty, to("alice", 1)), ledger.RuleBountyClosed)
		wantBroken(t, l, "a cancellation", l.CloseBounty("carol", "carol", bounty), ledger.RuleBountyClosed)
		wantBroken(t, l, "a pledge", l.PayByID("alice", bounty, 1, "x"), ledger.RuleBountyClosed)
		if _, err := ledger.JudgeReturn(l.State(), bounty, l.Now.Add(400*day)); ledger.AsRefusal(err) == nil {
			t.Errorf("a return gives %v", err)
		}
		wantHeld(t, l, map[string]utxo.Amount{bounty: 0, "bob": 1000})
	}
}

func TestTheNewestClosingWins(t *testing.T) {
	l := escrowLedger(t)
	bounty := openBounty(l, "bob")
	whole := l.CloseBounty("bob", "bob", bounty, to("alice", 100))
	l.Now = l.Now.Add(time.Second)
	split := l.CloseBounty("bob", "bob", bounty, to("alice", 60), to("carol", 40))
	if taken := l.Settle(whole, split); !slices.Equal(taken, []*lt.Pull{split}) {
		t.Errorf("the block took %d, or the older one", len(taken))
	}
}

func TestWhatMayOpenOrJoinABounty(t *testing.T) {
	l := escrowLedger(t)
	bounty := openBounty(l, "bob")
	open := func(subject, arbiter string, life time.Duration) *lt.Pull {
		terms := txbody.BountyTerms{Subject: subject, Arbiter: arbiter, Deadline: l.Now.Add(life)}
		return l.Post(draft.BountySlip("carol", "carol", lt.ID("x"), terms, 1), nil)
	}
	for what, c := range map[string]struct {
		pull *lt.Pull
		want ledger.Rule
	}{
		"a second bounty on one subject":   {open("the flaky test of bob", "carol", day), ""},
		"the longest subject and life":     {open(strings.Repeat("é", ledger.MaxSubject), "carol", ledger.MaxEscrowDays*day), ""},
		"a longer subject":                 {open(strings.Repeat("é", ledger.MaxSubject+1), "carol", day), ledger.RuleBounty},
		"a subject that reorders text":     {open("a\u202eb", "carol", day), ledger.RuleBounty},
		"a longer life":                    {open("x", "carol", ledger.MaxEscrowDays*day+time.Second), ledger.RuleBounty},
		"no life":                          {open("x", "carol", 0), ledger.RuleBounty},
		"an arbiter with no key":           {open("x", "dave", day), ledger.RuleBounty},
		"an arbiter who is no fund":        {open("x", "fund/x", day), ledger.RuleBounty},
		"the same opening again":           {l.OpenBounty("bob", "bob", "bob", "the flaky test of bob", 1), ledger.RuleUsedID},
		"a first pledge above the balance": {l.OpenBounty("bob", "bob", "bob", "x", 901), ledger.RuleBalance},
		"a pledge to no bounty":            {l.PayByID("carol", utxo.BountyPrefix+strings.Repeat("0", 32), 1, "x"), ledger.RuleNoBounty},
		"a pledge that names coins":        {l.PaySlip("carol", bounty, 1, ""), ledger.RuleBounty},
		"a pledge by pull request":         {l.Pay("carol", bounty, 1, ""), ledger.RuleBounty},
		"an award to a bounty":             {l.CloseBounty("bob", "bob", bounty, to(bounty, 1)), ledger.RuleBounty},
		"an award to no fund":              {l.CloseBounty("bob", "bob", bounty, to("fund/x", 1)), ledger.RuleNoFund},
	} {
		wantBroken(t, l, what, c.pull, c.want)
	}

	old := lt.New(t, lt.Config{Policy: lt.Slips})
	wantBroken(t, old, "an opening under rules 1", old.OpenBounty("bob", "bob", "bob", "x", 1), ledger.RuleRules)
	wantBroken(t, old, "a payment to a bounty under rules 1", old.PaySlip("bob", bounty, 1, ""), ledger.RuleBody)
}

func TestDustNeitherLocksOutAPledgeNorKeepsABountyOpen(t *testing.T) {
	l := escrowLedger(t)
	bounty := openBounty(l, "bob")
	l.Land(l.PayFor("carol", "carol", "dust", slices.Repeat([]txbody.Payment{to(bounty, 1)}, ledger.FreeDeposits-1)...))
	wantBroken(t, l, "more dust", l.PayByID("carol", bounty, 5, "x"), ledger.RuleDust)
	l.Land(l.PayByID("alice", bounty, 6, "a hundredth of 599"))
	l.Land(l.CloseBounty("bob", "bob", bounty, to("alice", 101)))
	wantHeld(t, l, map[string]utxo.Amount{bounty: 0, "alice": 1101, "bob": 900, "carol": 999})

	// The least that each pledge may be leaves no way to reach the limit.
	e := &ledger.Escrow{}
	for e.Total()+e.LeastDeposit() <= utxo.MaxAmount {
		e.Deposits = append(e.Deposits, ledger.Deposit{Amount: e.LeastDeposit()})
	}
	if len(e.Deposits) > 3600 {
		t.Errorf("a bounty can have %d pledges", len(e.Deposits))
	}
}

func TestEachOpenerHasALimitOfTheirOwn(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2, Each: 2000})
	var openings []*lt.Pull
	for i := range ledger.MaxOpenBounties {
		openings = append(openings, l.OpenBounty("bob", "bob", "bob", fmt.Sprint(i), 1))
	}
	for part := range slices.Chunk(openings, ledger.MaxEntries) {
		l.Land(part...)
	}
	oneMore := l.OpenBounty("bob", "bob", "bob", "one more", 1)
	wantBroken(t, l, "one more", oneMore, ledger.RuleTooLarge)
	wantBroken(t, l, "another opener's", l.OpenBounty("carol", "carol", "bob", "one more", 1), "")
	before := l.Tip()
	l.Land(l.CloseBounty("bob", "bob", openings[0].Slip.OpenedBounty()), oneMore)
	if r := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Tip(), Since: before}))(t); !r.Valid {
		t.Errorf("a block that leaves the count as it was: %+v", r.Findings)
	}
}

func TestUnclaimedCoinsComeBack(t *testing.T) {
	l := escrowLedger(t)
	paid := l.Now
	l.Land(l.PayFor("alice", "alice", "typo", to("Dave", 10), to("bob", 1)), l.PaySlip("bob", "dave", 3, "names coins, and so stays"))
	l.Now = l.Now.Add(day)
	l.Land(l.PayByID("carol", "dave", 20, "later"))

	l.Now = paid.Add(30*day - time.Second)
	if _, err := ledger.JudgeReturn(l.State(), "dave", l.Now); ledger.AsRefusal(err) == nil || lt.Must(l.Chain.ReturnsDue(l.Now))(t) {
		t.Errorf("a return before its date gives %v", err)
	}
	l.Now = paid.Add(30 * day)
	if !lt.Must(l.Chain.ReturnsDue(l.Now))(t) {
		t.Error("nothing is due on the date")
	}
	// The refund is there for a payment of the same block.
	if taken := l.Settle(l.PayByID("alice", "bob", 999, "all")); len(taken) != 1 {
		t.Error("the payer cannot spend the refund")
	}
	wantHeld(t, l, map[string]utxo.Amount{"alice": 0, "dave": 23})
	returns := lt.Must(l.Chain.ReturnsOf(l.Tip()))(t)
	if len(returns) != 1 || returns[0].Title() != "return: dave → alice 10 GTC" {
		t.Errorf("the block's returns are %+v", returns)
	}

	l.Now = l.Now.Add(400 * day)
	l.Settle()
	wantHeld(t, l, map[string]utxo.Amount{"carol": 1000, "dave": 3})
	if file := lt.Must(l.Repo.Stat(l.Chain.Tree(), ledger.EscrowDir))(t); file.Exists() {
		t.Error("a file of the escrow is left")
	}
}

func TestARegistrationKeepsTheCoins(t *testing.T) {
	for name, register := range map[string]func(*lt.Ledger) *lt.Pull{
		"a slip":         func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRegister, "Dave", "dave") },
		"a pull request": func(l *lt.Ledger) *lt.Pull { return l.Register("Dave") },
	} {
		l := escrowLedger(t)
		l.Land(l.PayFor("alice", "alice", "welcome", to("dave", 10), to("erin", 20)))
		l.Now = l.Now.Add(31 * day)
		unready := l.KeySlip(txbody.SlipRegister, "erin", "erin")
		unready.Unvoted = true
		l.Settle(register(l), unready)
		wantHeld(t, l, map[string]utxo.Amount{"dave": 10, "erin": 0, "alice": 990})
		if _, err := ledger.JudgeReturn(l.State(), "dave", l.Now); ledger.AsRefusal(err) == nil {
			t.Errorf("after %s, a return gives %v", name, err)
		}
	}
}

func TestWithNoUnclaimedDaysNothingComesBack(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	l.Land(l.PayByID("alice", "dave", 10, "x"))
	if lt.Must(l.Chain.ReturnsDue(l.Now.Add(4000 * day)))(t) {
		t.Error("a return is due")
	}
}

func TestEscrowOutlivesAMove(t *testing.T) {
	l := escrowLedger(t)
	bounty := openBounty(l, "bob")
	l.Land(l.PayByID("alice", "dave", 10, "x"))
	l.Land(l.FiledMove("alice", ledger.NoForge, ""))
	l.Now = l.Now.Add(31 * day)
	// A policy needs a block of its own, so it waits for the returns.
	policy := l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 5 })
	if taken := l.Settle(policy); taken != nil {
		t.Error("a policy shares its block with returns")
	}
	wantHeld(t, l, map[string]utxo.Amount{bounty: 0, "alice": 1000, "bob": 1000})
}

func TestWhichSubjectsAreLinks(t *testing.T) {
	p := ledger.Policy{Home: "http://git.club:3000/club/ledger"}
	for subject, want := range map[string]bool{
		"https://github.com/a/b/issues/7#issuecomment-1": true,
		"http://git.club:3000/club/app/issues/7":         true,
		"http://git.club/club/app":                       false,
		"http://git.club:3000@evil.example/":             false,
		"https://github.com@evil.example/":               false,
		"https://a.example/x) [y](javascript:alert(1)":   false,
		"javascript:alert(1)":                            false,
		"see https://a.example":                          false,
	} {
		if got := p.IsLink(subject, ""); got != want {
			t.Errorf("%q: %v", subject, got)
		}
	}
	if !ledger.SameSubject("https://GitHub.com/a/b/issues/7/#top", "https://github.com/a/b/issues/7") || ledger.SameSubject("bug #1", "bug #2") {
		t.Error("subjects are compared wrongly")
	}
}

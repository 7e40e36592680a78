package site_test

import (
	"net/url"
	"strconv"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// askedToApprove follows the link in the bot's request for votes.
func (b *tab) askedToApprove(number int, text string) {
	b.t.Helper()
	b.load("#/approve?" + url.Values{"issue": {strconv.Itoa(number)}, "slip": {text}}.Encode())
}

// approves signs the vote under review, and requires that it is the one that the ledger counts.
func (h holder) approves(p *lt.Pull) {
	h.t.Helper()
	h.shows("Your vote counts")
	h.press("Sign my vote", values{"passphrase": passphrase}, "Your vote is signed")
	verdict := lt.Must(h.l.Chain.TrySlip(h.l.State(), ledger.Posting{Slip: p.Slip, By: p.Author, At: h.l.Now}))(h.t)
	ballot := lt.Must(vote.Open(h.l.State(), verdict, p.Number))(h.t)
	want := lt.Must(ballot.Sign(lt.Key("alice")))(h.t)
	if p.Number == 0 {
		signature := lt.Must(ballot.Signature(lt.Key("alice")))(h.t)
		want = p.Body + "\n" + txbody.FormatSlipVote(txbody.SlipVote{Voter: "alice", Signature: signature})
	}
	if got := h.texts(".slip")[0]; got != want || !ballot.Admits("alice") {
		h.t.Errorf("the vote is\n%s\nwant\n%s", got, want)
	}
}

func TestASignerApprovesFromTheBrowser(t *testing.T) {
	t.Parallel()
	for name, policy := range map[string]func(*ledger.Policy){"on a forge": lt.Slips, "with no forge": lt.NoForge} {
		t.Run(name, func(t *testing.T) {
			h := newHolder(t, policy)
			l := endow(h.l)
			h.publish()
			toCarol := txbody.Payment{To: "carol", Amount: 30, Memo: "<b>rent"}
			p := l.PayFromFund("bob", "treasury", toCarol)
			h.load("#/wallet")
			h.press("Approve a slip", nil, "whether your vote counts")
			h.press("Review", values{"slip": "hello"}, "not a whole slip")
			h.press("Review", values{"slip": l.Reworded(p, "carol 30", "carol 3").Body}, "does not match")
			for want, other := range map[string]*lt.Pull{
				"needs no vote":  l.PaySlip("bob", "carol", 1, ""),
				"You wrote this": l.PayFromFund("alice", "treasury", toCarol),
				"It pays you":    l.PayFromFund("bob", "treasury", txbody.Payment{To: "alice", Amount: 1}),
			} {
				h.askedToApprove(other.Number, other.Body)
				h.shows("Your vote would not count", want)
				h.lacks("Sign my vote")
			}
			address := repository + "/issues/" + strconv.Itoa(p.Number)
			h.load("#/approve?" + url.Values{"issue": {address}, "slip": {p.Body}}.Encode())
			h.shows("Balance now500 GTC", "Afterwards470 GTC", toCarol.Memo, "Signedbob", "Missingalice")
			h.approves(p)
			h.review("to=fund/nothing&amount=1", "There is no fund/nothing")
			l.Land(p, h.pay("to=fund/treasury&amount=1"))
			h.publish()
			h.askedToApprove(p.Number, p.Body)
			h.shows("has landed already")
		})
	}
}

func TestEveryKindOfSlipIsApprovedInPlainWords(t *testing.T) {
	t.Parallel()
	h := newHolder(t, func(p *ledger.Policy) {
		paysByID(p)
		p.Council = []string{"alice", "bob"}
	})
	l := endow(h.l)
	const fund = "fund/Treasury"
	opening := l.OpenBounty("carol", "carol", fund, flakyIssue, 100)
	h.lands(opening)
	bounty := opening.Slip.OpenedBounty()
	policy := l.PolicySlip("bob", func(p *ledger.Policy) {
		p.Council = []string{"alice", "carol"}
		p.MaxAmount = 70
		p.KeyRecovery = false
	})
	for _, c := range []struct {
		slip *lt.Pull
		want []string
	}{
		{l.PayFor("bob", fund, "rent", txbody.Payment{To: "dave", Amount: 30}), []string{"dave30 GTC", "Afterwards470 GTC"}},
		{l.Void("bob", fund, "rent"), []string{"Cancel a payment for good", "dave30 GTC"}},
		{l.Void("bob", fund, "other"), []string{"has not seen that payment"}},
		{l.OpenBounty("bob", fund, "carol", "the docs", 9), []string{"Bounty forthe docs", "Arbitercarol", "Pending30 GTC"}},
		{l.CloseBounty("bob", fund, bounty, txbody.Payment{To: "dave", Amount: 60}), []string{"Back to backers40 GTC"}},
		{l.CloseBounty("bob", fund, bounty), []string{"give every pledge back"}},
		{l.FundSlip("carol", "prizes", 1, "carol"), []string{"Create fund/prizes", "1 signature of the council"}},
		{l.FundSlip("bob", "treasury", 1, "alice", "bob"), []string{"It removes carol", "Signers nowAny 2 of"}},
		{l.KeySlip(txbody.SlipRegister, "dave", "dave"), []string{"Let dave join", "get no vote"}},
		{l.KeySlip(txbody.SlipRecover, "carol", "next"), []string{"Replace the lost key of carol", lt.PublicKey("next").String()}},
		{policy, []string{"It seats carol", "It unseats bob", "no limit: from 0 to 70", "lost key: from yes to no"}},
	} {
		h.askedToApprove(c.slip.Number, c.slip.Body)
		h.shows(c.want...)
		h.speaksOfNoCoins()
		if c.slip == policy || *screenshots != "" {
			h.look("approve " + string(c.slip.Slip.Kind))
		}
		h.approves(c.slip)
	}
	h.look("vote")
}

func TestWhatNobodyIsAskedToApprove(t *testing.T) {
	t.Parallel()
	h := newHolder(t, func(p *ledger.Policy) {
		paysByID(p)
		p.Council = []string{"bob"}
	})
	l := endow(h.l)
	toDave := txbody.Payment{To: "dave", Amount: 1}
	paid := l.PayFor("bob", "fund/treasury", "rent", toDave)
	outdated := map[string]*lt.Pull{
		"fund/treasury has changed since": l.FundSlip("bob", "treasury", 1, "bob"),
		"The policy has changed since":    l.PolicySlip("carol", func(p *ledger.Policy) { p.MaxAmount = 9 }),
		"The key of carol has changed":    l.KeySlip(txbody.SlipRecover, "carol", "thief"),
		"Its payment has landed already":  l.Void("bob", "fund/treasury", "rent"),
	}
	l.Land(paid)
	l.Land(l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 100 }))
	l.Land(l.KeySlip(txbody.SlipRecover, "carol", "next"))
	l.Keys["carol"] = lt.Key("next")
	outdated["have not confirmed it"] = l.PayFor("carol", "fund/treasury", "theft", toDave)
	outdated["at most 100 GTC"] = l.PayFor("bob", "fund/treasury", "much", txbody.Payment{To: "dave", Amount: 101})
	h.publish()
	for want, p := range outdated {
		h.askedToApprove(p.Number, p.Body)
		h.shows(want)
		h.lacks("Sign my vote")
	}

	joining := l.KeySlip(txbody.SlipRegister, "dave", "dave")
	h.askedToApprove(joining.Number, joining.Body)
	h.shows("Only the council votes on this")

	p := l.PayFor("bob", "fund/treasury", "more", toDave)
	h.load("#/approve?issue=" + strconv.Itoa(paid.Number))
	h.press("Review", values{"slip": p.Body}, "holds something else")
	h.press("Review", values{"issue": "https://forge.example/other/ledger/issues/9"}, "not in this ledger’s repository")
	forged := strings.Replace(p.Body, "EXPIRES", "PAY 2: docs 5000\nEXPIRES", 1)
	h.press("Review", values{"issue": "99", "slip": forged}, "Some lines inside this slip are no part of it")
	h.shows("PAY 2: docs 5000", "Afterwards498 GTC")
	h.look("unread lines")
}

func TestAFileGetsOneVoteFromEachSigner(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Rules2NoForge)
	l := h.l
	l.Land(l.FundSlip("alice", "all", 3, "alice", "bob", "carol"))
	h.publish()
	p := l.FundSlip("bob", "all", 2, "alice", "bob", "carol")
	stale := txbody.FormatSlipVote(txbody.SlipVote{Voter: "alice", Signature: p.Slip.Signature})
	h.askedToApprove(0, p.Body+"\n"+stale)
	h.approves(p)
	h.shows("It needs 1 more signature", "Missingcarol")
	h.askedToApprove(0, h.texts(".slip")[0])
	h.shows("It has your vote already")
}

func TestACommitteeIsDrawnAsTheLedgerDrawsIt(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Holders: strings.Fields("a b c d e f g h I j"), Policy: func(p *ledger.Policy) {
		lt.Slips(p)
		p.TransferApproval = ledger.ByCommittee
	}})
	h := holder{open(t, nil), l}
	h.publish()
	h.load("#/")
	p := l.PayFor("a", "a", "", txbody.Payment{To: "b", Amount: 1})
	want := lt.Must(vote.Open(l.State(), &ledger.Verdict{Kind: ledger.KindPay}, 12))(t)
	got := call[vote.Ballot](h.tab, `
		const ledger = await (await import("./assets/ledger.js")).Ledger.open();
		const { parseSlip } = await import("./assets/proof/slip.js");
		return (await import("./assets/wallet/judge/ballot.js")).ballotOf(ledger, parseSlip(args[0]), 12)`, p.Body)
	if strings.Join(got.Voters, " ") != strings.Join(want.Voters, " ") || got.Needed != want.Needed {
		t.Errorf("the committee is %d of %q, want %d of %q", got.Needed, got.Voters, want.Needed, want.Voters)
	}
}

func TestAPastedListIsPlainOrRefused(t *testing.T) {
	t.Parallel()
	b := blank(t)
	for list, want := range map[string]string{
		"Name\tAmount\tMemo\r\n@bob\t1200\tdesign, March\r\n\r\ncarol\t75\t\r\n": "bob=1200=design, March carol=75=",
		"bob, 50, thanks\nfund/docs,7\n@total,3":                                 "bob=50=thanks fund/docs=7= total=3=",
		"bob,5\n\ncarol,1,500":                                                   "Line 3 of the list cannot be used: “1,500” could be one number",
		"bob\t1,000":                                                             "Line 1 of the list cannot be used: “1,000” is not a whole amount",
		"bob\t1.5":                                                               "not a whole amount",
		"bob\t0":                                                                 "not a whole amount",
		"bob\t9007199254740993":                                                  "not a whole amount",
		"bob\t12\t50":                                                            "two numbers",
		"bob\t3\t1 200":                                                          "two numbers",
		"bob\t3\t$150":                                                           "two numbers",
		"bob\t3\t150 GTC":                                                        "two numbers",
		"bob\t5\nTotal\t5":                                                       "Line 2 of the list cannot be used: “Total” may be no person",
		"1\t50":                                                                  "may be no person",
		"bob 5":                                                                  "needs a name and an amount",
		"bob,5,a,b":                                                              "more than three columns",
		"bob\t5\t\"two\nlines\"":                                                 "in quotes",
		"Bob Smith\t5":                                                           "is not a name",
		"\t5":                                                                    "is not a name",
		"bob,5\nname,amount":                                                     "Line 2",
		"amount,name\n5,bob":                                                     "Line 1",
		strings.Repeat("bob,1\n", 501):                                           "Line 501",
		"bob,1," + strings.Repeat("x", 1001):                                     "memo is longer",
	} {
		got := call[string](b, `
			const { readList } = await import("./assets/wallet/pay/list.js");
			const { nameRule } = await import("./assets/proof/fields.js");
			try {
				return readList(args[0], nameRule({}).takes).map((p) => [p.to, p.amount, p.memo].join("=")).join(" ");
			} catch (error) {
				return error.message;
			}`, list)
		if !strings.Contains(got, want) {
			t.Errorf("%.60q gives %q, want %q", list, got, want)
		}
	}
}

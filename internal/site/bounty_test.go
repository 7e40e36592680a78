package site_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	day            = 24 * time.Hour
	issueAddress   = "https://github.com/acme/tool/issues/7"
	hostileSubject = `javascript:alert(1)//<img src=x onerror=alert(1)>`
)

// A market is a ledger under rules 2 with a bounty in each state. It ends an
// hour ago, since the pages tell by the clock what is still open.
type market struct {
	*lt.Ledger
	// The slips that opened a bounty which is now in that state.
	open, awarded, cancelled, expired, stuck *lt.Pull

	award, cancel *lt.Pull
	// A payment that landed, and an earlier version of it.
	paid, replaced *lt.Pull
	// The void slip of a fund, and the payment that it cancelled.
	void, voided *lt.Pull
}

func accountOf(opening *lt.Pull) string { return opening.Slip.OpenedBounty() }

func pageOf(p *lt.Pull) string { return "#/tx/" + ledger.SlipID(p.Slip).String() }

func payment(to string, amount utxo.Amount, memo string) txbody.Payment {
	return txbody.Payment{To: to, Amount: amount, Memo: memo}
}

func (m *market) settle(pulls ...*lt.Pull) {
	m.T.Helper()
	if taken := m.Settle(pulls...); len(taken) != len(pulls) {
		m.T.Fatalf("%d of %d proposals landed", len(taken), len(pulls))
	}
}

func newMarket(t *testing.T) *market {
	m := &market{Ledger: lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.UnclaimedDays = 5
	}})}
	m.Now = time.Now().Add(-10 * day).Truncate(time.Second)
	m.settle(m.FundSlip("alice", "prizes", 2, "alice", "bob", "carol"))
	m.settle(m.PayByID("carol", "fund/prizes", 300, "gift"), m.PayByID("alice", "typo", 9, "lost"))
	m.expired = m.OpenBounty("bob", "bob", "bob", "Translate the manual", 15)
	m.settle(m.expired)

	m.Now = m.Now.Add(10*day - time.Hour)
	m.open = m.OpenBounty("alice", "alice", "alice", issueAddress, 100)
	m.awarded = m.OpenBounty("alice", "alice", "fund/prizes", "Fix the flaky test", 60)
	m.cancelled = m.OpenBounty("bob", "bob", "bob", "http://other.example/1", 20)
	m.stuck = m.OpenBounty("bob", "bob", "carol", hostileSubject, 5)
	m.settle(m.open, m.awarded, m.cancelled, m.stuck) // which begins with both returns
	m.settle(
		m.PayFor("bob", "bob", "more", payment(accountOf(m.open), 30, "I need this too")),
		m.PayFor("alice", "alice", "again", payment(accountOf(m.open), 7, "")),
		m.PayFor("bob", "fund/prizes", "match", payment(accountOf(m.awarded), 40, "")),
	)
	m.award = m.CloseBounty("alice", "fund/prizes", accountOf(m.awarded), payment("bob", 50, "the fix"), payment("dave", 25, ""))
	m.cancel = m.CloseBounty("bob", "bob", accountOf(m.cancelled))
	m.replaced = m.PayFor("alice", "alice", "lunch", payment("bob", 50, ""))
	m.paid = m.PayFor("alice", "alice", "lunch", payment("bob", 5, "for the café"))
	m.voided = m.PayFor("bob", "fund/prizes", "rent", payment("alice", 8, ""))
	m.void = m.Void("bob", "fund/prizes", "rent")
	m.settle(m.award, m.cancel, m.paid, m.void)
	m.settle(m.KeySlip(txbody.SlipRecover, "carol", "carol again"))
	m.Keys["carol"] = lt.Key("carol again")
	return m
}

// ledgerJSON is the part of ledger.json that rules 2 bear on.
type ledgerJSON struct {
	Supply       utxo.Amount
	Balances     map[string]utxo.Amount
	Transactions []snapshot.Transaction
	Validators   []snapshot.Validator
}

// returnFrom returns the page of the return from an account.
func returnFrom(t *testing.T, files fstest.MapFS, account string) string {
	t.Helper()
	rows := read[ledgerJSON](t, files, "ledger.json").Transactions
	i := slices.IndexFunc(rows, func(row snapshot.Transaction) bool { return row.From == account })
	return "#/tx/" + rows[i].Return.String()
}

func TestEscrowInLedgerJSON(t *testing.T) {
	m := newMarket(t)
	files, _ := generate(t, m.Ledger)
	got := read[ledgerJSON](t, files, "ledger.json")

	// The payments, from the first balances on, must lead to the balances.
	sums := map[string]utxo.Amount{"alice": 1000, "bob": 1000, "carol": 1000}
	var escrowed []string
	for _, row := range slices.Backward(got.Transactions) {
		sums[row.From] -= row.Amount
		sums[row.To] += row.Amount
		if row.Refund || utxo.IsBounty(row.From) {
			escrowed = append(escrowed, fmt.Sprintf("%s %s %d refund:%t signed:%t by:%s",
				row.Kind, row.To, row.Amount, row.Refund, row.Signed, row.Author))
		}
	}
	maps.DeleteFunc(sums, func(_ string, sum utxo.Amount) bool { return sum == 0 })
	if !maps.Equal(sums, got.Balances) || got.Balances[accountOf(m.open)] != 137 || got.Supply != 3000 {
		t.Errorf("the balances are %v, and the payments give %v", got.Balances, sums)
	}
	if want := []string{
		"return alice 9 refund:true signed:false by:",
		"return bob 15 refund:true signed:false by:",
		"bounty-award bob 50 refund:false signed:true by:alice",
		"bounty-award dave 25 refund:false signed:true by:alice",
		"bounty-award fund/prizes 25 refund:true signed:true by:alice",
		"bounty-cancel bob 20 refund:true signed:true by:bob",
	}; !slices.Equal(slices.Sorted(slices.Values(escrowed)), slices.Sorted(slices.Values(want))) {
		t.Errorf("what left an escrow is listed as %q", escrowed)
	}

	for _, c := range []struct{ old, new, field string }{
		{"", "", ""},
		{`"arbiter": "carol"`, `"arbiter": "bob"`, "bounties"},
		{`"account": "dave"`, `"account": "eve"`, "unclaimed"},
	} {
		edited := bytes.Replace(files["ledger.json"].Data, []byte(c.old), []byte(c.new), 1)
		findings := lt.Must(snapshot.Check(t.Context(), m.Repo, m.Tip(), edited))(t)
		if len(findings) != min(len(c.field), 1) || !strings.Contains(fmt.Sprint(findings), c.field) {
			t.Errorf("with %s: %v", c.new, findings)
		}
	}
}

func TestClosingABountyKeepsASignerActiveAndEarnsNothing(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	opening := l.OpenBounty("alice", "alice", "bob", "a task", 10)
	l.Settle(opening)
	l.Settle(l.CloseBounty("bob", "bob", accountOf(opening), payment("carol", 10, "")))
	files, _ := generate(t, l)
	var got []string
	for _, v := range read[ledgerJSON](t, files, "ledger.json").Validators {
		got = append(got, fmt.Sprint(v.Username, " ", v.Score, " ", v.LastVote != ""))
	}
	if want := []string{"alice 105 true", "bob 100 true", "carol 100 false"}; !slices.Equal(got, want) {
		t.Errorf("the scores are %q, want %q", got, want)
	}
}

func TestBadgesAndFeedsOfBounties(t *testing.T) {
	m := newMarket(t)
	m.settle(m.OpenBounty("bob", "bob", "bob", strings.ToUpper(issueAddress)+"/#top", 3))
	files, _ := generate(t, m.Ledger)
	badgeOf := func(subject string) string {
		return fmt.Sprintf("badges/bounty/%.16x.svg", sha256.Sum256([]byte(ledger.PlainSubject(subject))))
	}
	for name, want := range map[string]string{
		badgeOf(issueAddress):             "bounty: 140 GTC",
		badgeOf("Fix the flaky test"):     "bounty: awarded",
		badgeOf("http://other.example/1"): "bounty: cancelled",
		badgeOf("Translate the manual"):   "bounty: expired",
		"feeds/@alice.atom":               "alice got 9 GTC back, which typo did not claim",
		"feeds/@dave.atom":                "dave won 25 GTC from " + utxo.ShortOwner(accountOf(m.awarded)),
		"feeds/@bob.atom":                 "bob pledged 30 GTC to " + utxo.ShortOwner(accountOf(m.open)),
		"feeds/@fund.prizes.atom":         "fund/prizes got 25 GTC back from bounty/",
	} {
		if files[name] == nil || !bytes.Contains(files[name].Data, []byte(want)) {
			t.Errorf("%s lacks %q", name, want)
		}
	}
	if got := lt.Must(files.Glob("[bf]*/@bounty*"))(t); got != nil {
		t.Errorf("a bounty is taken for a holder in %q", got)
	}
}

var coinTalk = regexp.MustCompile(`(?i)\bcoins?\b|\bchange\b`)

// readable returns the text of a page that is neither folded away nor a proof.
func (b *tab) readable() string {
	return call[string](b, `
		const page = document.querySelector("main").cloneNode(true);
		for (const part of page.querySelectorAll(".verdict, details")) part.remove();
		for (const part of page.querySelectorAll("*")) part.append(" ");
		return page.textContent`)
}

func TestPagesOfBounties(t *testing.T) {
	t.Parallel()
	m := newMarket(t)
	files, _ := generate(t, m.Ledger)
	b := open(t, files)
	b.load("#/")
	if got := b.texts("main h2")[:2]; !slices.Equal(got, []string{"Open bounties", "Recent thanks"}) {
		t.Errorf("the overview leads with %q", got)
	}
	for route, want := range map[string][]string{
		"#/":                                  {"137 GTC", "for the café", "Holders5", "142 GTC of it pledged"},
		"#/bounties":                          {"2 with 142 GTC in all", "cannot be awarded", "Translate the manual expired"},
		"#/balances":                          {"2,858 GTC, held by 5 accounts", "142 GTC are pledged"},
		"#/search?q=test+flaky":               {"1 result", "Fix the flaky test"},
		"#/transactions":                      {"unclaimed, returned", "pledgeI need this too"},
		"#/" + accountOf(m.open)[:15]:         {"pledged by 2 backers", "alice decides who gets this", "I need this too"},
		"#/account/" + accountOf(m.cancelled): {"bob cancelled this bounty"},
		"#/" + accountOf(m.awarded):           {"bobawardthe fix50 GTC", "fund/prizesrefund25 GTC"},
		"#/" + accountOf(m.expired):           {"Nothing was awarded by the deadline"},
		"#/" + accountOf(m.stuck):             {hostileSubject, "nobody can award it"},
		"#/account/alice":                     {"Pledged107 GTC", "Due back10 GTC", "Sent172 GTC"},
		"#/account/dave":                      {"dave must join before", "to keep all of 25 GTC"},
		"#/account/fund/prizes":               {"Due back15 GTC", "carol: a recovered key does not sign"},
		pageOf(m.paid):                        {m.paid.Slip.PaymentID.String()},
		returnFrom(t, files, "typo"):          {"typo did not join in time"},
	} {
		b.visit(route)
		b.until(`!location.hash.startsWith("#/account/bounty") && !document.querySelector("[aria-busy]")`)
		b.shows(want...)
		if word := coinTalk.FindString(b.readable()); word != "" {
			t.Errorf("%s speaks of %q", route, word)
		}
		if made := b.texts(`main img:not([src^="badges/"])`); len(made) > 0 {
			t.Errorf("%s: a subject is more than text", route)
		}
	}

	id := strings.TrimPrefix(accountOf(m.open), utxo.BountyPrefix)
	for _, typed := range []string{issueAddress + "#issuecomment-1", id[:12]} {
		b.visit("#/")
		b.search(typed)
		b.waitFor("alice decides who gets this")
	}
	wantRow := []string{"award", "Fix the flaky test", m.Coins("dave")[0].ID.String()}
	row := b.export("dave")[2]
	if got := []string{row[2], row[8], row[11]}; !slices.Equal(got, wantRow) {
		t.Errorf("the export has %q, want %q", got, wantRow)
	}
	b.load("#/") // exporting has changed what a click does
	for opening, want := range map[*lt.Pull][]string{
		m.open:      {"#/pledge?bounty=" + id, "#/award?bounty=" + id, "#/cancel-bounty?bounty=" + id, issueAddress},
		m.stuck:     nil,
		m.cancelled: nil, // its address is neither https nor on this host
	} {
		b.visit("#/" + accountOf(opening))
		if got := b.links(".heading .actions a, .hero a"); !slices.Equal(got, want) {
			t.Errorf("%s links to %q, want %q", opening.Slip.Terms.Subject, got, want)
		}
	}
	for _, route := range []string{"#/", "#/bounties", "#/" + accountOf(m.awarded), "#/account/alice"} {
		b.visit(route)
		b.inspect(route)
	}
}

func TestTheBrowserComparesSubjectsAsGoDoes(t *testing.T) {
	subjects := []string{
		issueAddress, " HTTPS://Forge.Example:3000/A/b//#c/ ", "https://a.example/x y/", "https://a.example#", "http://u@a.example/",
		"Fix #12/", "\u0085É\u212a\u3000", "\ufeffa", "",
	}
	got := call[[]string](blank(t), `return args[0].map((await import("./assets/bounties.js")).plainSubject)`, subjects)
	for i, subject := range subjects {
		if want := ledger.PlainSubject(subject); got[i] != want {
			t.Errorf("%q becomes %q, want %q", subject, got[i], want)
		}
	}
}

func TestVerifyUnderRules2(t *testing.T) {
	t.Parallel()
	m := newMarket(t)
	files, _ := generate(t, m.Ledger)
	b := open(t, files)
	b.load("#/verify")
	live := accountOf(m.open)
	for _, c := range []struct{ text, outcome, want string }{
		{m.paid.Body, "pass", "It has landed"},
		{m.open.Body, "pass", "It has landed"},
		{m.award.Body, "pass", "threshold is met"},
		{m.cancel.Body, "pass", "It has landed"},
		{m.void.Body, "pass", "It has landed"},
		{m.replaced.Body, "fail", "It was replaced"},
		{m.voided.Body, "fail", "It was cancelled"},
		{m.Void("alice", "alice", "lunch").Body, "fail", "It came too late"},
		{m.PayByID("bob", "alice", 1, "lunch").Body, "note", "It has not landed"}, // an id is its payer's own
		{m.PayByID("bob", "alice", 5000, "rich").Body, "note", "The balance does not cover it"},
		{m.PayByID("bob", accountOf(m.awarded), 1, "late").Body, "fail", "The bounty is closed"},
		{m.PayFor("carol", "fund/prizes", "mine", payment("dave", 1, "")).Body, "fail", "does not sign for the fund"},
		{m.CloseBounty("alice", "alice", live, payment("bob", 137, "")).Body, "note", "It is from the arbiter"},
		{m.CloseBounty("alice", "alice", live, payment("bob", 138, "")).Body, "note", "The pledges do not cover it"},
		{m.CloseBounty("bob", "bob", live, payment("bob", 1, "")).Body, "fail", "It is not from the arbiter"},
		{m.CloseBounty("carol", "carol", accountOf(m.stuck)).Body, "fail", "can no longer close it"},
		{m.CloseBounty("bob", "bob", accountOf(m.expired)).Body, "fail", "The bounty is closed"},
		{strings.Replace(m.open.Body, "ARBITER: alice", "ARBITER: bob", 1), "fail", "the bounty that its terms name"},
	} {
		b.paste(c.text)
		b.verdict(c.outcome, c.want)
	}

	returned := returnFrom(t, files, accountOf(m.expired))
	for route, want := range map[string]string{
		pageOf(m.paid):               "The signature is valid",
		pageOf(m.open):               "The coins add up",
		pageOf(m.award):              "75 GTC are awarded from the oldest pledges, and 25 GTC go back",
		pageOf(m.cancel):             "All 20 GTC go back",
		returned:                     "which nobody signs",
		returnFrom(t, files, "typo"): "which nobody signs",
		"#/coin/" + m.Coins("dave")[0].ID.String(): "Its owner and amount match",
	} {
		b.visit(route)
		b.verdict("pass", want)
	}
	b.visit(returned)
	if page := b.texts("main")[0]; strings.Contains(page, "signature") || strings.Contains(page, "Approved by") {
		t.Errorf("a return claims a signature: %s", page)
	}

	details := lt.Must(files.Glob("data/*/details/0.json"))(t)[0]
	deadline := fmt.Sprint(`"due":`, m.expired.Slip.Terms.Deadline.Unix())
	for _, c := range []struct{ route, old, new, want string }{
		{pageOf(m.award), `"payer":"fund/prizes"`, `"payer":"bob"`, "The outputs do not match"},
		{pageOf(m.award), `"owner":"` + accountOf(m.awarded), `"owner":"x`, "The inputs do not match"},
		{pageOf(m.award), `ARBITER: fund/prizes`, `ARBITER: bob`, "The bounty does not match"},
		{pageOf(m.award), `PAY_1: bob 50`, `PAY_1: bob 51`, "The signature does not match"},
		{returned, deadline, deadline + "0", "It came too early"},
		{returned, `"account":"` + accountOf(m.expired), `"account":"x`, "Its id does not match"},
	} {
		tampered := maps.Clone(files)
		tampered[details] = &fstest.MapFile{Data: bytes.ReplaceAll(files[details].Data, []byte(c.old), []byte(c.new))}
		b.change(func() { b.files = tampered })
		b.load(c.route)
		b.verdict("fail", c.want)
	}
}

func TestASlipOfRules2FailsUnderRules1(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/verify")
	b.paste(l.PayByID("alice", "bob", 1, "early").Body)
	b.verdict("fail", "needs rules 2")
	b.visit("#/bounties")
	b.shows("This ledger has no bounties")
}

// crowded returns a ledger with so many open bounties, whose subjects are as long as any can be.
func crowded(t testing.TB, bounties int) *lt.Ledger {
	holders := make([]string, 20)
	for i := range holders {
		holders[i] = fmt.Sprint("holder-", i)
	}
	l := lt.New(t, lt.Config{Holders: holders, Each: 1_000_000_000, Policy: lt.Rules2})
	l.Now = time.Now().Add(-day)
	var pulls []*lt.Pull
	for i := range bounties {
		opener := holders[i%len(holders)]
		subject := fmt.Sprintf("%06d%s", i, strings.Repeat("é", ledger.MaxSubject-6))
		terms := txbody.BountyTerms{Subject: subject, Arbiter: opener, Deadline: l.Now.Add(7 * day)}
		pulls = append(pulls, l.Post(draft.BountySlip(opener, opener, lt.ID(subject), terms, utxo.Amount(1+i)), nil))
		if len(pulls) == ledger.MaxEntries/2 || i == bounties-1 {
			l.Settle(pulls...)
			pulls = nil
		}
	}
	return l
}

func TestFirstViewIsSmallWithManyBounties(t *testing.T) {
	t.Parallel()
	startBrowser(t)
	files, _ := generate(t, crowded(t, 1100)) // three shards of the board, and two of each table
	b := open(t, files)
	b.load("#/")
	b.shows("All 1,100")
	b.change(func() {
		t.Logf("%d bytes, uncompressed", b.bytes)
		if b.bytes > 100_000 {
			t.Error("that is over 100 kB")
		}
	})
	b.visit("#/bounties")
	if got := b.texts("td .amount"); got[0] != "1,100 GTC" || got[24] != "1,076 GTC" {
		t.Errorf("the board begins with %q", got)
	}
	b.follow("td .subject")
	b.shows("001099")
}

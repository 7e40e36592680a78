package site_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const flakyIssue = repository + "/issues/7"

func pledgeLink(subject, more string) string {
	return "#/pledge?subject=" + url.QueryEscape(subject) + more
}

func idOf(opening *lt.Pull) string {
	return strings.TrimPrefix(opening.Slip.OpenedBounty(), utxo.BountyPrefix)
}

func TestAPledgeTakesFourClicksAndAPassphrase(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	const followingTheLink, createOnTheForge = 1, 1
	var opening *txbody.Slip
	for i, comment := range []string{"opens", "adds"} {
		link := pledgeLink(flakyIssue, fmt.Sprintf("&amount=%d&id=%s", 120-40*i, comment))
		h.load(link)
		h.press("Review", nil, "Check and sign")
		h.shows("Arbiteralice", "Deadline", "A pledge cannot be taken back", "can award it to anyone")
		h.speaksOfNoCoins()
		if comment == "opens" {
			h.look("pledge review")
		}
		h.press("Sign and go to GitHub", values{"passphrase": passphrase}, "Post it")
		if clicks := followingTheLink + hands[int](h.tab, `return seen.clicks`) + createOnTheForge; clicks != 4 {
			t.Errorf("a pledge that %s takes %d clicks", comment, clicks)
		}
		_, body := issueAt(t, repository, hands[string](h.tab, `return seen.opened[0]`))
		p := h.shownSlip("alice")
		if !strings.Contains(body, p.Slip.String()) {
			t.Fatalf("the issue is %q", body)
		}
		if opening == nil {
			opening = p.Slip
		}
		h.lands(p)
		h.load(link)
		h.shows("This link has been paid")
	}
	h.holds(opening.OpenedBounty(), 200)
	if life := time.Until(opening.Terms.Deadline); life < 180*24*time.Hour || life > 181*24*time.Hour {
		t.Errorf("the bounty is open for %s", life)
	}
	h.load("#/wallet")
	h.shows("Pledged200 GTC", "unless it is awarded", "Bounties that you award")
	h.look("home with a pledge")
}

func TestABackerChoosesAmongBounties(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	const subject = "<b>the flaky test"
	h.load(pledgeLink(subject, "&amount=5"))
	h.look("new bounty")
	h.press("Review", values{"arbiter": "nobody"}, "Name an arbiter who has joined")
	h.press("Review", values{"arbiter": "@Bob", "deadline": "2020-01-01"}, "still to come")
	h.press("Review", values{"deadline": "2999-01-01"}, "more than ten years")
	bobs := h.l.OpenBounty("bob", "bob", "bob", subject, 30)
	carols := h.l.OpenBounty("carol", "carol", "carol", strings.ToUpper(subject), 20)
	h.settles([]*lt.Pull{bobs, carols}, bobs, carols)
	h.press("Review", nil, "not those that were shown")
	h.press("Review", nil, "Choose the one whose arbiter you trust")
	h.look("several bounties")
	h.press("Review", values{"bounty-" + idOf(carols): true}, "Arbitercarol")
	h.shows("Pledged with this25 GTC")
	late := h.sign()

	h.load(pledgeLink(subject, "&amount=8&arbiter=alice"))
	h.shows("no open bounty for this subject has that arbiter")
	h.press("Review", values{"bounty-new": true}, "Arbiteralice")
	if len(h.texts("main b")) > 0 {
		t.Error("a subject is shown as markup")
	}
	h.sign()
	h.load(pledgeLink(subject, "&amount=9"))
	h.press("Review", values{"bounty-new": true}, "Replace it, or pay both?")

	h.lands(h.l.CloseBounty("carol", "carol", carols.Slip.OpenedBounty()))
	h.standsAs(late, "refused", "This bounty is closed: it was cancelled")
	for link, want := range map[string]string{
		"#/pledge?bounty=" + idOf(carols):               "This bounty is closed",
		"#/pledge?bounty=0000":                          "no such bounty",
		"#/pledge?bounty=" + idOf(bobs)[:12]:            "Arbiterbob",
		"#/award?bounty=" + idOf(bobs):                  "Only its arbiter, bob",
		"#/cancel-bounty?bounty=" + idOf(bobs):          "Only its arbiter, bob",
		"#/pledge?from=fund/other&bounty=" + idOf(bobs): "for which you do not sign",
	} {
		h.load(link)
		h.shows(want)
	}
}

func TestAnArbiterSplitsAnAward(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	opening := h.l.OpenBounty("bob", "bob", "alice", flakyIssue, 100)
	h.lands(opening)
	h.load("#/cancel-bounty?bounty=" + idOf(opening))
	h.shows("give every pledge back", "Back to backers100 GTC")
	h.look("cancel a bounty")
	cancellation := h.sign()

	h.load("#/award?bounty=" + idOf(opening) + "&to=dave&memo=for+the+fix")
	h.press("Add a recipient", nil, "")
	h.press("Review", values{"to-1": "carol", "amount-1": "30"}, "130 GTC in all, and 100 GTC is pledged")
	h.look("award")
	h.press("Review", values{"amount-0": "60"}, "Back to backers10 GTC")
	h.shows("it returns to the backers", "It replaces")
	h.speaksOfNoCoins()
	h.look("award review")
	award := h.sign()
	h.settles([]*lt.Pull{award, cancellation}, award)
	h.holds("dave", 60)
	h.holds("bob", 910)
	h.standsAs(award, "landed")
	h.standsAs(cancellation, "replaced")
}

func TestASignerActsForAFundsBounty(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	endow(h.l)
	h.publish()
	h.load(pledgeLink(flakyIssue, "&amount=200"))
	h.press("Review", values{"from": "fund/Treasury"}, "Arbiterfund/Treasury")
	h.shows("Balance now500 GTC", "2 signatures of the fund’s signers")
	opening := h.sign()
	h.shows("It needs 1 more signature")
	h.lands(opening)
	h.load("#/award?bounty=" + idOf(opening) + "&to=carol")
	h.press("Review", nil, "Their vote does not count")
	h.lands(h.sign())
	h.holds("carol", 700)
}

func TestALedgerOfRules1HasNoBounties(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.load(pledgeLink(flakyIssue, "&amount=1"))
	h.shows("This ledger has no bounties")
}

package site_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const newHome = "https://tea.example/git/club/ledger"

func onGitea(p *ledger.Policy) { lt.Slips(p); *p = p.On(ledger.Gitea); p.Home = newHome }

// publishFrom serves the site that a repository would publish.
func (h holder) publishFrom(address string) fstest.MapFS {
	files, _ := generateFrom(h.t, h.l.Repo, h.l.Tip(), address)
	h.serve(withScripts(h.t, files))
	return files
}

// lacks requires that the page has none of some texts.
func (b *tab) lacks(unwanted ...string) {
	b.t.Helper()
	for _, text := range unwanted {
		if call[bool](b, `return document.body.innerHTML.includes(args[0])`, text) {
			b.t.Errorf("%s has %q", b.route(), text)
		}
	}
}

func (b *tab) linksTo(address string) {
	b.t.Helper()
	if links := b.links("a"); !slices.Contains(links, address) {
		b.t.Errorf("%s has no link to %s among %q", b.route(), address, links)
	}
}

func (b *tab) verify(text, outcome string, want ...string) {
	b.t.Helper()
	b.visit("#/verify")
	call[bool](b, `const box = document.getElementById("claim"); box.value = args[0]; return box.dispatchEvent(new Event("input"))`, text)
	b.settle()
	b.verdict(outcome, want...)
}

func TestWhereASitesLinksLead(t *testing.T) {
	type where struct {
		Repository string
		Elsewhere  bool
	}
	settled := lt.New(t, lt.Config{Policy: onGitea})
	moved, unnamed := lt.New(t, lt.Config{}), lt.New(t, lt.Config{})
	moved.Land(moved.FiledMove("alice", ledger.Gitea, newHome))
	unnamed.Land(unnamed.FiledMove("alice", ledger.Gitea, ""))
	for name, c := range map[string]struct {
		l    *lt.Ledger
		from string
		want where
	}{
		"no address":      {settled, "", where{newHome, false}},
		"a transfer":      {settled, "https://TEA.example/git/heirs/ledger", where{"https://TEA.example/git/heirs/ledger", false}},
		"a mirror":        {settled, repository, where{newHome, false}},
		"the new home":    {moved, newHome, where{newHome, false}},
		"the old home":    {moved, repository, where{newHome, true}},
		"an unnamed home": {unnamed, newHome, where{newHome, false}},
		"left for that":   {unnamed, "https://github.com/a/b", where{"", true}},
	} {
		files, _ := generateFrom(t, c.l.Repo, c.l.Tip(), c.from)
		if got := read[where](t, files, "data/summary.json"); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestALedgerOnGitea(t *testing.T) {
	t.Parallel()
	h := newHolder(t, onGitea)
	l := endow(h.l)
	names := []string{"index.html", "a.json", "fund.treasury", strings.Repeat("W", 38) + ".x"}
	var last *lt.Pull
	for i, name := range names {
		last = l.Pay("bob", name, utxo.Amount(1+i), "")
		l.Land(last)
	}
	files := h.publishFrom("")
	h.load("#/transactions")
	pull := h.links(`a[href*="/pull"]`)[0]
	if !strings.HasPrefix(pull, newHome+"/pulls/") {
		t.Errorf("a pull request is at %s", pull)
	}
	h.search(pull)
	h.verdict("pass", names[3])
	h.linksTo(newHome + "/commit/" + last.Head.String())
	for _, name := range append(names, "fund/Treasury") {
		h.search(strings.ToUpper(name))
		feed, badge := h.links(`a[type="application/atom+xml"]`)[0], call[string](h.tab, `return document.querySelector("main img").getAttribute("src")`)
		if !strings.Contains(string(files[feed].Data), "payments of "+name+"<") || !strings.Contains(string(files[badge].Data), ">"+name+"<") {
			t.Errorf("%s has the feed %s and the badge %s", name, feed, badge)
		}
	}

	h.review("to=a..b&amount=1", "single dots")
	h.review("to=fund/a.b&amount=1", "single dots")
	h.review("to=new.comer&amount=1&to="+names[3]+"&amount=2", "has that name on tea.example")
	h.lacks("GitHub")
	p := h.sign()
	h.shows("Create Issue", "cannot see whether you have posted")
	h.lacks("GitHub")
	h.linksTo(newHome + "/issues?type=created_by&state=all")
	if _, body := issueAt(t, newHome, h.links("#post")[0]); !strings.Contains(body, p.Slip.String()) {
		t.Errorf("the issue is %q", body)
	}
	h.verify(p.Slip.String()+"\n\nACCOUNT: savings", "note", "The signature is valid")
	h.verify(p.Slip.String()+"\nACCOUNT: savings", "fail", "no part of the slip", "The signature is valid")
	l.Land(p)
	h.publishFrom("")
	h.pay("to=bob&amount=1&memo=" + strings.Repeat("*", 900))
	h.shows("too long for a link")

	plain := newHolder(t, lt.Slips)
	plain.review("to=a.b&amount=1", "up to 39")
	plain.review("to="+strings.Repeat("w", 40)+"&amount=1", "up to 39")
	plain.verify(p.Slip.String(), "fail", "takes no such name")
}

func TestAHolderFollowsAMove(t *testing.T) {
	t.Parallel()
	old := newHolder(t, func(p *ledger.Policy) { lt.Slips(p); p.Home = repository })
	l := old.l
	l.Now = l.Now.Add(-9 * 24 * time.Hour)
	l.Land(l.PaySlip("alice", "bob", 7, "rent"))
	old.publish()
	pending := old.pay("to=carol&amount=5")
	old.load("#/send?to=bob&amount=1")
	l.Land(l.FiledMove("bob", ledger.Gitea, newHome))
	l.Now = time.Now()
	l.Land(l.BindSlip("bob", ledger.Account{Login: "alice", ID: 901}))

	old.publish()
	old.press("Review", nil, "has changed since the page was opened")
	old.load("#/account/carol")
	old.linksTo(newHome)
	old.lacks("#/send", "#/join", "Bind it")
	old.load("#/send?to=bob&amount=1")
	old.shows("This ledger has moved to tea.example", "not landed as far as", "carol5 GTC")
	old.inspect("the old home")
	hands[bool](old.tab, `fill(args[0]); return true`, values{"passphrase": passphrase})
	backup := old.download("Download the backup")

	// The new site is another origin, and so knows nothing of her.
	h := holder{open(t, nil), l}
	h.publishFrom(newHome)
	h.load("#/send?to=bob&amount=7")
	h.press("Make my key", values{"name": "al.ice", "passphrase": passphrase}, "can never have its old name")
	h.press("Load my key", values{"keyfile": backup}, "Welcome back, alice")
	h.press("Keep my key", values{"passphrase": passphrase}, "Bind your name")
	h.press("Sign", values{"passphrase": passphrase}, "Give your username on tea.example")
	h.press("Sign", values{"login": "Alice"}, "has the name bob")
	h.press("Sign", values{"login": "@al.ice"}, "Signed in as al.ice")
	h.lacks("GitHub")
	h.inspect("a signed binding")
	title, body := issueAt(t, newHome, h.links("#post")[0])
	her := ledger.Account{Login: "al.ice", ID: 902}
	binding := &lt.Pull{Number: 1, Author: her, Slip: lt.Must(txbody.ParseSlip(body))(t)}
	if title != binding.Slip.Title() {
		t.Errorf("the title is %q", title)
	}
	h.verify(body, "note", "It would bind the name alice to the login al.ice")
	l.Land(binding)
	h.publishFrom(newHome)

	// What landed just before the move, days ago, may never have shown at the old home.
	h.review("to=bob&amount=7", "You may have made this payment already")
	h.shows("whose login on tea.example is alice")
	h.review("to=al.ice&amount=1", "To pay them, name alice")
	h.review("to=carol&amount=5", "carol is unbound")
	again := h.sign()
	h.shows("Signed in as al.ice")

	// Under a domain of the ledger's own, her storage has come along.
	old.publishFrom(newHome)
	old.review("to=carol&amount=5", "still pending")
	old.visit("#/wallet")
	old.press("To carol", nil, "You signed this before the ledger moved")
	issueAt(t, newHome, old.links("#post")[0])
	again.Author, pending.Author = her, her
	l.Land(again)
	h.refused(pending)

	// A binding that was signed for one home is not offered at the next.
	l.Land(l.FiledMove("bob", ledger.Gitea, "https://third.example/club/ledger"))
	h.publishFrom("")
	h.load("#/wallet")
	h.shows("Say which account is yours")
	h.visit("#/account/bob")
	h.lacks("Bound to")
}

func TestThePagesOfALedgerThatHasMoved(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.PaidRegistration, p.Council = true, []string{"alice"} }})
	h := holder{open(t, nil), l}
	l.Land(l.Pay("alice", "dave", 50, "at an unnamed home"), l.Pay("bob", "erin", 9, ""))
	h.publish()
	h.load("#/")
	move := l.FiledMove("alice", ledger.Gitea, repository+"2")
	ballot := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(move))(t), 0))(t)
	file := move.Body + "\n" + txbody.FormatSlipVote(txbody.SlipVote{Voter: "alice", Signature: lt.Must(ballot.Signature(lt.Key("alice")))(t)})
	h.verify(file, "note", "It would move the ledger", repository+"2", "1 signed vote is valid")
	l.Land(move)
	l.Land(l.BindSlip("alice", lt.Account("alice")))
	l.Land(l.Pay("alice", "bob", 1, "at a named home"))
	left := l.Land(l.FiledMove("alice", ledger.Gitea, newHome))
	bound := l.BindSlip("alice", ledger.Account{Login: "al.ice", ID: 900})
	l.Land(bound)
	claimed := l.Land(l.KeySlip(txbody.SlipRegister, "erin", "erin"))
	paid := l.PaySlip("alice", "bob", 2, "here")
	paid.Number, paid.Author = 1, bound.Author
	l.Land(paid)
	h.publishFrom(newHome)

	for _, route := range []string{"#/", "#/transactions"} {
		h.load(route)
		got := call[map[string]string](h.tab, `return Object.fromEntries([...document.querySelectorAll("tr:has(.memo)")].map((row) =>
			[row.querySelector(".memo").textContent, row.querySelector('a[href^="http"]')?.href.replace(/\d+$/, "") ?? ""]))`)
		if want := map[string]string{"at an unnamed home": "", "at a named home": repository + "2/pulls/", "here": newHome + "/issues/"}; !maps.Equal(got, want) {
			t.Errorf("%s links %q", route, got)
		}
	}
	h.search("at a named home")
	h.follow(`td a[href^="#/tx/"]`)
	h.lacks(newHome + "/pulls")
	for _, c := range [][]string{
		{"#/block/" + left.String(), "move, 1 policy change", "The ledger moves to tea.example"},
		{"#/block/" + claimed.String(), "of a kept name"},
		{"#/block/" + ledger.SlipID(bound.Slip).String(), "binding", "to the login al.ice"},
		{"#/account/alice", "Bound to the login al.ice on tea.example"},
		{"#/balances", "bobunbound", "daveunboundno key"},
		{"#/account/bob", "may be a stranger’s", "Is this you? Bind it"},
	} {
		h.visit(c[0])
		h.shows(c[1:]...)
		h.lacks("GitHub", `"https://tea.example/git/bob`)
	}
	h.verify(file, "pass", "It has landed", "1 signed vote is valid")
	h.verify(bound.Body, "pass", "It has landed")
	h.verify(l.BindSlip("alice", lt.Account("other")).Body, "fail", "is not unbound")
	h.verify(l.PaySlip("bob", "alice", 1, "").Body, "note", "The name bob is unbound")
	h.verify(l.Post(txbody.Slip{Kind: txbody.SlipRegister, From: "dave", Key: lt.PublicKey("dave"), Coin: l.Coins("dave")[0].ID}, nil).Body, "fail", "cannot join by a coin")

	h.load("#/join?name=dave")
	h.press("Make my key", values{"name": "al.ice", "new": true, "passphrase": passphrase}, "has the name alice")
	h.press("Make my key", values{"name": "dave"}, "Save your backup")
	h.press("Continue", values{"backup": h.download("Download the backup")}, "The high quorum then votes")
	claim := h.shownSlip("dave")
	h.verify(claim.Slip.String(), "note", "Nothing shows that this is the dave from before the move", "50 GTC")
	l.Land(claim)
}

func TestWithNoForgeAKeyNeedsNoBinding(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.l.Land(h.l.FiledMove("bob", ledger.NoForge, ""))
	h.publish()
	h.l.Land(h.pay("to=bob&amount=1"))
	h.shows("This ledger has left its forge")
	h.publish()
	h.load("#/balances")
	h.lacks("unbound", "left its forge")
}

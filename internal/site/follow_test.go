package site_test

import (
	"testing"

	"github.com/chromedp/chromedp"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

// publishAndReturn serves a ledger's new site. The page looks for it at once, as when its reader comes back to the tab.
func (b *tab) publishAndReturn(l *lt.Ledger) {
	b.t.Helper()
	files, _ := generate(b.t, l)
	b.change(func() { b.files = files })
	call[bool](b, `return document.dispatchEvent(new Event("visibilitychange"))`)
}

func (b *tab) waitFor(text string) {
	b.t.Helper()
	b.until(`document.body.textContent.includes("` + text + `")`)
}

func TestEveryPageFollowsNewBlocks(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	coin := l.Coins("alice")[0].ID.String()
	files, _ := generate(t, l)
	b := open(t, files)

	b.load("#/search?q=needle")
	b.shows("Nothing matches")
	l.Settle(l.PayFor("bob", "bob", "first", payment("carol", 1, "a needle")))
	b.publishAndReturn(l)
	b.waitFor("1 result")

	b.visit("#/verify")
	slip := l.PayByID("alice", "bob", 2, "second")
	b.paste(slip.Body)
	call[bool](b, `const box = document.querySelector("#claim"); box.focus(); box.setSelectionRange(3, 9); return true`)
	l.Settle(slip)
	b.publishAndReturn(l)
	b.waitFor("It has landed")
	state := `const box = document.activeElement; return [box.id, box.selectionStart, box.selectionEnd, box.value].join()`
	if got := call[string](b, state); got != "claim,3,9,"+slip.Body {
		t.Errorf("the box is left as %q", got)
	}
	b.follow(".checks a")
	b.navigate(func() { call[bool](b, `history.back(); return true`) })
	b.do(chromedp.Reload())
	b.settle()
	b.verdict("pass", "It has landed")

	b.visit("#/coin/" + coin)
	b.shows("Spent by")
	b.visit(pageOf(slip))
	call[bool](b, `const summary = document.querySelector(".folded summary"); summary.focus(); summary.click(); return true`)
	call[bool](b, `window.before = document.querySelector("main > .view"); return true`)
	l.Settle(l.PayByID("carol", "bob", 3, "third"))
	b.publishAndReturn(l)
	b.until(`!window.before.isConnected`)
	if !call[bool](b, `return document.activeElement.matches(".folded[open] > summary")`) {
		t.Error("the panel closed, or lost the focus")
	}
}

func TestANewBlockWaitsWhereItWouldLoseAForm(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/balances")
	// A field that the next drawing will not have, as when a wallet moves on to another step.
	call[bool](b, `
		const field = document.querySelector("main > .view").appendChild(document.createElement("input"));
		field.value = "half a passphr";
		return field.dispatchEvent(new Event("input"))`)
	l.Settle(l.PayByID("alice", "newcomer", 1, "first"))
	b.publishAndReturn(l)
	b.waitFor("The ledger has moved on")
	if got := call[string](b, `return document.querySelector("main input").value`); got != "half a passphr" {
		t.Errorf("the field has %q", got)
	}
	b.click("#news button")
	b.waitFor("newcomer")
	if got := b.texts("#news")[0]; got != "" {
		t.Errorf("the notice stays: %q", got)
	}
}

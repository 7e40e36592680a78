package wallet

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// bobsWallet opens a ledger that has no remote.
func bobsWallet(t *testing.T, l *lt.Ledger, branch string) *Wallet {
	return openAsBob(t, l, Options{Branch: branch})
}

// openAsBob completes some options for bob, who agrees to everything.
func openAsBob(t *testing.T, l *lt.Ledger, o Options) *Wallet {
	o.Dir = l.Save()
	o.Login = "bob"
	o.KeyFile = filepath.Join(t.TempDir(), "seed")
	o.Prompt = terminal.NewPrompt(strings.NewReader(""), io.Discard)
	o.Log = io.Discard
	o.Prompt.Yes = true
	lt.Must(0, os.WriteFile(o.KeyFile, []byte(base64.RawURLEncoding.EncodeToString(lt.Key("bob").Seed())), 0o600))(t)
	w := lt.Must(Open(t.Context(), o))(t)
	t.Cleanup(func() { lt.Must(0, w.Close())(t) })
	return w
}

var rent = pay.Order{ID: "rent", Payments: []txbody.Payment{{To: "carol", Amount: 100}}}

func TestReplacementSpendsTheSameCoins(t *testing.T) {
	l := lt.New(t, lt.Config{})
	first := lt.Must(bobsWallet(t, l, "first").Send(t.Context(), rent))(t)
	l.Land(l.Pay("alice", "bob", 100, "a coin that fits better"))
	second := lt.Must(bobsWallet(t, l, "second").Send(t.Context(), rent))(t)
	before, after := lt.Must(txbody.Parse(first.Body))(t).Inputs, lt.Must(txbody.Parse(second.Body))(t).Inputs
	if second.Resumed || !slices.Equal(before, after) {
		t.Errorf("resumed: %v; the first spends %v, and the second %v", second.Resumed, before, after)
	}
}

// A hook is a log that does something at its first line.
type hook struct{ do func() }

func (h *hook) Write(line []byte) (int, error) {
	if do := h.do; do != nil {
		h.do = nil
		do()
	}
	return len(line), nil
}

func TestSecondSendWaitsForTheFirst(t *testing.T) {
	l := lt.New(t, lt.Config{})
	first, second := bobsWallet(t, l, "first"), bobsWallet(t, l, "second")
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	var said strings.Builder
	second.Console.Log = io.MultiWriter(&said, &hook{giveUp})

	// At its preview the first has picked its coins, and written nothing.
	var err error
	first.Console.Log = &hook{func() { _, err = second.Send(ctx, rent) }}
	lt.Must(first.Send(t.Context(), rent))(t)
	if !errors.Is(err, context.Canceled) || !strings.HasPrefix(said.String(), "Waiting for another payment") {
		t.Errorf("the second says %q, and ends with %v", &said, err)
	}
}

// snapshot returns the content of each file of a wallet's journal.
func snapshot(t *testing.T, w *Wallet) map[string]string {
	files := map[string]string{}
	for _, path := range lt.Must(filepath.Glob(filepath.Join(w.Ledger.Clone.CommonDir, "gitcoin", "s*", "*")))(t) {
		files[path] = string(lt.Must(os.ReadFile(path))(t))
	}
	return files
}

func TestReadingLeavesTheJournalAsItIs(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	t.Chdir(t.TempDir())
	sent := lt.Must(bobsWallet(t, l, "").Send(t.Context(), rent))(t)

	// The slip turns up in the inbox, and the journal has it as a file.
	w := bobsWallet(t, l, "")
	c := w.Ledger.Clone
	lt.Must(c.PutInbox(t.Context(), "", sent.ID, sent.Body, object.ID{}, c.LocalAuthor(t.Context(), "bob")))(t)
	before := snapshot(t, w)
	if open := lt.Must(w.Proposals(t.Context(), false))(t); len(open) != 1 || open[0].Origin != proposal.Inbox {
		t.Fatalf("the open proposals are %v", open)
	}
	lt.Must(w.Pending.Find(t.Context(), pending.Target{File: sent.File}))(t)
	lt.Must(w.Coins.Purse(t.Context()))(t)
	lt.Must(w.Send(t.Context(), pay.Order{Payments: rent.Payments, DryRun: true}))(t)
	if len(before) != 2 || !maps.Equal(before, snapshot(t, w)) {
		t.Errorf("the journal was %v, and is %v", before, snapshot(t, w))
	}
}

func TestAShallowCloneJudgesItsOwnSlips(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	l.Land(l.PaySlip("alice", "carol", 1, ""))
	l.Land(l.PaySlip("alice", "carol", 2, ""))
	l.Save()
	shallow := *l
	shallow.Dir = t.TempDir()
	lt.Must(l.Repo.Git(t.Context(), "clone", "--quiet", "--depth=1", "--no-local", l.Dir, shallow.Dir))(t)
	lt.Must(l.Repo.Git(t.Context(), "-C", shallow.Dir, "remote", "remove", "origin"))(t)
	t.Chdir(t.TempDir())
	for _, id := range []string{"first", "second"} {
		r := lt.Must(bobsWallet(t, &shallow, "").Send(t.Context(), pay.Order{ID: id, Payments: rent.Payments}))(t)
		if r.Waiting == "" {
			t.Errorf("the %s waits for nothing", id)
		}
	}
}

func TestTheRouteIsChosenFromThePolicyAndTheOptions(t *testing.T) {
	for name, c := range map[string]struct {
		policy  func(*ledger.Policy)
		options Options
		origin  proposal.Origin
		refusal string
	}{
		"no slips":    {origin: proposal.PullRequest},
		"offline":     {policy: lt.Slips, origin: proposal.File},
		"--pr":        {policy: lt.Slips, options: Options{PullRequest: true}, origin: proposal.PullRequest},
		"--stage":     {policy: lt.Slips, options: Options{Stage: true}, origin: proposal.PullRequest},
		"--out":       {options: Options{Out: "a.slip"}, refusal: "policy takes none"},
		"--branch":    {policy: lt.NoForge, options: Options{Branch: "b"}, refusal: "takes no pull request"},
		"--fund":      {options: Options{Fund: "fund/a"}, refusal: "a fund needs slips"},
		"--fund --pr": {policy: lt.Slips, options: Options{Fund: "fund/a", PullRequest: true}, refusal: "never by"},
	} {
		c.options.Dir = lt.New(t, lt.Config{Policy: c.policy}).Save()
		c.options.Log = io.Discard
		w := lt.Must(Open(t.Context(), c.options))(t)
		chosen, err := w.Routes.Chosen()
		if err == nil && chosen.Origin() != c.origin {
			t.Errorf("%s: it takes the route %q", name, chosen.Origin())
		}
		if err != nil && (c.refusal == "" || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s: %v", name, err)
		}
		lt.Must(0, w.Close())(t)
	}
}

func TestAForgedSlipInTheInboxDoesNotStandForAnID(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.NoForge(p); lt.Rules2(p) }})
	t.Chdir(t.TempDir())
	w := bobsWallet(t, l, "")
	id := txbody.DerivePaymentID(txbody.FromPayer, rent.ID, 0)
	content := draft.PaySlip("bob", "bob", id, []txbody.Payment{{To: "alice", Amount: 1}})
	forged := lt.Must(draft.Slip(w.Ledger.State, w.Ledger.Chain.Tip(), w.Ledger.Now(), content))(t)
	lt.Must(0, forged.Sign(lt.Key("alice")))(t)
	c := w.Ledger.Clone
	author := c.LocalAuthor(t.Context(), "alice")
	lt.Must(c.PutInbox(t.Context(), "", ledger.SlipID(forged), forged.String(), object.ID{}, author))(t)

	if r := lt.Must(w.Send(t.Context(), rent))(t); r.Resumed || r.PaymentID != id {
		t.Errorf("the result is %+v", r)
	}
}

func TestACorrectionExpiresAfterWhatItReplaces(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.NoForge(p); lt.Rules2(p) }})
	t.Chdir(t.TempDir())
	w := bobsWallet(t, l, "")
	// Another machine, whose clock is a day ahead, has signed the first.
	content := draft.PaySlip("bob", "bob", txbody.PaymentID{1}, []txbody.Payment{{To: "carol", Amount: 1}})
	first := lt.Must(draft.Slip(w.Ledger.State, w.Ledger.Chain.Tip(), w.Ledger.Now().AddDate(0, 0, 1), content))(t)
	lt.Must(0, first.Sign(lt.Key("bob")))(t)
	lt.Must(0, os.WriteFile("first.slip", []byte(first.String()), 0o600))(t)

	order := pay.Order{Payments: rent.Payments}
	order.Replace = lt.Must(w.FindPayment(t.Context(), pending.Target{File: "first.slip"}))(t)
	second := lt.Must(ledger.ReadSlip(lt.Must(w.Send(t.Context(), order))(t).Body))(t)
	if second.PaymentID != first.PaymentID || !second.Expires.After(first.Expires) {
		t.Errorf("the first is\n%s\nand the second\n%s", first, second)
	}
}

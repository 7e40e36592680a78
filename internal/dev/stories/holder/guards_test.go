package holder_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// wallet opens someone's wallet in this process.
func (w *world) wallet(login string) *wallet.Wallet {
	clone, env := w.machine(login)
	for _, variable := range append(env, "GITHUB_API_URL=", "GITHUB_SERVER_URL=") {
		name, value, _ := strings.Cut(variable, "=")
		w.t.Setenv(name, value)
	}
	p := terminal.NewPrompt(strings.NewReader(""), io.Discard)
	p.Yes = true
	opened := ledgertest.Must(wallet.Open(w.t.Context(), wallet.Options{Dir: clone, Prompt: p, Log: io.Discard}))(w.t)
	w.t.Cleanup(func() { w.check(opened.Close()) })
	return opened
}

func TestPayoutIsRefusedByAnotherLedger(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	alice := w.wallet("alice")
	r := ledgertest.Must(alice.Send(t.Context(), pay.Order{Payments: []txbody.Payment{{To: "bob", Amount: 1}, {To: "carol", Amount: 2}}}))(t)

	// The same founders with the same keys have the very same coins there.
	twin := ledgertest.New(t, ledgertest.Config{})
	var edits []object.Edit
	for _, c := range ledgertest.Must(alice.Ledger.Chain.Proposal(r.Commit))(t).Changes {
		edit := object.Edit{Path: c.Path}
		if c.New.Exists() {
			edit.Data = ledgertest.Must(alice.Ledger.Clone.Blob(c.New.ID, 4096))(t)
		}
		edits = append(edits, edit)
	}
	_, err := twin.Chain.Judge(twin.State(), twin.Commit(edits, r.Body), ledgertest.Account("alice"), r.Body)
	if refusal := ledger.AsRefusal(err); refusal == nil || refusal.Rule != ledger.RuleLedgerID {
		t.Errorf("the twin says %v", err)
	}
}

func TestOwnVoteIsForWhatWasConfirmed(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	bob := w.wallet("bob")
	member := ledgertest.Must(w.people.Member("bob"))(t)
	other := ledgertest.Must(w.people.Commit(member, ledgertest.Must(w.people.Transfer(member, txbody.Payment{To: "carol", Amount: 999}))(t)))(t)
	body := ledgertest.Must(w.people.Repo.Commit(other))(t).Message
	w.check(w.people.Repo.Flush())

	// Between its opening and its approval, the pull request becomes another valid one.
	var swapped atomic.Bool
	faults.OnRequest(w.forge, func(r local.Request) *faults.Fault {
		if r.Operation == "pulls/get" && !swapped.Swap(true) {
			pull, err := member.Client.Pull(t.Context(), 1)
			if err == nil {
				err = errors.Join(w.forge.UpdateRef(member.Token, pull.HeadRepo, "refs/heads/"+pull.HeadBranch, pull.Head, other.String()),
					member.Client.EditPull(t.Context(), 1, pull.Title, body))
			}
			if err != nil {
				t.Error(err)
			}
		}
		return nil
	})
	_, err := bob.Send(t.Context(), pay.Order{Payments: []txbody.Payment{{To: "carol", Amount: 1}}})
	if comments := ledgertest.Must(member.Client.Comments(t.Context(), 1))(t); len(comments) != 0 || err == nil || !strings.Contains(err.Error(), "no longer what you confirmed") {
		t.Errorf("%v, with the comments %v", err, comments)
	}
}

func TestDamagedJournalStopsAPayment(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	order := pay.Order{Payments: []txbody.Payment{{To: "carol", Amount: 1}}}
	bob := w.wallet("bob")
	ledgertest.Must(bob.Send(t.Context(), order))(t)
	w.check(w.runner.Drain(t.Context()))
	entries := ledgertest.Must(filepath.Glob(filepath.Join(bob.Ledger.Clone.CommonDir, "gitcoin", "sending", "*")))(t)
	w.check(os.WriteFile(entries[0], nil, 0o644))
	if _, err := w.wallet("bob").Send(t.Context(), order); err == nil || !strings.Contains(err.Error(), "an earlier run") {
		t.Errorf("a second run says %v", err)
	}
}

func TestTokenStaysAtHome(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	dir := w.wallet("bob").Ledger.Clone.Dir
	w.check(os.WriteFile(filepath.Join(dir, "GH_TOKEN.txt"), []byte(os.Getenv("GH_TOKEN")), 0o600))
	t.Setenv("GH_HOST", "")
	var requests atomic.Int32
	faults.OnRequest(w.forge, func(r local.Request) *faults.Fault {
		if requests.Add(1); r.User.ID != 0 {
			t.Errorf("%s carried the token for github.com", r.Operation)
		}
		return nil
	})
	p := terminal.NewPrompt(strings.NewReader("y\n"), io.Discard)
	bob := ledgertest.Must(wallet.Open(t.Context(), wallet.Options{Dir: dir, Prompt: p, Log: io.Discard}))(t)
	defer bob.Close()
	if _, err := bob.Send(t.Context(), pay.Order{Payments: []txbody.Payment{{To: "carol", Amount: 1}}}); err == nil || !strings.Contains(err.Error(), "git push") || requests.Load() == 0 {
		t.Errorf("after %d requests: %v", requests.Load(), err)
	}
}

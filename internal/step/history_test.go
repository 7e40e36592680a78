package step_test

import (
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func (w *world) settlePayment() {
	w.t.Helper()
	p := w.pay("bob", "carol", 1)
	w.approve("bob", p)
	w.run()
	w.want(p, "merged")
}

func (w *world) moveMainTo(commit string) {
	w.t.Helper()
	w.ok(w.Repo.Flush())
	w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, "refs/heads/main", lt.Must(w.Chain())(w.t).Tip().String(), commit))
}

func (w *world) passWorkflowChange(p proposal.Proposal) {
	w.t.Helper()
	w.approve("bob", p)
	w.run()
	w.want(p, passed+" success")
}

func TestInnocentMaintainersLoseNoTransfer(t *testing.T) {
	readme := []object.Edit{{Path: "README.md", Data: []byte("Welcome")}}
	for name, act := range map[string]func(*world){
		"commit, pull and push": func(w *world) {
			w.letFounderPush()
			own := lt.Must(lt.Must(w.Chain())(w.t).Propose(readme, w.Author(w.Founder), "README"))(w.t)
			w.settlePayment()
			main := lt.Must(w.Chain())(w.t)
			tree := lt.Must(w.Repo.Edit(main.Tree(), readme))(w.t)
			w.moveMainTo(lt.Must(w.Repo.WriteCommit(tree, []object.ID{own, main.Tip()}, w.Author(w.Founder), "Merge branch 'main'"))(w.t).String())
		},
		"fast-forward to an updated branch": func(w *world) {
			p := w.change("dave", ".github/workflows/lint.yml", "on: push")
			w.settlePayment()
			w.ok(w.Forge.UpdateBranch(w.who("dave").Token, w.Repository, p.Number))
			w.passWorkflowChange(p)
			w.moveMainTo(w.now(p).Head)
		},
		"merge after a fast clock": func(w *world) {
			w.letFounderPush()
			by := w.Author(w.Founder)
			by.When = by.When.Add(3 * time.Hour)
			w.moveMainTo(lt.Must(lt.Must(w.Chain())(w.t).Propose(readme, by, "README"))(w.t).String())
			w.settlePayment()
			p := w.change("dave", ".github/workflows/lint.yml", "on: push")
			w.passWorkflowChange(p)
			w.ok(w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, local.MergeCommit))
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, community.Config{})
			act(w)
			w.settlePayment()
			transfers := 0
			for _, b := range w.audit() {
				if b.Recorded {
					transfers += len(b.Entries)
				}
			}
			if transfers != 2 {
				t.Errorf("%d transfers are counted, want 2", transfers)
			}
		})
	}
}

func TestARegistrationWithNoBodyMayBeRebased(t *testing.T) {
	w := newWorld(t, community.Config{Policy: byHand})
	keys := lt.Must(lt.Must(w.Chain())(t).State())(t).Keys.With("dave", lt.PublicKey("dave"))
	p := w.open("dave", draft.Draft{Title: "Add my key", Edits: []object.Edit{{Path: ledger.KeysPath, Data: ledger.FormatKeys(keys)}}})
	w.approve("bob", p)
	w.run()
	w.ok(w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, local.Rebase))
	if blocks := w.audit(); len(blocks) != 1 || blocks[0].Entries[0].Kind != ledger.KindRegister {
		t.Errorf("%+v", blocks)
	}
}

func TestAnUpgradeSurvivesUpdateBranch(t *testing.T) {
	w := newWorld(t, community.Config{})
	main := lt.Must(w.Chain())(t)
	state := lt.Must(main.State())(t)
	next := state.Policy
	next.Format = ledger.Format2
	p := w.open("alice", lt.Must(draft.Policy(w.Repo, main.Tree(), state, next))(t))
	w.approve("alice", p)
	for range 2 {
		w.settlePayment()
		w.ok(w.Forge.UpdateBranch(w.Founder.Token, w.Repository, p.Number))
	}
	w.approve("bob", p)
	w.run()
	w.want(p, "merged")
	w.settlePayment()
	if blocks := w.audit(); blocks[len(blocks)-1].Registers.Policy.Format != ledger.Format2 {
		t.Error("the ledger is not upgraded")
	}
}

package step_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var brief = local.Options{Brief: true}

func TestFiftyPayAtOnce(t *testing.T) {
	var holders []string
	for i := range 50 {
		holders = append(holders, fmt.Sprint("user", i))
	}
	w := newWorldWith(t, community.Config{Holders: holders}, brief)
	cost := w.cost(func() {
		var pulls []proposal.Proposal
		for _, login := range holders {
			pulls = append(pulls, w.pay(login, "zed", 1))
		}
		w.run()
		for i, login := range holders {
			w.say(login, pulls[i], "/approve")
		}
		w.run()
	})
	if blocks := w.audit(); len(blocks) != 1 || len(blocks[0].Entries) != 50 || cost.Requests > 12*50 || w.pages != 1 {
		t.Errorf("%d blocks, %d requests, %d builds of the site", len(blocks), cost.Requests, w.pages)
	}
}

func TestTwentyRegisterAndTenSpendOneCoin(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	var newcomers, spends []proposal.Proposal
	for i := range 20 {
		newcomers = append(newcomers, w.register(fmt.Sprint("user", i)))
	}
	for i := range 10 {
		spends = append(spends, w.pay("bob", "carol", utxo.Amount(1+i)))
	}
	w.run()
	w.approve("bob", slices.Concat(newcomers, spends)...)
	w.run()
	for _, p := range append(newcomers, spends[0]) {
		w.want(p, "merged")
	}
	for _, p := range spends[1:] {
		if w.want(p, refused); len(w.said(p, fmt.Sprintf("by pull request #%d ", spends[0].Number))) != 1 {
			t.Errorf("#%d: %q", p.Number, w.said(p, ""))
		}
	}
	if blocks := w.audit(); len(blocks) != 1 || blocks[0].Registers.Accounts.Len() != 23 {
		t.Errorf("%d blocks", len(blocks))
	}
}

func TestWithoutPullRequestTarget(t *testing.T) {
	w := newWorld(t, community.Config{BlockTarget: true})
	w.runner.Direct = false
	signed, plain, silent := w.pay("bob", "carol", 1), w.pay("carol", "bob", 1), w.pay("alice", "bob", 1)
	w.run()
	w.want(signed, "open")
	w.approve("bob", signed)
	w.say("carol", plain, "/approve")
	w.run()
	w.want(signed, "merged")
	w.want(silent, waiting)
	if w.want(plain, waiting); len(w.said(plain, "approve again")) != 1 {
		t.Errorf("%q", w.said(plain, ""))
	}
	w.say("carol", plain, "/approve")
	w.run()
	w.want(plain, "merged")
	w.audit()
}

func TestOneEventSettlesAll(t *testing.T) {
	w := newWorld(t, community.Config{})
	var pulls []proposal.Proposal
	for _, login := range []string{"alice", "bob", "carol"} {
		pulls = append(pulls, w.pay(login, "zed", 1))
		w.Forge.Events()
		w.approve(login, pulls[len(pulls)-1])
	}
	w.run()
	for _, p := range pulls {
		w.want(p, "merged")
	}
}

func TestAQuietLedgerWakesUp(t *testing.T) {
	for state, want := range map[forge.WorkflowState]string{forge.WorkflowDisabledIdle: "merged", forge.WorkflowDisabled: passed} {
		w := newWorld(t, community.Config{})
		w.ok(w.Forge.SetWorkflowState(w.Repository, step.WorkflowSettle, state))
		p := w.pay("bob", "carol", 1)
		w.approve("bob", p)
		if err := w.runner.Drain(ctx); (err == nil) != (want == "merged") {
			t.Errorf("%s: %v", state, err)
		}
		w.want(p, want)
	}
}

func TestAnUnclearPushLandsOnce(t *testing.T) {
	for _, direct := range []bool{true, false} {
		w := newWorld(t, community.Config{})
		w.runner.Direct = direct
		p := w.pay("bob", "carol", 1)
		w.approve("bob", p)
		w.once(pushToMain, func() *faults.Fault { return &faults.Fault{Status: 502, After: true} })
		w.ok(w.sweep(step.WorkflowSettle))
		if w.want(p, "merged"); len(w.audit()) != 1 || w.pages != 1 {
			t.Errorf("%d blocks, %d builds of the site", len(w.audit()), w.pages)
		}
	}
}

func TestMainMovesUnderABlock(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.runner.Direct = false
	rival, p := w.pay("bob", "alice", 2), w.pay("bob", "carol", 1)
	w.approve("bob", p)
	w.once(pushToMain, func() *faults.Fault {
		w.approve("bob", rival)
		w.ok(w.sweep(step.WorkflowSettle))
		return nil
	})
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(rival, "merged")
	if w.want(p, refused); len(w.audit()) != 1 {
		t.Errorf("%d blocks", len(w.audit()))
	}
}

func TestTheSiteIsBuiltAfterACrash(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.approve("bob", w.pay("bob", "carol", 1))
	faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
		if r.Operation == "actions/create-workflow-dispatch" {
			return &faults.Fault{Status: 500}
		}
		return nil
	})
	if w.sweep(step.WorkflowSettle) == nil || len(w.audit()) != 1 || w.pages != 0 {
		t.Fatal("the block should land, and the dispatch fail")
	}
	faults.OnRequest(w.Forge, nil)
	for range 2 {
		if w.ok(w.sweep(step.WorkflowSettle)); w.pages != 1 {
			t.Errorf("%d builds of the site", w.pages)
		}
	}
}

func TestWhatTheForgeRefusesHoldsUpNoOther(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	var pulls []proposal.Proposal
	for i := range 9 {
		pulls = append(pulls, w.register(fmt.Sprint("user", i)))
		for _, voter := range []string{"alice", "bob", "carol"} {
			w.approve(voter, pulls[i])
		}
	}
	bad := pulls[2]
	w.Forge.OnPush(func(p local.Push) error {
		if slices.Contains(p.Commits, bad.Head) {
			return errors.New("push protection found a secret")
		}
		return nil
	})
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "found a secret") {
		t.Errorf("the run ends with %v", err)
	}
	for _, p := range slices.Delete(slices.Clone(pulls), 2, 3) {
		w.want(p, "merged")
	}
	if len(w.said(bad, "found a secret")) != 1 || !slices.Contains(w.now(bad).Labels, step.LabelValid) {
		t.Errorf("%q", w.said(bad, ""))
	}
	w.Forge.OnPush(nil)
	w.approve("user0", bad)
	w.run()
	w.want(bad, "merged")
	w.audit()
}

func TestEachKindLands(t *testing.T) {
	w := newWorld(t, community.Config{})
	main := lt.Must(w.Chain())(t)
	state := lt.Must(main.State())(t)
	next := state.Policy
	next.Format, next.TransferApproval, next.SignedVotes = 2, ledger.ByCommittee, true
	rotation := w.open("bob", lt.Must(draft.Rotate(state, main.Tip(), "bob", lt.PublicKey("bob 2"), lt.Key("bob")))(t))
	recovery := w.open("carol", lt.Must(draft.Recover(state, "carol", lt.PublicKey("carol 2")))(t))
	first, second := w.change("dave", "README.md", "one"), w.change("dave", "README.md", "two")
	policy := w.open("alice", lt.Must(draft.Policy(w.Repo, main.Tree(), state, next))(t))
	w.run()
	if len(w.said(policy, "| `signed_votes` | `false` | `true` |")) != 1 || len(w.said(recovery, "The old key did not sign")) != 1 {
		t.Errorf("%q", w.said(policy, ""))
	}
	w.approve("alice", rotation, recovery, first, second, policy)
	w.run()
	w.want(first, "merged")
	w.want(second, refused)
	for _, p := range []proposal.Proposal{rotation, recovery, policy} {
		w.want(p, waiting)
		w.say("bob", p, "/approve")
	}
	w.run()
	w.who("bob").Key, w.who("carol").Key = lt.Key("bob 2"), lt.Key("carol 2")
	p := w.pay("bob", "carol", 1)
	w.approve("bob", p)
	w.say("alice", p, "/approve")
	w.run()
	w.want(p, waiting)
	w.approve("carol", p)
	w.run()
	var got []string
	for _, b := range w.audit() {
		got = append(got, fmt.Sprint(b.Entries[0].Kind, len(b.Entries)))
	}
	if want := "[change1 rotate2 policy1 transfer1]"; strings.ReplaceAll(fmt.Sprint(got), " ", "") != strings.ReplaceAll(want, " ", "") {
		t.Errorf("blocks %s, want %s", got, want)
	}
}

func TestAMaintainerMergesWorkflowsAlone(t *testing.T) {
	w := newWorld(t, community.Config{})
	merge := func(p proposal.Proposal) error {
		return w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, local.MergeCommit)
	}
	p, transfer := w.change("bob", ".github/workflows/a.yml", "x"), w.pay("bob", "carol", 1)
	w.approve("bob", p)
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(p, passed+" success")
	w.say("bob", p, "/approve cancel")
	w.run()
	w.want(p, waiting+" pending")
	w.approve("bob", p)
	w.run()
	w.ok(merge(p))

	w.ok(w.Forge.UpdateBranch(w.who("bob").Token, w.Repository, transfer.Number))
	w.approve("bob", transfer)
	for _, e := range w.Forge.Events() {
		w.ok(w.runner.Run(ctx, e))
	}
	if w.want(transfer, passed); merge(transfer) == nil {
		t.Error("the merge button took a transfer")
	}
	w.run()
	if w.want(transfer, "merged"); len(w.audit()) != 2 || strings.Contains(w.log.String(), "not kept") {
		t.Error(&w.log)
	}
}

func TestARenamedAccountKeepsItsCoinsAndVote(t *testing.T) {
	w := newWorld(t, community.Config{})
	bob := w.who("bob")
	w.ok(w.Forge.RenameUser("bob", "robert"))
	bob.Login = "robert"
	impostor := lt.Must(w.Newcomer("bob"))(t) // who even has bob's key
	theft, newcomer := lt.Must(w.Pay(ctx, impostor, "eve", 1000, ""))(t), w.register("dave")
	w.run()
	w.ok(w.Approve(ctx, impostor, newcomer.Number))
	w.run()
	w.want(theft, refused)
	w.want(newcomer, waiting)
	own := w.pay("bob", "carol", 1)
	w.run()
	w.say("bob", own, "/approve")
	w.say("bob", newcomer, "/approve")
	w.run()
	w.want(newcomer, "merged")
	if w.want(own, "merged"); len(w.said(own, "@robert")) != 1 || len(w.audit()) != 1 {
		t.Errorf("%q", w.said(own, ""))
	}
}

func TestThreeHundredOpen(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	for i := range 100 {
		w.change(fmt.Sprint("stranger", i), "a", "x")
		w.change("spammer", "utxo/a.json", fmt.Sprint(i))
		w.change("carol", "b", fmt.Sprint(i))
	}
	newcomer, p := w.register("dave"), w.pay("bob", "carol", 1)
	w.approve("bob", newcomer, p)
	// One event, and no schedule after it. The forge would refuse request 1,001.
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(newcomer, "merged")
	if w.want(p, "merged"); w.audit()[0].Time.Sub(lt.Start) > time.Minute {
		t.Errorf("the holder waited until %s", w.audit()[0].Time)
	}
	for _, p := range lt.Must(w.Founder.Client.OpenPulls(ctx))(t) {
		if len(p.Labels) != 1 {
			t.Fatalf("#%d was never judged", p.Number)
		}
	}
	t.Logf("all were judged after %s and %d sweeps", w.Forge.Now().Sub(lt.Start), strings.Count(w.log.String(), "another sweep starts"))
	// Each is read once more, since showing its verdict has changed it.
	w.ok(w.sweep(step.WorkflowSettle))
	if cost := w.cost(func() { w.ok(w.sweep(step.WorkflowSettle)) }); cost != (local.Usage{Requests: 3}) {
		t.Errorf("an idle sweep costs %+v", cost)
	}
}

func TestAFloodOfEventsLeavesRoomForABlock(t *testing.T) {
	w := newWorldWith(t, community.Config{}, local.Options{Brief: true, JobRequestsPerHour: 650})
	for i := range 150 {
		w.change("spammer", "utxo/a.json", fmt.Sprint(i))
	}
	p := w.pay("bob", "carol", 1)
	w.approve("bob", p)
	w.run()
	if w.want(p, "merged"); w.audit()[0].Time.Sub(lt.Start) > time.Minute {
		t.Errorf("it had to wait until %s", w.audit()[0].Time)
	}
}

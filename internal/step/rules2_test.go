package step_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const day = 24 * time.Hour

// underRules2 has alice as its council, a fund that any two sign for, and returns after 30 days.
func underRules2(p *ledger.Policy) {
	lt.Rules2(p)
	p.Symbol = "pts"
	p.UnclaimedDays = 30
	p.Council = []string{"alice"}
	p.Funds = []ledger.Fund{{Name: "pot", Signers: []string{"alice", "bob", "carol"}, Threshold: 2}}
}

func rules2World(t *testing.T) *world {
	w := newWorldWith(t, community.Config{Policy: underRules2}, brief)
	w.runner.Site = site
	return w
}

func (w *world) sign(content txbody.Slip) *txbody.Slip {
	return lt.Must(w.Sign(w.who(content.From), content))(w.t)
}

func (w *world) postSlip(content txbody.Slip) proposal.Proposal {
	return w.post(content.From, w.sign(content).String())
}

func payByID(author, payer, id, to string, amount utxo.Amount) txbody.Slip {
	return draft.PaySlip(author, payer, lt.ID(id), []txbody.Payment{{To: to, Amount: amount, Memo: "the " + id}})
}

func (w *world) payID(from, to string, amount utxo.Amount, id string) proposal.Proposal {
	return w.postSlip(payByID(from, from, id, to, amount))
}

func (w *world) void(from, id string) proposal.Proposal {
	return w.postSlip(draft.VoidSlip(from, from, lt.ID(id)))
}

// openBounty posts a bounty for a week, and returns its account.
func (w *world) openBounty(from, arbiter, subject string, pledge utxo.Amount) (string, proposal.Proposal) {
	terms := txbody.BountyTerms{Subject: subject, Arbiter: arbiter, Deadline: w.Forge.Now().Add(7 * day)}
	slip := w.sign(draft.BountySlip(from, from, lt.ID(subject), terms, pledge))
	return slip.OpenedBounty(), w.post(from, slip.String())
}

func (w *world) wantBalance(owner string, want utxo.Amount) {
	w.t.Helper()
	var got utxo.Amount
	for _, coin := range lt.Must(lt.Must(w.Chain())(w.t).CoinsOf(owner))(w.t) {
		got += coin.Amount
	}
	if got != want {
		w.t.Errorf("%s has %d, want %d\n%s", owner, got, want, &w.log)
	}
}

var wordsOfRules1 = regexp.MustCompile(`(?i)\b(coins?|changed?|GTC)\b`)

// wantPlainWords requires that the bot has spoken on each proposal, and as rules 2 asks.
func (w *world) wantPlainWords(proposals ...proposal.Proposal) {
	w.t.Helper()
	for _, p := range proposals {
		said := strings.Join(w.said(p, ""), "\n")
		if said == "" || wordsOfRules1.MatchString(strings.ReplaceAll(said, site, "")) {
			w.t.Errorf("#%d is told:\n%s", p.Number, said)
		}
		w.t.Log(said)
	}
}

// notices returns the issues in which the bot tells of returns.
func (w *world) notices() []forge.Issue {
	return lt.Must(w.Founder.Client.IssuesBy(ctx, forge.GitHub.Bot.Login))(w.t)
}

// A pickyRemote refuses some pushes to main.
type pickyRemote struct {
	step.Remote
	refuses func(block object.ID) error
}

func (r pickyRemote) Push(ctx context.Context, ref string, old, next object.ID) error {
	if ref == "refs/heads/main" {
		if err := r.refuses(next); err != nil {
			return err
		}
	}
	return r.Remote.Push(ctx, ref, old, next)
}

// refuseBlocks has main refuse the blocks whose commit messages match, in some words.
func (w *world) refuseBlocks(match func(message string) bool, words string) {
	w.runner.Before = func(s *step.Step) {
		s.Log = &w.log
		s.Remote = pickyRemote{s.Remote, func(block object.ID) error {
			if match(lt.Must(s.Repo.Commit(block))(w.t).Message) {
				return fmt.Errorf("%w: %s", gitdb.ErrRejected, words)
			}
			return nil
		}}
	}
}

func TestEachStateOfAPaymentGetsItsAnswer(t *testing.T) {
	w := rules2World(t)
	stale := w.sign(payByID("bob", "bob", "stale", "carol", 1))
	w.Forge.Advance(3 * day)
	old := w.payID("bob", "carol", 50, "rent")
	w.Forge.Advance(time.Second)
	corrected := w.payID("bob", "carol", 5, "rent")
	copied := w.post("bob", corrected.Body)
	cancelled := w.payID("bob", "carol", 7, "oops")
	void := w.void("bob", "oops")
	short := w.payID("bob", "carol", 1200, "car")
	expired := w.post("bob", stale.String())
	w.run()
	resigned := w.payID("bob", "carol", 5, "rent")
	late := w.void("bob", "rent")
	w.run()

	w.wantFate(old, "not_planned; Replaced")
	w.wantFate(corrected, receipted)
	w.wantLast(corrected, "- @carol: **5 `pts`**, for `the rent`")
	w.wantFate(copied, "not_planned; Paid already")
	w.wantLast(copied, fmt.Sprint("as #", corrected.Number), "!@carol")
	w.wantFate(resigned, "not_planned; Paid already")
	w.wantFate(cancelled, "not_planned; Cancelled")
	w.wantFate(void, receipted)
	w.wantFate(short, refusedAs("balance"))
	w.wantLast(short, "205 short", "the car", site+"#/wallet", "!gitcoin ")
	w.wantFate(expired, "not_planned; Expired")
	w.wantLast(late, "has landed already")
	w.wantPlainWords(old, corrected, copied, resigned, cancelled, void, short, expired, late)
	w.wantBalance("carol", 1005)
}

func TestACorrectionThatItsBlockFundsWins(t *testing.T) {
	w := rules2World(t)
	w.payID("bob", "carol", 5, "rent")
	w.Forge.Advance(time.Second)
	w.payID("bob", "carol", 1500, "rent")
	w.payID("alice", "bob", 500, "loan")
	w.run()
	w.wantBlocks("[[3 2]]")
}

func TestAShortPaymentIsNotRefusedWhileItsFundingIsHeldUp(t *testing.T) {
	w := rules2World(t)
	short := w.payID("bob", "carol", 1500, "rent")
	w.payID("alice", "bob", 500, "loan")
	lifted := false
	w.refuseBlocks(func(string) bool { return !lifted }, "GH006: Protected branch update failed")
	if err := w.sweep(step.WorkflowSettle); err == nil {
		t.Fatal("a block has landed")
	}
	w.wantFate(short, "open")
	lifted = true
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantFate(short, receipted)
}

func TestWhatArrivesBeforeThePushStillGoesFirst(t *testing.T) {
	for name, c := range map[string]struct {
		arrive func(*world)
		want   utxo.Amount
	}{
		"a void":       {func(w *world) { w.void("bob", "rent") }, 1000},
		"a correction": {func(w *world) { w.payID("bob", "carol", 5, "rent") }, 1005},
		"a stranger's void": {func(w *world) {
			w.post("mallory", w.sign(draft.VoidSlip("bob", "bob", lt.ID("rent"))).String())
		}, 1050},
	} {
		t.Run(name, func(t *testing.T) {
			w := rules2World(t)
			w.payID("bob", "carol", 50, "rent")
			w.once(operation("repos/create-commit-status"), func() *faults.Fault {
				c.arrive(w)
				return nil
			})
			w.run()
			w.wantBalance("carol", c.want)
		})
	}
}

func TestAFundsVoidWinsThoughItsAuthorHasCostABlock(t *testing.T) {
	w := rules2World(t)
	w.payID("alice", "fund/pot", 100, "grant")
	w.run()
	void := w.postSlip(draft.VoidSlip("bob", "fund/pot", lt.ID("rent")))
	payment := w.postSlip(payByID("alice", "fund/pot", "rent", w.who("dave").Login, 50))
	w.run()
	w.wantLast(void, "cancels its payment", site+fmt.Sprintf("#/approve?issue=%d&slip=", void.Number), "LEDGER_ID%3A%20test")
	w.wantLast(payment, "`fund/pot` pays **50 `pts`**", "the rent")
	w.wantPlainWords(void, payment)

	withdrawn := w.payID("bob", "carol", 1, "coffee")
	w.approve("carol", void, payment)
	w.once(operation("repos/create-commit-status"), func() *faults.Fault {
		w.ok(w.Close(ctx, w.who("bob"), withdrawn))
		return nil
	})
	w.run()
	w.wantBalance("dave", 0)
	w.wantFate(payment, "not_planned; Valid payment; Cancelled")
}

func TestAPaymentLeavesTheCoinsOfAnOpenPullRequestAlone(t *testing.T) {
	w := rules2World(t)
	pull := w.pay("bob", "carol", 5)
	w.payID("alice", "bob", 20, "gift")
	w.run()
	w.Forge.Advance(time.Hour)
	w.ok(w.sweep(step.WorkflowSettle)) // after which the notes vouch for the pull request
	w.payID("bob", "alice", 10, "tea")
	w.run()
	w.approve("bob", pull)
	w.run()
	w.want(pull, "merged")
	w.wantBalance("bob", 1005)
}

func TestAPayeeWhomNobodyCouldClaimIsRefused(t *testing.T) {
	w := rules2World(t)
	bounty, _ := w.openBounty("alice", "alice", "docs", 10)
	w.run()
	w.ok(w.Forge.RenameUser("carol", "caroline"))
	misspelt := w.payID("bob", "alise", 1, "a")
	renamed := w.payID("bob", "Caroline", 1, "b")
	award := w.postSlip(draft.CloseSlip("alice", "alice", bounty, []txbody.Payment{{To: "nobody", Amount: 1}}))
	holder := w.payID("bob", "carol", 1, "c")
	newcomer := w.payID("bob", w.who("dave").Login, 1, "d")
	w.run()
	for _, p := range []proposal.Proposal{misspelt, renamed, award} {
		w.wantFate(p, refusedAs("unknown-login"))
	}
	w.wantLast(misspelt, "did you mean alice?")
	w.wantLast(renamed, "sign it again for `carol`")
	w.wantLast(holder, "@caroline:")
	due := lt.Must(w.stateAtTip().Escrow("dave"))(t).NextDue()
	w.wantLast(newcomer, "@dave:", "join by **"+notify.When(due), site+"#/join?name=dave", "!No account")
	w.wantPlainWords(misspelt, renamed, award, holder, newcomer)
}

// hiding is a forge on which a profile can be hidden.
type hiding struct{ forge.Forge }

func (h hiding) Traits() forge.Traits {
	traits := h.Forge.Traits()
	traits.HidesProfiles = true
	return traits
}

// silent is a forge that will not say who has a login.
type silent struct{ forge.Forge }

func (silent) Users(context.Context, []forge.User) ([]forge.User, error) {
	return nil, forge.ErrRefused
}

func TestAPayeeWhoCannotBeRuledOutIsPaidWithAWarning(t *testing.T) {
	for name, wrap := range map[string]func(forge.Forge) forge.Forge{
		"hidden":     func(f forge.Forge) forge.Forge { return hiding{f} },
		"unanswered": func(f forge.Forge) forge.Forge { return silent{f} },
	} {
		t.Run(name, func(t *testing.T) {
			w := rules2World(t)
			w.runner.Before = func(s *step.Step) { s.Forge = wrap(s.Forge) }
			p := w.payID("bob", "shy", 1, "a")
			w.run()
			w.wantFate(p, receipted)
			w.wantLast(p, "No account was found for `shy`")
		})
	}
}

func TestAFailedLookUpIsNoVerdict(t *testing.T) {
	w := rules2World(t)
	older := w.payID("bob", "carol", 50, "rent")
	w.Forge.Advance(time.Second)
	corrected := w.payID("bob", w.who("dave").Login, 5, "rent")
	w.payID("alice", "fund/pot", 9, "grant")
	down := true
	faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
		if down && r.Operation == local.OpGraphQL {
			return &faults.Fault{Status: 502}
		}
		return nil
	})
	w.Forge.Events()
	once := local.Event{Name: "schedule", Workflow: step.WorkflowSettle, Repository: w.Repository, Ref: "refs/heads/main"}
	if err := w.runner.Run(ctx, once); err == nil {
		t.Error("the run does not say that it could not judge")
	}
	w.wantBalance("fund/pot", 9)
	w.wantBalance("bob", 1000)
	w.wantFate(older, "open")
	w.wantFate(corrected, "open")
	down = false
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantFate(corrected, receipted)
}

func TestPayingByIDCostsNoMoreRequestsThanATransfer(t *testing.T) {
	// These are the requests of the last release, the deploy's included.
	for slips, limit := range map[int]int{1: 11, 300: 656} {
		w := rules2World(t)
		for i := range slips {
			w.payID("bob", w.who(fmt.Sprint("user", i)).Login, 1, fmt.Sprint(i))
		}
		before := w.Forge.Counts().Jobs.Queries
		cost := w.cost(w.run)
		queries := w.Forge.Counts().Jobs.Queries - before
		t.Logf("%d payments cost %d requests and %d queries", slips, cost.Requests, queries)
		if cost.Requests > limit || queries > 1+slips/50 || len(w.audit()) != 1 {
			t.Errorf("%d payments cost %+v and %d queries", slips, cost, queries)
		}
		if open := lt.Must(w.Founder.Client.OpenIssues(ctx))(t); len(open) > 0 {
			t.Errorf("%d payments have no receipt", len(open))
		}
	}
}

func TestWinnersAndBackersAreToldOnce(t *testing.T) {
	w := rules2World(t)
	bounty, opening := w.openBounty("bob", "fund/pot", "docs @all", 100)
	w.run()
	pledge := w.payID("carol", bounty, 50, "pledge")
	w.run()
	shares := []txbody.Payment{{To: w.who("dave").Login, Amount: 120, Memo: "thanks"}}
	award := w.postSlip(draft.CloseSlip("alice", "fund/pot", bounty, shares))
	w.run()
	w.wantLast(award, "The arbiter `fund/pot` awards", "`docs @all`", "| `dave` | 120 | `thanks` |", "| `carol` | 30 |")
	w.approve("bob", award)
	w.run()
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantFate(award, "completed; Valid award of a bounty; Landed")
	w.wantLast(award, "- @dave: **120 `pts`**, for `thanks`", "join by", "Back to its backers:\n\n- @carol: **30 `pts`**")
	w.wantLast(pledge, site+"#/"+bounty, "`docs @all`", "!join")
	w.wantPlainWords(opening, pledge, award)
}

func TestEverySweepMakesTheReturnsBeforeItsPayments(t *testing.T) {
	w := rules2World(t)
	w.openBounty("bob", "bob", "docs", 1000)
	w.payID("carol", w.who("dave").Login, 40, "hello")
	w.run()
	w.Forge.Advance(8 * day)
	refund := w.payID("bob", "alice", 1000, "all")
	w.run()
	w.wantFate(refund, receipted)

	w.Forge.Advance(30 * day)
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantBalance("carol", 1000)
	w.wantBlocks("[[1 2] [0 3] [0]]") // a return has no number

	notes := lt.Must(w.Forge.Ref(w.Repository, state.NotesRef))(t)
	w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, state.NotesRef, notes, ""))
	w.ok(w.sweep(step.WorkflowSettle))
	notices := w.notices()
	if len(notices) != 2 || notices[1].Open || !strings.Contains(notices[0].Body, "- @bob: **1,000 `pts`**") ||
		!strings.Contains(notices[1].Body, "`dave` did not join in time:\n\n- @carol: **40 `pts`**") {
		t.Errorf("the notices are %+v", notices)
	}
}

func TestARegistrationThatArrivesBeforeThePushKeepsItsPayment(t *testing.T) {
	w := rules2World(t)
	w.payID("carol", w.who("dave").Login, 40, "hello")
	w.run()
	w.Forge.Advance(31 * day)
	w.once(operation("repos/create-commit-status"), func() *faults.Fault {
		w.approve("alice", lt.Must(w.RegisterSlip(ctx, w.who("dave")))(t))
		return nil
	})
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantBalance("dave", 40)
	w.wantBlocks("[[1] [2]]")
}

func TestARefusedBlockOfReturnsHoldsUpNoPayment(t *testing.T) {
	w := rules2World(t)
	w.openBounty("bob", "bob", "docs", 10)
	w.run()
	w.Forge.Advance(8 * day)
	p := w.payID("alice", "carol", 1, "tea")
	w.refuseBlocks(func(message string) bool { return strings.Contains(message, "return") }, "no")
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "the block of returns") {
		t.Errorf("the sweep ends with %v", err)
	}
	w.wantFate(p, receipted)
	w.wantBalance("bob", 990)
}

func TestVotersHearWhatARecoveryAndAnEditDoToAFund(t *testing.T) {
	w := rules2World(t)
	recovery := func(name string) proposal.Proposal {
		w.who(name).Key = lt.Key("new " + name)
		p := w.postSlip(txbody.Slip{Kind: txbody.SlipRecover, From: name, Key: lt.PublicKey("new " + name)})
		w.run()
		return p
	}
	first := recovery("carol")
	w.wantLast(first, "It suspends `carol` as a signer of `fund/pot`", "!freeze")
	w.approve("alice", first)
	w.run()
	edit := lt.Must(w.FundSlip(ctx, w.who("alice"), "pot", 2, "alice", "bob", "carol"))(t)
	w.run()
	w.wantLast(edit, "It confirms the recovered key of `carol`**, `"+lt.PublicKey("new carol").String(), "!It pays")
	w.wantLast(recovery("bob"), "It would freeze `fund/pot`", "!suspends")
}

func TestAVoteThatDoesNotCountGetsItsTrueReasonOnce(t *testing.T) {
	w := rules2World(t)
	signed := func(p proposal.Proposal, number int) string {
		ballot := lt.Must(w.Review(ctx, w.Founder, p.Number))(t).Ballot
		ballot.Pull = number
		return lt.Must(ballot.Sign(w.Founder.Key))(t)
	}
	for i, c := range []struct {
		before, after string
		offset        int
		want          string
	}{
		{"Looks good\n\n", "", 0, "must begin the comment"},
		{"`", "`", 0, "no backticks"},
		{"```\n", "\n```", 0, "no backticks"},
		{"", "", 30, "it was signed for issue"},
		{"", "", 3000, "or for another number"},
		{"Is this right?\n> ", "", 0, ""},
	} {
		p := lt.Must(w.RegisterSlip(ctx, w.who(fmt.Sprint("user", i))))(t)
		w.say("alice", p, c.before+signed(p, p.Number+c.offset)+c.after)
		w.run()
		w.say("bob", p, "Any news?")
		w.run()
		w.wantFate(p, "open; Valid registration")
		told := w.said(p, "does not count")
		if c.want == "" && len(told) > 0 || c.want != "" && (len(told) != 1 || !strings.Contains(told[0], c.want)) {
			t.Errorf("%+v: it is told %q", c, told)
		}
	}
}

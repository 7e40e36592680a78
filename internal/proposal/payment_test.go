package proposal_test

import (
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func statusOf(l *lt.Ledger, p proposal.Proposal) *proposal.Status {
	s := lt.Must(proposal.StatusOf(l.Chain, p, l.Now))(l.T)
	lt.Must(0, s.Count(nil))(l.T)
	return s
}

func TestTheStateOfAPaymentHoldsHoweverOldItIs(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2, Each: 1000})
	open := l.OpenBounty("alice", "alice", "alice", "docs", 10)
	l.Settle(open)
	award := l.CloseBounty("alice", "alice", open.Slip.OpenedBounty(), txbody.Payment{To: "bob", Amount: 10})
	paid := l.PayByID("alice", "bob", 5, "rent")
	void := l.Void("alice", "alice", "oops")
	l.Settle(paid, void, award)
	copied := *paid
	copied.Number += 100

	cases := map[string]struct {
		slip       *lt.Pull
		now, later proposal.PaymentState
	}{
		"paid":          {paid, proposal.PaymentLanded, proposal.PaymentLanded},
		"a copy":        {&copied, proposal.PaymentLanded, proposal.PaymentLanded},
		"the void":      {void, proposal.PaymentLanded, proposal.PaymentLanded},
		"the award":     {award, proposal.PaymentLanded, proposal.PaymentLanded},
		"corrected":     {l.PayByID("alice", "bob", 50, "rent"), proposal.PaymentReplaced, proposal.PaymentReplaced},
		"cancelled":     {l.PayByID("alice", "bob", 5, "oops"), proposal.PaymentCancelled, proposal.PaymentCancelled},
		"a late void":   {l.Void("alice", "alice", "rent"), proposal.PaymentRefused, proposal.PaymentRefused},
		"another payer": {l.PayByID("bob", "alice", 5, "rent"), proposal.PaymentPending, proposal.PaymentExpired},
		"short":         {l.PayByID("alice", "bob", 5000, "car"), proposal.PaymentRefused, proposal.PaymentExpired},
	}
	for name, c := range cases {
		issue := posted(l, c.slip)
		file := proposal.FromSlip(proposal.File, c.slip.Slip, forge.User(c.slip.Author))
		for _, p := range []proposal.Proposal{issue, file} {
			for at, want := range map[time.Time]proposal.PaymentState{l.Now: c.now, l.Now.AddDate(3, 0, 0): c.later} {
				s := lt.Must(proposal.StatusOf(l.Chain, p, at))(t)
				if got := s.PaymentState(at); got != want {
					t.Errorf("%s, as %s at %s: it is %s, want %s (%v)", name, p.Origin, at, got, want, s.Refusal)
				}
			}
		}
	}

	late := statusOf(l, posted(l, cases["a late void"].slip))
	if !late.TooLate() || !strings.Contains(late.Refusal.Message, "has landed already") {
		t.Errorf("a late void is told: %v", late.Refusal)
	}
	if s := statusOf(l, posted(l, &copied)); s.Landed || !s.Repeated() {
		t.Errorf("a second issue with the slip has the status %+v", s)
	}
}

func TestALandedFileCostsNoWalkOfTheHistory(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
	paid := l.PayByID("alice", "bob", 5, "rent")
	l.Settle(paid)
	s := statusOf(l, proposal.FromSlip(proposal.File, paid.Slip, forge.User{}))
	if !s.Landed || !s.Block.IsZero() {
		t.Fatalf("it has landed: %v, in %s", s.Landed, s.Block)
	}
	if err := s.FindBlock(l.Chain, l.Now); err != nil || s.Block != l.Tip() {
		t.Errorf("its block is %s, with the error %v", s.Block, err)
	}
}

func TestAnotherLedgersPaymentIsNotTakenForAVersion(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
	l.Settle(l.PayByID("alice", "bob", 5, "rent"))
	foreign := *l.PayByID("alice", "bob", 5, "rent").Slip
	foreign.LedgerID = strings.Repeat("a", len(foreign.LedgerID))
	s := statusOf(l, proposal.FromSlip(proposal.File, &foreign, forge.User{}))
	if s.Refusal == nil || s.Refusal.Rule != ledger.RuleLedgerID {
		t.Errorf("its refusal is %v", s.Refusal)
	}
}

func TestFindRivalsAgreesWithTheBlock(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2, Each: 1000})
	first := l.PayByID("alice", "bob", 50, "rent")
	l.Now = l.Now.Add(time.Minute)
	second := l.PayByID("alice", "bob", 5, "rent")
	l.Now = l.Now.Add(time.Minute)
	short := l.PayByID("alice", "bob", 5000, "rent")
	void := l.Void("alice", "alice", "oops")
	slips := []*lt.Pull{second, first, short, void, l.PayByID("alice", "bob", 1, "oops")}
	before := []proposal.PaymentState{"pending", "replaced", "refused", "pending", "cancelled"}
	after := []proposal.PaymentState{"landed", "replaced", "replaced", "landed", "cancelled"}

	for _, want := range [][]proposal.PaymentState{before, after} {
		var statuses []*proposal.Status
		for _, slip := range slips {
			statuses = append(statuses, statusOf(l, posted(l, slip)))
		}
		proposal.FindRivals(statuses, l.Now)
		for i, s := range statuses {
			if got := s.PaymentState(l.Now); got != want[i] {
				t.Errorf("slip %d is %s, want %s", i, got, want[i])
			}
		}
		l.Settle(slips...)
	}
}

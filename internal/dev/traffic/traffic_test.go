package traffic_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/traffic"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// pass lands blocks in which one coin goes back and forth.
func pass(l *lt.Ledger, blocks int) {
	for i := range blocks {
		pair := []string{"carol", "dave", "carol"}[i%2:]
		l.Land(l.Pay(pair[0], pair[1], 1000, ""))
	}
}

func staged(t *testing.T, blocks int, policy func(*ledger.Policy)) *traffic.Stage {
	l := lt.New(t, lt.Config{Holders: []string{"alice", "bob", "carol", "dave"}, Policy: policy})
	pass(l, blocks)
	l.Save()
	lt.Must(l.Repo.Git(t.Context(), "repack", "-dq"))(t)
	return traffic.Host(t, l.Dir)
}

// audited reads the forge's own objects, and so counts every commit.
func audited(t *testing.T, s *traffic.Stage) {
	t.Helper()
	if report := lt.Must(audit.Run(t.Context(), s.Repo, audit.Options{Tip: s.Tip()}))(t); !report.Valid {
		t.Errorf("the ledger fails its audit: %v", report.Findings)
	}
}

func TestNoStepFetchesMoreOfALongerHistory(t *testing.T) {
	t.Parallel()
	long := staged(t, 200, lt.Slips)
	before := staged(t, 20, lt.Slips).Tour()
	for i, row := range long.Tour() {
		if got, want := row.Total(), before[i].Total(); got.Fetches > want.Fetches || got.Bytes > want.Bytes*5/4 {
			t.Errorf("%s costs %+v after 200 blocks, and %+v after 20", row.Name, got, want)
		}
	}
	audited(t, long)
}

func TestSettleCountsTheHeightPastWhatOthersPushed(t *testing.T) {
	t.Parallel()
	s := staged(t, 200, nil)
	behind := s.Pay("alice", "bob", 1, "")
	pass(s.Ledger, 6)
	s.Push()
	s.Sweep()
	s.Run(step.WorkflowValidate, s.Propose(behind)).Says(t, "is valid")
	s.Approve(behind)

	side := s.Commit([]object.Edit{{Path: "NOTES", Data: []byte("x")}}, "Add notes")
	s.Reset(s.Commit([]object.Edit{{Path: "NOTES", Data: []byte("x")}}, "Merge pull request #9 from bob/notes", side))
	s.Push()
	job := s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "landed (")
	audited(t, s)
	s.Whole = true
	if all := s.Run(step.WorkflowExpire, s.Scheduled()).Says(t, ""); job.Total().Bytes > all.Checkout.Bytes/2 {
		t.Errorf("it costs %+v, and all commits %+v", job.Total(), all.Checkout)
	}
}

func TestSettleTakesNoHeightFromARebasedBlock(t *testing.T) {
	t.Parallel()
	s := staged(t, 10, lt.Slips)
	base := s.Tip()
	block := lt.Must(s.Repo.Commit(s.Land(s.PaySlip("alice", "bob", 1, ""))))(t)
	s.Reset(base)
	s.Reset(s.Commit([]object.Edit{{Path: "NOTES", Data: []byte("x")}}, "Add notes"))
	tree := lt.Must(s.Repo.Edit(block.Tree, []object.Edit{{Path: "NOTES", Data: []byte("x")}}))(t)
	author, _ := block.Makers()
	s.Reset(lt.Must(s.Repo.WriteCommitAs(tree, []object.ID{s.Tip()}, author, gitdb.Author{Name: "maintainer", When: s.Now}, block.Message))(t))
	s.Push()
	s.Sweep()
	s.Run(step.WorkflowSettle, s.Propose(s.PaySlip("bob", "alice", 1, ""))).Says(t, "landed (")
	audited(t, s)
}

func TestSettleFindsAForgeryBelowItsCheckoutAndLandsTheRepair(t *testing.T) {
	t.Parallel()
	s := staged(t, 10, nil)
	good := s.Tip()
	s.Reset(s.Commit([]object.Edit{{Path: ledger.Format1.CoinPath(s.Coins("bob")[0].ID)}}, "Burn"))
	for i := range 5 {
		s.Reset(s.Commit([]object.Edit{{Path: "NOTES", Data: fmt.Append(nil, i)}}, "Edit notes"))
	}
	s.Push()
	if job := s.Run(step.WorkflowSettle, s.Scheduled()); job.Err == nil || !strings.Contains(job.Err.Error(), "fails the audit") {
		t.Fatalf("settle ends with %v:\n%s", job.Err, job.Log)
	}
	repair := &lt.Pull{Author: lt.Account("alice"), Head: lt.Must(chain.WriteRepair(s.Repo, s.Tip(), good, gitdb.Author{Name: "alice", When: s.Now}))(t)}
	repair.Title = "Repair"
	s.Run(step.WorkflowValidate, s.Propose(repair)).Says(t, "a valid repair")
	s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "landed (a repair)")
	audited(t, s)
}

func TestManyCoinsComeInOneFetch(t *testing.T) {
	t.Parallel()
	s := staged(t, 0, lt.Slips)
	for range 12 {
		s.Land(s.Pay("alice", "bob", 1, ""))
	}
	s.Push()
	s.Sweep()
	if job := s.Run(step.WorkflowValidate, s.Propose(s.Pay("bob", "alice", 1012, ""))).Says(t, "is valid"); job.Step.Fetches > 4 {
		t.Errorf("a pull request of 13 coins takes %d fetches", job.Step.Fetches)
	}
	for i := range 12 {
		s.Propose(s.PaySlip("bob", "carol", 1, "", s.Coins("bob")[i]))
	}
	if job := s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "with 12 proposals"); job.Step.Fetches > 9 {
		t.Errorf("12 slips take %d fetches", job.Step.Fetches)
	}
}

func TestPaymentsAndEscrowsComeInAFewFetches(t *testing.T) {
	t.Parallel()
	fetches := map[int]int64{}
	for _, n := range []int{2, 8} {
		s := staged(t, 0, func(p *ledger.Policy) {
			lt.Rules2(p)
			p.UnclaimedDays = 1
		})
		var earlier, later []*lt.Pull
		for i := range n {
			earlier = append(earlier,
				s.OpenBounty("alice", "alice", "bob", fmt.Sprint("to award ", i), 1),
				s.OpenBounty("carol", "carol", "carol", fmt.Sprint("to add to ", i), 1),
				s.PayByID("dave", fmt.Sprint("gone", i), 1, fmt.Sprint(i)))
		}
		s.Settle(earlier...)
		s.Push()
		s.Sweep()
		s.Forge.Advance(25 * time.Hour)
		s.Follow()
		for i := range n {
			award := txbody.Payment{To: "dave", Amount: 1}
			later = append(later,
				s.CloseBounty("bob", "bob", earlier[3*i].Slip.OpenedBounty(), award),
				s.PayByID("bob", earlier[3*i+1].Slip.OpenedBounty(), 1, fmt.Sprint(i)),
				s.PayByID("dave", "alice", 2, fmt.Sprint(i)))
		}
		for _, p := range later {
			s.Propose(p)
		}
		job := s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, fmt.Sprintf("with %d proposals", 2*n))
		fetches[n] = job.Says(t, "a return landed").Step.Fetches
		audited(t, s)
	}
	t.Log(fetches)
	if fetches[8] > fetches[2] || fetches[8] > 12 {
		t.Errorf("the fetches, by the number of slips and returns of each kind, are %v", fetches)
	}
}

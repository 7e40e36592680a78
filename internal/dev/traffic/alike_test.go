package traffic_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/traffic"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
)

// note returns a maintainer's commit on top of the tip.
func note(s *traffic.Stage, i int) object.ID {
	return s.Commit([]object.Edit{{Path: "NOTES", Data: fmt.Append(nil, i)}}, "Edit notes")
}

// mergeMain returns what "Update branch" or `git pull` makes of a commit with one edit.
func mergeMain(s *traffic.Stage, own object.ID, edit object.Edit) object.ID {
	tree := lt.Must(s.Repo.Edit(s.Chain.Tree(), []object.Edit{edit}))(s.T)
	return lt.Must(s.Repo.WriteCommit(tree, []object.ID{own, s.Tip()}, gitdb.Author{Name: "maintainer", When: s.Now}, "Merge branch 'main'"))(s.T)
}

var loopback = regexp.MustCompile(`127\.0\.0\.1:\d+`)

// tangled settles proposals that reach far into a history with merges, and
// returns main's commits and the steps' comments.
func tangled(t *testing.T, whole bool) (said []string) {
	s := staged(t, 20, lt.Slips)
	s.Whole = whole
	s.Sweep()
	behind, rotation, updated := s.Pay("alice", "bob", 1, ""), s.Rotate("bob", "second"), s.Change("alice", "README", "x")
	laptop := note(s, 0)
	pass(s.Ledger, 4)
	updated.Head = mergeMain(s, updated.Head, object.Edit{Path: "README", Data: []byte("x")})
	pass(s.Ledger, 4)
	s.Reset(mergeMain(s, laptop, object.Edit{Path: "NOTES", Data: []byte("0")}))
	s.Push()
	slip := s.PaySlip("carol", "dave", 1, "")
	s.Propose(slip)
	pulls := []*lt.Pull{behind, rotation, updated}
	for _, p := range pulls {
		s.Propose(p)
	}
	s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "with 1 proposal")
	for _, p := range pulls {
		s.Approve(p)
	}
	s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "#4 landed")

	for range 4 {
		s.Land(s.PaySlip("dave", "alice", 1, ""))
	}
	s.Push()
	again := *slip
	s.Propose(&again)
	s.Propose(s.PaySlip("alice", "dave", 1, ""))
	s.Run(step.WorkflowSettle, s.Scheduled()).Says(t, "with 1 proposal")
	if got := s.Answers(&again); len(got) != 1 || !strings.Contains(got[0], "Paid already") {
		t.Errorf("a slip that is posted again gets %q", got)
	}
	audited(t, s)
	for _, p := range append(pulls, slip, &again) {
		said = append(said, loopback.ReplaceAllString(strings.Join(s.Answers(p), "\n"), ""))
	}
	return append(said, s.Tip().String())
}

func TestOneCommitGivesTheBlocksAndCommentsOfAWholeClone(t *testing.T) {
	t.Parallel()
	if got, want := tangled(t, false), tangled(t, true); !slices.Equal(got, want) {
		t.Errorf("one commit gives\n%q\nand a whole clone\n%q", got, want)
	}
}

func TestAnOutageUnderABlockIsNotBlamedOnItsProposal(t *testing.T) {
	t.Parallel()
	s := staged(t, 4, nil)
	// Only the height needs the commits of this branch.
	base := s.Tip()
	for i := range 6 {
		s.Reset(note(s, i))
	}
	side := s.Tip()
	s.Reset(base)
	s.Reset(s.Commit([]object.Edit{{Path: "NOTES", Data: []byte("5")}}, "Merge pull request #9 from bob/notes", side))
	s.Push()
	p := s.Pay("alice", "bob", 1, "")
	s.Propose(p)
	s.Sweep()
	s.Follow()
	s.Approve(p)

	const first = 5 // past the refs and the head
	from, before := int64(first), s.Tip()
	s.Fails = func(fetch int64) bool { return fetch >= from }
	for ; s.Run(step.WorkflowSettle, s.Scheduled()).Err != nil; from++ {
		if got := s.Answers(p); len(got) != 1 || from > 20 {
			t.Fatalf("after an outage from fetch %d on, the proposal is told %q", from, got)
		}
	}
	if from == first || s.Tip() == before {
		t.Errorf("after %d outages, main is at %s", from-first, s.Tip())
	}
	audited(t, s)
}

func TestAFailedFetchDoesNotRefuseARepair(t *testing.T) {
	t.Parallel()
	s := staged(t, 2, nil)
	good := s.Tip()
	s.Reset(s.Commit([]object.Edit{{Path: ledger.Format1.CoinPath(s.Coins("bob")[0].ID)}}, "Burn"))
	for i := range 3 {
		s.Reset(note(s, i))
	}
	s.Push()
	repair := &lt.Pull{Author: lt.Account("alice"), Head: lt.Must(chain.WriteRepair(s.Repo, s.Tip(), good, gitdb.Author{Name: "alice", When: s.Now}))(t)}
	repair.Title = "Repair"
	s.Fails = func(fetch int64) bool { return fetch == 3 } // after main's ref and the head
	if job := s.Run(step.WorkflowValidate, s.Propose(repair)); job.Err == nil || s.Answers(repair) != nil {
		t.Errorf("the job ends with %v, and says %q", job.Err, s.Answers(repair))
	}
}

func TestAnOutageDoesNotFailAMergeWithAnEarlierTry(t *testing.T) {
	t.Parallel()
	// A ledger for each outage, since the next sweep would fetch all at once.
	for from := int64(4); ; from++ { // past the refs
		s := staged(t, 0, func(p *ledger.Policy) { p.AutoMerge = false })
		s.Sweep()
		paid := lt.Must(s.Repo.Commit(s.Pay("alice", "bob", 1, "").Head))(t)
		commit := func(message string, parents ...object.ID) object.ID {
			return lt.Must(s.Repo.WriteCommit(paid.Tree, parents, gitdb.Author{Name: "alice", When: s.Now}, message))(t)
		}
		try := commit(strings.Replace(paid.Message, "FROM: alice", "FROM: nobody", 1), s.Tip())
		s.Reset(commit("Merge pull request #9 from alice/pay", s.Tip(), commit(paid.Message, try)))
		s.Push()
		s.Fails = func(fetch int64) bool { return fetch >= from }
		if err := s.Run(step.WorkflowSettle, s.Scheduled()).Err; err == nil && from > 4 {
			return
		} else if !errors.Is(err, gitdb.ErrUnfetched) {
			t.Fatalf("an outage from fetch %d on gives %v", from, err)
		}
	}
}

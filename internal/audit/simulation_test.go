package audit_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var seeds = flag.Uint64("seeds", 6, "how many maintainers to simulate")

// A shop is a ledger whose maintainers work with real git, on two laptops
// whose clocks are wrong.
type shop struct {
	*lt.Ledger
	t       *testing.T
	random  *rand.Rand
	skews   []time.Duration
	laptops [2]string
	laptop  string // the one in use
	files   int
	log     []string

	// What the audit must count: the transfers that have landed, and the root after them.
	transfers  int
	root       utxo.Hash
	checkpoint string
}

func TestSimulatedMaintainers(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			sorts := []func(*ledger.Policy){bySettle, byHand, lt.NoForge}
			s := newShop(t, seed, lt.Config{Policy: func(p *ledger.Policy) {
				sorts[seed%3](p)
				p.Format = ledger.Format(1 + (seed+seed/6)%2)
			}})
			s.skews = []time.Duration{0, 0, 3 * time.Hour, -50 * time.Hour}
			for round := range 2 {
				for range 5 {
					s.work()
				}
				s.harm(int(seed/3)*2 + round)
				s.mend()
			}
			s.harm(4)
			s.mend()
			s.work()
			s.wantStretchesJoin()
		})
	}
}

func bySettle(*ledger.Policy) {}
func byHand(p *ledger.Policy) { p.AutoMerge = false }

func newShop(t *testing.T, seed uint64, c lt.Config) *shop {
	s := &shop{Ledger: lt.New(t, c), t: t, skews: []time.Duration{0}, random: rand.New(rand.NewPCG(seed, 11)), checkpoint: filepath.Join(t.TempDir(), "checkpoint.json")}
	s.laptop = s.Save()
	s.git("config", "receive.denyCurrentBranch", "ignore")
	for i := range s.laptops {
		s.laptops[i] = t.TempDir()
		s.git("clone", "-q", ".", s.laptops[i])
	}
	s.laptop, s.root = s.laptops[0], lt.Must(s.Chain.Root())(t)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(strings.Join(s.log, "\n"))
		}
	})
	return s
}

func (s *shop) git(args ...string) {
	s.t.Helper()
	s.log = append(s.log, fmt.Sprint(filepath.Base(s.laptop), args))
	date := s.Now.Add(s.skews[s.random.IntN(len(s.skews))]).Format(time.RFC3339)
	cmd := exec.Command("git", append([]string{"-C", s.laptop, "-c", "user.name=m", "-c", "user.email=m@example.com", "-c", "maintenance.auto=false"}, args...)...)
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_EDITOR=true",
		"GIT_AUTHOR_DATE=" + date, "GIT_COMMITTER_DATE=" + date,
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		s.t.Fatalf("git %v: %v\n%s", args, err, out)
	}
}

func (s *shop) commit(path string, content []byte) {
	lt.Must(0, os.WriteFile(filepath.Join(s.laptop, path), content, 0o644))(s.t)
	s.git("add", "-A")
	s.git("commit", "-qm", "Edit "+path)
}

func (s *shop) note() {
	s.files++
	s.commit(fmt.Sprint("note", s.files), fmt.Append(nil, s.files))
}

func (s *shop) pull() {
	styles := [][]string{{"--no-rebase"}, {"--no-rebase"}, {"--no-rebase", "--no-ff"}, {"--rebase"}}
	s.git(append([]string{"pull", "-q"}, styles[s.random.IntN(len(styles))]...)...)
}

// push never forces, and returns main as it then is.
func (s *shop) push() object.ID {
	s.git("push", "-q", "origin", "main")
	return lt.Must(s.Repo.Resolve(s.t.Context(), "main"))(s.t)
}

// pay lands a transfer as the policy has it, and counts it unless main has failed.
func (s *shop) pay(counts bool) {
	names := []string{"alice", "bob", "carol"}
	s.send(names[s.random.IntN(3)], names[s.random.IntN(3)], counts)
}

func (s *shop) send(from, to string, counts bool) {
	switch state, amount := s.State(), 1+utxo.Amount(s.random.IntN(9)); {
	case state.Policy.Slips:
		s.Land(s.PaySlip(from, to, amount, ""))
	case state.HasPolicy && state.Policy.AutoMerge:
		s.Land(s.Pay(from, to, amount, ""))
	default:
		s.Merge(s.Pay(from, to, amount, ""))
	}
	s.log = append(s.log, "a transfer lands in "+s.Tip().Short())
	if s.Save(); counts {
		s.transfers, s.root = s.transfers+1, lt.Must(s.Chain.Root())(s.t)
	}
}

// work lets up to two transfers land while a maintainer does something innocent.
func (s *shop) work() {
	s.laptop = s.laptops[s.random.IntN(2)]
	for range s.random.IntN(3) {
		s.pay(true)
	}
	switch act := s.random.IntN(6); act {
	case 0:
		s.note()
	case 1:
		s.note()
		s.git("revert", "--no-edit", "HEAD")
	default:
		s.git("switch", "-qC", "topic")
		s.note()
		s.git("switch", "-q", "main")
		s.git("pull", "-q", "--ff-only")
		s.mergeTopic(act - 2)
	}
	s.pull()
	s.Reset(s.push())
	s.wantValid()
}

func (s *shop) mergeTopic(style int) {
	switch style {
	case 0:
		s.git("merge", "-q", "--no-ff", "topic")
	case 1:
		s.git("merge", "-q", "--squash", "topic")
		s.git("commit", "-qm", "Squash")
	default:
		s.git("switch", "-q", "topic")
		s.git([]string{"rebase", "merge"}[style-2], "-q", "main")
		s.git("switch", "-q", "main")
		s.git("merge", "-q", "--ff-only", "topic")
	}
}

// harms is how many kinds of harm there are.
const harms = 5

// hide edits a key on a stale clone, and brings main in below some merges that
// each keep only the stale files.
func (s *shop) hide(stale object.ID) {
	s.git("fetch", "-q")
	s.git("reset", "-q", "--hard", stale.String())
	s.commit(ledger.KeysPath, keysWith(s.Ledger, "bob", "thief")[0].Data)
	hidden := "origin/main"
	for depth := range 1 + s.random.IntN(3) {
		topic := fmt.Sprint("topic", depth)
		s.git("switch", "-qC", topic, "main")
		s.git("merge", "-q", "--no-ff", "-s", "ours", hidden)
		hidden = topic
	}
	s.git("switch", "-q", "main")
	s.git("merge", "-q", "--no-ff", hidden)
}

// harm changes a ledger file or drops a block, and life goes on for a while.
func (s *shop) harm(kind int) {
	s.laptop = s.laptops[s.random.IntN(2)]
	s.git("pull", "-q", "--ff-only")
	before := s.Tip()
	s.pay(true)
	switch kind % harms {
	case 0:
		s.git("fetch", "-q")
		s.git("reset", "-q", "--hard", before.String())
		s.git("merge", "-q", "-s", "ours", "origin/main")
	case 1:
		s.commit(ledger.KeysPath, keysWith(s.Ledger, "bob", "thief")[0].Data)
		s.pull()
	case 2:
		s.git("pull", "-q", "--ff-only")
		s.git("revert", "--no-edit", "-m1", "HEAD")
	case 3:
		s.git("pull", "-q", "--ff-only")
		s.commit(ledger.GenesisPath, []byte("{}"))
		s.git("revert", "--no-edit", "HEAD")
	case 4:
		s.hide(before)
	}
	s.Reset(s.push())
	if s.random.IntN(2) == 0 && kind%harms != 1 && kind%harms != 4 {
		s.pay(false)
	}
	if s.random.IntN(2) == 0 {
		s.note()
		s.pull()
		s.Reset(s.push())
	}
}

func (s *shop) mend() {
	s.t.Helper()
	resume := lt.Must(audit.LoadCheckpoint(s.checkpoint))(s.t)
	if run(s.Ledger, audit.Options{Tip: s.Tip()}).Valid || run(s.Ledger, audit.Options{Tip: s.Tip(), Resume: resume}).Valid ||
		lt.Must(audit.Unmended(s.t.Context(), s.Repo, s.Tip(), resume.Totals.Commit))(s.t) == nil {
		s.t.Fatal("the harm passes an audit")
	}
	r := lt.Must(audit.NewRepair(s.t.Context(), s.Repo, audit.Options{Tip: s.Tip()}, gitdb.Author{Name: "x", When: s.Now}))(s.t)
	if root := lt.Must(lt.Must(chain.At(s.Repo, r.Good))(s.t).Root())(s.t); root != s.root {
		s.t.Fatalf("the repair goes back to %s, and so loses a valid block", r.Good)
	}
	if s.SaveAs("mend", r.Commit); r.HasForge != s.State().Policy.HasForge() {
		s.t.Errorf("the repair has a forge: %v", r.HasForge)
	}
	s.git("pull", "-q", "--no-rebase", []string{"--ff-only", "--no-ff"}[s.random.IntN(2)], "origin", "mend")
	s.Reset(s.push())
	report := s.wantValid()
	if !slices.ContainsFunc(report.Findings, func(f audit.Finding) bool { return f == r.Findings[0] && f.Rule == audit.RuleRepaired }) {
		s.t.Fatalf("the failure is not named: %+v", report.Findings)
	}
}

func (s *shop) wantValid() *audit.Report {
	s.t.Helper()
	resume := lt.Must(audit.LoadCheckpoint(s.checkpoint))(s.t)
	whole, resumed := run(s.Ledger, audit.Options{Tip: s.Tip()}), run(s.Ledger, audit.Options{Tip: s.Tip(), Resume: resume})
	if !whole.Valid || whole.Transfers != s.transfers || whole.Root != s.root || fmt.Sprint(resumed.Totals) != fmt.Sprint(whole.Totals) {
		s.t.Fatalf("want %d transfers and the root %s:\n%+v\nresumed:\n%+v", s.transfers, s.root, whole.Totals, resumed.Totals)
	}
	if resume != nil {
		since := resume.Totals.Commit
		if f := lt.Must(audit.Unmended(s.t.Context(), s.Repo, s.Tip(), since))(s.t); f != nil || !run(s.Ledger, audit.Options{Tip: s.Tip(), Since: since}).Valid {
			s.t.Fatalf("it does not go on from %s: %+v", since, f)
		}
	}
	lt.Must(0, resumed.SaveCheckpoint(s.Repo, s.checkpoint))(s.t)
	return whole
}

func (s *shop) wantStretchesJoin() {
	if got, whole := audit.Join(stretches(s.Ledger, 4), s.Tip()), s.wantValid(); !got.Valid || fmt.Sprint(got.Totals) != fmt.Sprint(whole.Totals) {
		s.t.Errorf("joined:\n%+v\nwant\n%+v", got, whole)
	}
}

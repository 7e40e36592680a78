package payments

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var commandSeeds = flag.Int("command-seeds", 2, "how many schedules to run with the commands")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gitcoin": func() { cli.Main(gitcoin.Command()) }})
}

// An office is a ledger with no forge: a bare remote, an operator's clone, and two machines.
// Bob pays from both. Alice signs for the fund at one and bob at the other, and carol is absent.
type office struct {
	t    *testing.T
	rand *rand.Rand
	dir  string
	// start has the books of the block first.
	start *books
	first object.ID
	// files has every slip that was written.
	files []string
	// cancelled is as in [world].
	cancelled map[payerID]bool
}

var machines = []string{"laptop", "desktop"}

// TestSimulationOfCommands is a short simulation in which nothing is modelled. The built command
// sends, corrects, cancels, approves and settles, with real clones, an inbox and a remote that is rewound.
// The remote's history must agree with the [books], and in the end each bill must be paid.
func TestSimulationOfCommands(t *testing.T) {
	for seed := range uint64(*commandSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			o := newOffice(t, seed)
			faults := []func(){o.correct, o.cancel, o.forget, o.rewind}
			o.rand.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
			for i, fault := range faults {
				bill := i / 2
				o.send(bill, machines[o.rand.IntN(2)], o.rand.IntN(2) == 0)
				o.send(bill, machines[o.rand.IntN(2)], true)
				fault()
				o.settle(o.rand.IntN(2) == 0)
			}
			o.finish()
		})
	}
}

func newOffice(t *testing.T, seed uint64) *office {
	o := &office{t: t, rand: rand.New(rand.NewPCG(seed, 26)), dir: scratch(t), cancelled: map[payerID]bool{}}
	var l *lt.Ledger
	l, o.start = found(t, o.dir, lt.Rules2NoForge)
	o.first = l.Tip()
	o.must(".", "git", "clone", "--quiet", "--bare", l.Save(), "hub.git")
	for _, name := range append([]string{"operator"}, machines...) {
		o.must(".", "git", "clone", "--quiet", "hub.git", name)
	}
	return o
}

// run runs a program in a folder, and returns whether it said yes. It may refuse, and must not fail.
func (o *office) run(folder, program string, args ...string) bool {
	o.t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = filepath.Join(o.dir, folder)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + o.dir, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file"}
	out, err := cmd.CombinedOutput()
	o.t.Logf("%s$ %s %s\n%s", folder, program, strings.Join(args, " "), out)
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 1) {
		o.t.Fatal(err)
	}
	return err == nil
}

func (o *office) must(folder, program string, args ...string) {
	o.t.Helper()
	if !o.run(folder, program, args...) {
		o.t.Fatalf("%s has refused", program)
	}
}

// sign runs a command of a holder's. If it is to write a file, and is for the fund, the other signer approves that.
func (o *office) sign(machine, name string, toFile bool, args ...string) {
	o.t.Helper()
	file := filepath.Join(o.dir, fmt.Sprintf("%d.slip", len(o.files)))
	if toFile {
		args = append(args, "--out", file)
	}
	o.run(machine, "gitcoin", append(args, "--yes", "--key-file", keyFile(o.dir, name))...)
	if _, err := os.Stat(file); err != nil {
		return
	}
	o.files = append(o.files, file)
	if s := o.read(file); s.Payer() == fund {
		other := map[string]string{"alice": "bob", "bob": "alice"}[s.From]
		o.run("operator", "gitcoin", "approve", file, "--yes", "--key-file", keyFile(o.dir, other))
	}
}

func (o *office) read(file string) *txbody.Slip {
	return lt.Must(txbody.ParseSlip(string(lt.Must(os.ReadFile(file))(o.t))))(o.t)
}

// send pays bob's bill, which is number 0, or the fund's, which always goes to a file.
func (o *office) send(bill int, machine string, toFile bool) {
	memo := fmt.Sprint("bill ", bill)
	args := []string{"send", "dave", "10", "--memo", memo, "--id", memo}
	if bill == 0 {
		o.sign(machine, "bob", toFile, args...)
		return
	}
	signer := map[string]string{"laptop": "alice", "desktop": "bob"}[machine]
	o.sign(machine, signer, true, append(args, "--fund", fund)...)
}

// lastPayment returns the file of the newest pay slip, and that slip.
func (o *office) lastPayment() (string, *txbody.Slip) {
	for i := len(o.files) - 1; i >= 0; i-- {
		if s := o.read(o.files[i]); s.Kind == txbody.SlipPay {
			return o.files[i], s
		}
	}
	o.t.Fatal("no payment was written")
	return "", nil
}

func (o *office) correct() {
	file, s := o.lastPayment()
	args := []string{"send", "dave", "7", "--memo", s.Payments[0].Memo, "--replace", file}
	if s.Payer() == fund {
		args = append(args, "--fund", fund)
	}
	o.sign(machines[o.rand.IntN(2)], s.From, true, args...)
}

func (o *office) cancel() {
	file, s := o.lastPayment()
	o.sign(machines[o.rand.IntN(2)], s.From, true, "cancel", file)
}

func (o *office) forget() {
	for _, machine := range machines {
		lt.Must(0, os.RemoveAll(filepath.Join(o.dir, machine, ".git", "gitcoin")))(o.t)
	}
}

// rewind lands every slip, lets the machines see that, and then takes the remote back to its first block.
func (o *office) rewind() {
	o.settle(true)
	for _, machine := range machines {
		o.must(machine, "gitcoin", "balance", "dave")
	}
	o.must("hub.git", "git", "update-ref", "refs/heads/main", o.first.String())
	o.must("operator", "git", "reset", "--quiet", "--hard", o.first.String())
	for _, name := range append([]string{"operator"}, machines...) {
		o.must(name, "git", "fetch", "--quiet")
		o.must(name, "gitcoin", "accept-history", "--yes")
	}
}

// settle lands the inbox, and then all files or some, in any order. It returns the remote's books.
func (o *office) settle(all bool) *books {
	o.run("operator", "gitcoin", "settle", "--push")
	var files []string
	for _, i := range o.rand.Perm(len(o.files)) {
		if all || o.rand.IntN(2) == 0 {
			files = append(files, o.files[i])
		}
	}
	if files != nil {
		o.run("operator", "gitcoin", append([]string{"settle", "--push"}, files...)...)
	}
	return o.audit()
}

// audit holds the remote's history against the books, and returns those.
func (o *office) audit() *books {
	ctx := o.t.Context()
	repo := lt.Must(gitdb.Open(ctx, filepath.Join(o.dir, "hub.git")))(o.t)
	defer repo.Close()
	tip := lt.Must(repo.Resolve(ctx, "main"))(o.t)
	b := o.start.clone()
	var faults []error
	report := lt.Must(audit.Run(ctx, repo, audit.Options{Tip: tip, Visit: func(block *audit.Block) {
		for _, e := range block.Entries {
			if e.Kind.NeedsRules2() {
				faults = append(faults, b.land(e.Slip, block.Time, block.Registers.Policy))
			}
			if e.Kind == ledger.KindVoid {
				o.cancelled[idOf(e.Slip)] = true
			}
		}
	}}))(o.t)
	if !report.Valid || report.Supply != utxo.Amount(firstHeld*len(holders)) {
		o.t.Fatalf("the audit gives %+v", report)
	}
	_, twice := b.checkBills(o.cancelled)
	balances := balancesAt(o.t, lt.Must(chain.At(repo, tip))(o.t))
	lt.Must(0, errors.Join(errors.Join(faults...), twice, b.checkBalances(balances)))(o.t)
	return b
}

// finish hands in all that was withheld, and then runs each bill's command once more, on a machine that is up to date.
func (o *office) finish() {
	o.settle(true)
	o.must("laptop", "git", "fetch", "--quiet")
	o.send(0, "laptop", false)
	o.send(1, "laptop", true)
	if paid := o.settle(true).paidBy; len(paid) != 2 {
		o.t.Errorf("of two bills, these are paid: %v", paid)
	}
}

package ethereum

import (
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/params"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/evmtest"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

// ledger is a repository whose publisher, alice, has deployed the contract.
type ledger struct {
	Publisher
	t        *testing.T
	evm      *evmtest.Chain
	repo     *gittest.Repo
	contract common.Address
}

func newLedger(t *testing.T) *ledger {
	t.Parallel()
	l := &ledger{t: t, evm: evmtest.Start(t), repo: gittest.New(t)}
	at := faulttest.Must(endpoint.Open(endpoint.Config{URL: l.evm.URL}))
	l.Publisher = Publisher{
		Repo:     l.repo.Repo,
		Announce: func(o Outcome) error { l.contract = o.Contract; return nil },
		Sender: Sender{
			Chain:   faulttest.Must(Dial(t.Context(), faulttest.Must(NetworkNamed("dev")), at)),
			Journal: faulttest.Must(disk.OpenJournal(l.repo.GitDir)),
			Key:     evmtest.Key("alice"),
			MaxFee:  big.NewInt(params.Ether),
			Wait:    time.Minute,
			Confirm: func(Plan) error { return nil },
		},
	}
	t.Cleanup(func() { l.Journal.Close() })
	l.ok(l.Deploy(t.Context()))
	return l
}

func (l *ledger) ok(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *ledger) records() *Records { return faulttest.Must(ReadRecords(l.Repo.WorkTree)) }

func (l *ledger) checkpoint(commit git.ID) error {
	l.Records = l.records()
	return l.Checkpoint(l.t.Context(), l.contract, commit)
}

func (l *ledger) verifier() Verifier {
	return Verifier{Chain: l.Chain, Repo: l.Repo, Records: l.records(), Sources: []Source{{l.contract, l.Address()}}}
}

func (l *ledger) verify() *Report {
	return faulttest.Must(l.verifier().Verify(l.t.Context(), []git.ID{l.repo.ID("rev-parse", "HEAD")}))
}

// wantValid checks that there are n checkpoints, all listed, and that nothing
// else but the deployment was paid for.
func (l *ledger) wantValid(n int) {
	l.t.Helper()
	sent := faulttest.Must(l.Chain.Client.PendingNonceAt(l.t.Context(), l.Address()))
	if r := l.verify(); !r.Valid || r.Checkpoints != n || len(r.Warnings) > 0 || sent != uint64(1+n) {
		l.t.Errorf("want %d valid checkpoints; sent %d transactions: %+v", n, sent, r)
	}
}

var errOutage = errors.New("outage")

// failCall fails the nth call to the node, before or after the node has run it,
// and returns whether that call has come.
func (l *ledger) failCall(n int, after bool) (reached func() bool) {
	calls := make(chan struct{}, 1000)
	l.evm.SetRule(func(method string, forward func() error) error {
		calls <- struct{}{}
		if len(calls) != n {
			return l.evm.MineAtOnce(method, forward)
		}
		if after {
			_ = l.evm.MineAtOnce(method, forward)
		}
		return errOutage
	})
	return func() bool {
		l.evm.SetRule(l.evm.MineAtOnce)
		return len(calls) >= n
	}
}

// strand leaves a checkpoint in the journal, and in the node's pool if pooled.
func (l *ledger) strand(commit git.ID, pooled bool) {
	l.t.Helper()
	l.evm.SetRule(func(method string, forward func() error) error {
		if method == "eth_sendRawTransaction" && !pooled {
			return errOutage
		}
		return forward()
	})
	l.Wait = 0
	faulttest.Failed(l.t, l.checkpoint(commit), "transaction 0x")
	l.Wait = time.Minute
	l.evm.SetRule(l.evm.MineAtOnce)
}

func TestCheckpointSurvivesTheFailureOfEachCall(t *testing.T) {
	l, made := newLedger(t), 0
	for _, after := range []bool{false, true} {
		for n, more := 1, true; more; n++ {
			commit, reached := l.repo.Commit("next"), l.failCall(n, after)
			err := l.checkpoint(commit)
			if more = reached(); err != nil {
				faulttest.Failed(t, err, "outage")
				l.ok(l.checkpoint(commit))
			}
			made++
		}
	}
	if l.wantValid(made); made < 20 {
		t.Errorf("only %d calls were failed", made)
	}
}

func TestADeploymentIsNotPaidTwice(t *testing.T) {
	l := newLedger(t)
	announce := l.Announce
	l.Key, l.Announce = evmtest.Key("bob"), func(Outcome) error { return errors.New("closed pipe") }
	faulttest.Failed(t, l.Deploy(t.Context()), "is mined, but")
	l.Announce = announce
	l.ok(l.Deploy(t.Context()))
	l.ok(l.checkpoint(l.repo.Commit("one")))
	l.wantValid(1)
}

func TestPendingTransactions(t *testing.T) {
	l := newLedger(t)
	l.strand(l.repo.Commit("never sent"), false)
	l.ok(l.checkpoint(l.repo.Commit("sends both")))
	l.wantValid(2)

	l.strand(l.repo.Commit("stuck"), true)
	l.Replace = true
	l.ok(l.checkpoint(l.repo.Commit("outbids it")))
	l.Replace = false
	l.wantValid(3)

	l.strand(l.repo.Commit("grows old"), false)
	l.ok(l.evm.AdjustTime(25 * time.Hour))
	l.repo.Date = time.Now().Add(25 * time.Hour)
	fresh := l.repo.Commit("fresh")
	faulttest.Failed(t, l.checkpoint(fresh), "would now fail")
	l.Replace = true
	l.ok(l.checkpoint(fresh))
	l.wantValid(4)
}

func TestARevertedTransactionIsNotListed(t *testing.T) {
	l := newLedger(t)
	l.Confirm = func(Plan) error { return l.evm.AdjustTime(25 * time.Hour) } // too late, by the time it is sent
	faulttest.Refused(t, l.checkpoint(l.repo.Commit("one")), "was mined, but failed")
	if pending := faulttest.Must(l.pending()); len(pending) > 0 || len(l.records().All) > 0 {
		t.Errorf("the journal has %v, and the list %v", pending, l.records().All)
	}
}

func TestANonceUsedElsewhereFreesTheJournal(t *testing.T) {
	l := newLedger(t)
	commit := l.repo.Commit("one")
	l.strand(commit, false)
	other := faulttest.Must(l.sign(t.Context(), new(l.Address()), nil, nil))
	l.ok(l.broadcast(t.Context(), other))
	faulttest.Must(l.await(t.Context(), []Plan{{Tx: other}}))
	l.ok(l.checkpoint(commit))
	if r := l.verify(); !r.Valid || r.Checkpoints != 1 {
		t.Errorf("%+v", r)
	}
}

func TestRefusalsSpendNothing(t *testing.T) {
	l := newLedger(t)
	first := l.repo.Commit("one")
	l.ok(l.checkpoint(first))

	l.ok(os.Remove(filepath.Join(l.Repo.WorkTree, RecordsPath))) // the repeat lists it again
	faulttest.Refused(t, l.checkpoint(first), "already checkpointed")
	faulttest.Refused(t, l.checkpoint(l.repo.Commit(strings.Repeat("x", contract.MaxCommitBytes))), "at most 16384")
	next := l.repo.Commit("two")
	l.repo.Date = time.Now().Add(-25 * time.Hour)
	faulttest.Refused(t, l.checkpoint(l.repo.Commit("back-dated")), "more than 24 hours")

	l.Confirm = func(Plan) error { return errors.New("declined") }
	faulttest.Failed(t, l.checkpoint(next), "declined")
	l.Confirm = func(Plan) error { // the journal cannot be written
		folder := filepath.Join(l.Repo.GitDir, "gitcoin-anchor")
		return errors.Join(os.RemoveAll(folder), os.Symlink(t.TempDir(), folder))
	}
	faulttest.Failed(t, l.checkpoint(next), "writing")
	l.wantValid(1)

	l.Key = evmtest.Key("carol")
	faulttest.Refused(t, l.checkpoint(next), "holds 0 ETH")
	l.MaxFee = big.NewInt(params.GWei)
	faulttest.Refused(t, l.checkpoint(next), "above the limit of 0.000000001")
}

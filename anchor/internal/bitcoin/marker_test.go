package bitcoin

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/btctest"
	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

func TestAdvanceSurvivesTheFailureOfEachCall(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("first")
		healthy, failures := l.Node, 0
		for {
			commit := l.repo.Commit("next")
			l.Node = &flaky{Node: healthy, countdown: failures + 1}
			_, err := l.advance(commit)
			if l.Node = healthy; err == nil {
				break
			}
			faulttest.Failed(t, err, "outage")
			failures++
			faulttest.Must(l.advance(commit))
			l.wantValid(1+failures, int64(1+failures)*fee)
		}
		if failures < 4 {
			t.Errorf("only %d calls were failed", failures)
		}
	})
}

func TestNothingIsSentBeforeConsentAndTheJournal(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		commit, declined := l.repo.Commit("one"), errors.New("declined")
		l.Node = diverted{l.Node, func(string) { t.Error("a transaction was sent") }}

		l.Confirm = func(Plan) error { return declined }
		if _, err := l.advance(commit); !errors.Is(err, declined) || len(faulttest.Must(l.attempts(l.trail()))) > 0 {
			t.Errorf("got %v, and want an empty journal", err)
		}
		l.Confirm = func(Plan) error { return disk.Write(l.Repo.GitDir, "gitcoin-anchor", nil, 0o600) } // in the journal's way
		_, err := l.advance(commit)
		faulttest.Failed(t, err, "gitcoin-anchor")
	})
}

func TestLostFilesComeBack(t *testing.T) {
	overBoth(t, func(_ *testing.T, l *ledger) {
		l.repo.Git("add", ".")
		l.mark("one", "two")
		l.repo.Git("checkout", "--", TxoPath) // one file lags
		l.wantValid(2, 2*fee)

		l.repo.Git("reset", "--hard") // both do
		l.mark("three")
		l.wantValid(3, 3*fee)

		l.repo.Git("rm", "-rf", ".")
		faulttest.Must(l.genesis())
		l.wantValid(3, 3*fee)
	})
}

func TestAMarkSurvivesAFailedWrite(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		commit, path := l.repo.Commit("one"), filepath.Join(l.Repo.WorkTree, TxoPath)
		l.Confirm = func(Plan) error { return errors.Join(os.Rename(path, path+".aside"), os.Mkdir(path, 0o755)) }
		_, err := l.advance(commit)
		faulttest.Failed(t, err, "writing")

		if err := errors.Join(os.Remove(path), os.Rename(path+".aside", path)); err != nil {
			t.Fatal(err)
		}
		l.Confirm = func(Plan) error { return errors.New("asked to send again") }
		faulttest.Must(l.advance(commit))
		l.wantValid(1, fee)
	})
}

func TestAMarkThatTheNodeDroppedIsSentAgain(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		healthy := l.Node
		l.Node = diverted{healthy, func(string) {}}
		l.mark("one")

		var resumed []bool
		l.Node, l.Confirm = healthy, func(p Plan) error { resumed = append(resumed, p.Resumed); return nil }
		l.mark("two")
		l.wantValid(2, 2*fee)
		if len(resumed) != 2 || !resumed[0] || resumed[1] {
			t.Errorf("asked about %v, want a resumed mark and a new one", resumed)
		}
	})
}

func TestReplace(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("confirmed")
		faulttest.Must(l.advance(l.repo.Commit("stuck")))
		faulttest.Must(l.Advance(t.Context(), l.replacing(3), l.repo.Commit("better"), nil))
		l.wantValid(2, 4*fee)

		// This time the replaced transaction is the one that gets mined.
		healthy, sent := l.Node, []string{}
		l.Node = diverted{healthy, func(txHex string) { sent = append(sent, txHex) }}
		faulttest.Must(l.advance(l.repo.Commit("winner")))
		faulttest.Must(l.Advance(t.Context(), l.replacing(3), l.repo.Commit("loser"), nil))
		if l.Node = healthy; healthy.Broadcast(t.Context(), sent[0]) != nil {
			t.Fatal("the first transaction was not accepted")
		}
		l.mark("after")
		l.wantValid(4, 6*fee)
	})
}

func TestRecord(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("one")
		commit, later := l.repo.Commit("two"), l.repo.Commit("three")
		mark := l.elsewhere(commit)
		_, err := l.advance(later)
		faulttest.Refused(t, err, "is spent")

		_, err = l.Record(t.Context(), mark.OutPoint, mark.Amount, later)
		faulttest.Refused(t, err, "mark 2 does not pay the key")
		_, err = l.Record(t.Context(), mark.OutPoint, mark.Amount+1, commit)
		faulttest.Refused(t, err, "holds 99400 sat")
		_, err = l.Record(t.Context(), l.btcd.Fund(t, wire.NewTxOut(mark.Amount, mark.Key.Script())), mark.Amount, commit)
		faulttest.Refused(t, err, "does not spend")

		for _, added := range []bool{true, false} {
			if result := faulttest.Must(l.Record(t.Context(), mark.OutPoint, mark.Amount, commit)); result.Added != added {
				t.Errorf("added: %t, want %t", result.Added, added)
			}
		}
		l.mark("four")
		l.wantValid(3, 3*fee)
	})
}

func TestRefusalsSpendNothing(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("one")
		stranger, _ := btcec.PrivKeyFromBytes([]byte{7})
		next := l.repo.Commit("two")

		_, err := l.advance(l.repo.Loose("unrelated"))
		faulttest.Refused(t, err, "does not descend")
		_, err = l.Advance(t.Context(), Order{Owner: stranger, FeeRate: rate}, next, nil)
		faulttest.Refused(t, err, "did not start the trail")
		_, err = l.Advance(t.Context(), Order{Owner: l.key, FeeRate: 898}, next, nil)
		faulttest.Refused(t, err, "would leave less")
		_, err = l.genesis()
		faulttest.Refused(t, err, "already holds a trail")
		l.wantValid(1, fee)

		l.repo.Git("clean", "-df")
		_, err = l.Genesis(t.Context(), stranger.PubKey(), l.start, []string{TxoPath})
		faulttest.Refused(t, err, "does not pay this key")
		faulttest.Failed(t, faulttest.Must(NetworkNamed("mainnet")).Check(t.Context(), l.Node), "on regtest, not mainnet")
	})
}

func TestFilesThatDisagreeAreRefused(t *testing.T) {
	dir := t.TempDir()
	for i, path := range []string{TxoPath, ".well-known/" + BlocktrailsPath} {
		start := gitmark.Output{Network: "regtest", Amount: int64(i), Key: &gitmark.OutputKey{}}
		if err := disk.Write(dir, path, faulttest.Must(gitmark.FormatTxo(gitmark.Trail{Start: &start})), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	_, err := ReadFiles(dir)
	faulttest.Refused(t, err, "different trails")
}

func TestANodeWithoutAnIndexGivesNoVerdict(t *testing.T) {
	t.Parallel()
	btcd := btctest.Start(t, "--notls")
	_, err := observe(t.Context(), rpcOf(btcd), btcd.Fund(t))
	faulttest.Failed(t, err, "index")
	if !strings.Contains(fault.Hint(err), "txindex=1") {
		t.Errorf("the hint is %q", fault.Hint(err))
	}
}

func TestAddress(t *testing.T) {
	// The key and the address are those of a test vector in BIP-350.
	one, _ := btcec.PrivKeyFromBytes([]byte{1})
	const want = "bc1p0xlxvlhemja6c4dqv22uapctqupfhlxm9h8z3k2e72q4k9hcz7vqzk5jj0"
	if got, err := faulttest.Must(NetworkNamed("mainnet")).Address(gitmark.KeyOf(one.PubKey())); got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

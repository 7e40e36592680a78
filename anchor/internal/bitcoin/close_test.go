package bitcoin

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/address/v2/bech32"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

const closeFee = 360 // 133 virtual bytes, to a Taproot address

// Two wallets' scripts.
var alices, bobs = gitmark.OutputKey{0xa}.Script(), gitmark.OutputKey{0xb}.Script()

func (l *ledger) close(order Order, script []byte) (Result, error) {
	return l.Close(l.t.Context(), order, script)
}

// wantPaid mines a block, and checks that btcd then has the closing, with so
// much for the script, and that each file's trail is valid and reported closed.
func (l *ledger) wantPaid(marks int, script []byte, amount int64) {
	l.t.Helper()
	l.btcd.Mine(l.t, 1)
	end := *l.trail().End
	tx := faulttest.Must(l.Node.Transaction(l.t.Context(), end))
	if paid := tx.TxOut[0]; tx.Confirmations == 0 || paid.Value != amount || !bytes.Equal(paid.PkScript, script) {
		l.t.Errorf("paid %d to %x; want %d to %x, in a block", paid.Value, paid.PkScript, amount, script)
	}
	for _, path := range []string{TxoPath, BlocktrailsPath} {
		r := faulttest.Must(l.verifier().Verify(l.t.Context(), faulttest.Must(ReadFile(filepath.Join(l.Repo.WorkTree, path)))))
		if r.Marks != marks || r.Closed.Txid != end.String() || marks > 0 && (!r.Valid || r.Closed.Amount != amount) {
			l.t.Errorf("%s: want %d marks and a closing: %+v", path, marks, r)
		}
	}
}

// restart puts a new trail in the place of the files.
func (l *ledger) restart(at wire.OutPoint) {
	l.repo.Git("clean", "-df")
	l.start = at
	faulttest.Must(l.genesis())
}

func TestClose(t *testing.T) {
	overRPC(t, map[string]func(*testing.T, *ledger){
		"ends the trail":                      testCloseEndsTheTrail,
		"pays every kind of address":          testCloseToEachKindOfAddress,
		"survives the failure of each call":   testCloseSurvivesFailures,
		"is resumed only to the same address": testAnUnsentClosing,
		"is replaced without losing a mark":   testReplacingAClosing,
		"gives way to a mark":                 testAMarkReplacesAClosing,
		"takes a deposit that was never sent": testCloseTakesAnUnsentDeposit,
		"cannot hide a mark":                  testAClosingCannotHideAMark,
		"leaves files that agree":             testACrashBetweenTwoFiles,
	})
}

func testCloseEndsTheTrail(t *testing.T, l *ledger) {
	l.mark("one")
	for _, own := range []gitmark.OutputKey{*l.trail().Start.Key, *l.trail().Marks[0].Key} {
		_, err := l.close(l.order(), own.Script())
		faulttest.Refused(t, err, "trail's own")
	}
	faulttest.Must(l.close(l.order(), alices))
	wantFailed(t, l.verifier(), l.trail(), "closed", "the closing is at a depth of 0")
	l.wantPaid(1, alices, funds-fee-closeFee)

	l.Confirm = func(Plan) error { return errors.New("asked to send again") }
	for _, order := range []Order{l.order(), l.replacing(2)} {
		_, err := l.Advance(t.Context(), order, l.repo.Commit("later"), nil)
		faulttest.Refused(t, err, "was closed")
		_, err = l.close(order, bobs)
		faulttest.Refused(t, err, "closed already")
		faulttest.Must(l.close(order, alices))
	}
	l.restart(l.start)
	l.wantPaid(1, alices, funds-fee-closeFee)
}

func testCloseToEachKindOfAddress(t *testing.T, l *ledger) {
	l.repo.Commit("one")
	for to, fee := range map[string]int64{
		"mipcBbFg9gMiCh81Kj8tqqdgoZub1ZJRfn":           335,
		"2MzQwSSnBHWHqSAqtTVQ6v47XtaisrJa1Vc":          330,
		"bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080": 327,
	} {
		l.restart(l.deposit()) // with no mark, as when a deposit is taken back
		script := faulttest.Must(l.Network.Script(to))
		if closed := faulttest.Must(l.close(l.order(), script)).Closed; closed.To != to {
			t.Errorf("closed to %s, want %s", closed.To, to)
		}
		l.wantPaid(0, script, deposit-fee)
	}
}

func testCloseSurvivesFailures(_ *testing.T, l *ledger) {
	l.repo.Commit("one")
	l.failEachCall(
		func() { l.restart(l.deposit()) },
		func() (Result, error) { return l.close(l.order(), alices) },
		func() { l.wantPaid(0, alices, deposit-closeFee) })
}

func testAnUnsentClosing(t *testing.T, l *ledger) {
	l.mark("one")
	l.unheard(func() { faulttest.Must(l.close(l.order(), bobs)) })
	_, err := l.close(l.order(), alices)
	faulttest.Refused(t, err, "an earlier run signed the closing to bcrt1p")
	_, err = l.advance(l.repo.Commit("two"))
	faulttest.Refused(t, err, "an earlier run signed the closing")
	l.unheard(func() { faulttest.Must(l.close(l.replacing(100), alices)) })
	faulttest.Must(l.close(l.order(), alices)) // at this rate, not the saved one
	l.wantPaid(1, alices, funds-fee-closeFee)
}

func testReplacingAClosing(t *testing.T, l *ledger) {
	faulttest.Must(l.advance(l.repo.Commit("unconfirmed")))
	faulttest.Must(l.close(l.order(), bobs))
	var replaced []string
	l.Confirm = func(p Plan) error { replaced = append(replaced, p.Replaces...); return nil }
	for range 2 {
		faulttest.Must(l.close(l.replacing(10), alices))
	}
	if want := "the closing to " + l.Network.addressOf(bobs); !slices.Equal(replaced, []string{want}) {
		t.Errorf("told of replacing %q, want %q", replaced, want)
	}
	l.wantPaid(1, alices, funds-fee-27*133)
}

func testAMarkReplacesAClosing(t *testing.T, l *ledger) {
	l.mark("one")
	head := l.repo.ID("rev-parse", "HEAD")
	faulttest.Must(l.close(l.order(), alices))
	faulttest.Must(l.Advance(t.Context(), l.replacing(3), head, nil))
	l.wantValid(2, 4*fee)

	// This one was dropped, and only another clone has it in its journal.
	l.unheard(func() { faulttest.Must(l.close(l.order(), alices)) })
	if err := os.RemoveAll(filepath.Join(l.Repo.GitDir, "gitcoin-anchor")); err != nil {
		t.Fatal(err)
	}
	_, err := l.close(l.order(), alices)
	faulttest.Refused(t, err, "listed as closed")
	faulttest.Must(l.Advance(t.Context(), l.replacing(1), head, nil))
	l.wantValid(3, 5*fee)
}

func testCloseTakesAnUnsentDeposit(_ *testing.T, l *ledger) {
	l.mark("one")
	at := l.deposit()
	l.unheard(func() { faulttest.Must(l.topUp(l.order(), at)) })
	faulttest.Must(l.close(l.replacing(1), alices))
	l.wantPaid(1, alices, funds-fee+deposit-516)
}

func testAClosingCannotHideAMark(t *testing.T, l *ledger) {
	l.mark("one", "two")
	cut := l.trail().Prefix(1)
	cut.End = &l.trail().Marks[1].OutPoint.Hash
	wantFailed(t, l.verifier(), cut, "closed", "is not a closing")

	// A closing that pays the next key is still no mark.
	commit := l.repo.Commit("three")
	_, mark, _ := gitmark.Spend(l.tipCoin(), commit, rate)
	both := faulttest.Must(gitmark.Close(l.tipCoin(), mark.Key.Script(), rate))
	mark.OutPoint.Hash, mark.Amount = both.TxHash(), both.TxOut[0].Value
	cut.End = &mark.OutPoint.Hash
	wantFailed(t, l.verifier(), cut, "closed", "does not know")
	l.btcd.Send(t, both)
	l.btcd.Mine(t, 1)
	wantFailed(t, l.verifier(), cut, "closed", "does not spend the last output")
	wantFailed(t, l.verifier(), l.trail().With(mark), "outputs", "so it is no mark")
	_, err := l.Record(t.Context(), mark.OutPoint, mark.Amount, commit)
	faulttest.Refused(t, err, "so it is no mark")
}

func testACrashBetweenTwoFiles(t *testing.T, l *ledger) {
	l.mark("one")
	faulttest.Must(l.close(l.order(), bobs))
	second := filepath.Join(l.Repo.WorkTree, BlocktrailsPath)
	l.Confirm = func(Plan) error { return errors.Join(os.Rename(second, second+".aside"), os.Mkdir(second, 0o755)) }
	_, err := l.close(l.replacing(10), alices)
	faulttest.Failed(t, err, "writing")
	if err := errors.Join(os.Remove(second), os.Rename(second+".aside", second)); err != nil {
		t.Fatal(err)
	}
	faulttest.Must(l.close(l.replacing(10), alices))
	l.wantPaid(1, alices, funds-fee-27*133)
}

func TestOnlyAWalletOnTheNetworkIsPaid(t *testing.T) {
	mainnet := faulttest.Must(NetworkNamed("mainnet"))
	const good = "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4" // from BIP-173
	for _, text := range []string{good, strings.ToUpper(good), " " + good + "\r\n"} {
		if got := mainnet.addressOf(faulttest.Must(mainnet.Script(text))); got != good {
			t.Errorf("%q pays %s", text, got)
		}
	}
	for name, text := range map[string]string{
		"a typing slip":      strings.Replace(good, "w5", "5w", 1),
		"a test network's":   "tb1qw508d6qejxtdg4y5r3zarvary0c5xw7kxpjzsx",
		"an old test one":    "mipcBbFg9gMiCh81Kj8tqqdgoZub1ZJRfn",
		"a public key":       "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
		"a private key":      strings.Repeat("07", 32),
		"anyone's":           "bc1pfeessrawgf",
		"version 1, too few": faulttest.Must(bech32.EncodeM("bc", append([]byte{1}, make([]byte, 32)...))),
	} {
		if _, err := mainnet.Script(text); err == nil || strings.Contains(err.Error(), text) {
			t.Errorf("%s: got %v, want an error that does not quote it", name, err)
		}
	}
}

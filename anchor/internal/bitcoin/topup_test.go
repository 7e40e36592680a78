package bitcoin

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

const (
	deposit  = 50_000
	topUpFee = 457 // 169 virtual bytes
)

func (l *ledger) deposit() wire.OutPoint {
	return l.btcd.Fund(l.t, wire.NewTxOut(deposit, gitmark.KeyOf(l.key.PubKey()).Script()))
}

func (l *ledger) topUp(order Order, at wire.OutPoint) (Result, error) {
	return l.Advance(l.t.Context(), order, l.repo.ID("rev-parse", "HEAD"), &at)
}

func TestTopUp(t *testing.T) {
	overRPC(t, map[string]func(*testing.T, *ledger){
		"is reported, and the trail goes on":        testTopUpIsReported,
		"survives the failure of each call":         testTopUpSurvivesFailures,
		"takes what was paid to a mark's address":   testTopUpFromAMarksAddress,
		"spends nothing that is not a deposit":      testTopUpRefusals,
		"is made up for if its rival is mined":      testALostTopUpIsMadeUpFor,
		"is given up if its deposit goes elsewhere": testATopUpWithoutItsDeposit,
	})
}

func testTopUpIsReported(t *testing.T, l *ledger) {
	l.mark("one")
	var asked Plan
	l.Confirm = func(p Plan) error { asked = p; return nil }
	at := l.deposit()
	faulttest.Must(l.topUp(l.order(), at)) // of the commit that is marked already
	const after = funds - fee + deposit - topUpFee
	if asked.Fee != topUpFee || asked.Size != 169 || asked.Added != deposit || asked.Amount != after {
		t.Errorf("asked about %+v", asked)
	}
	l.mark("two")
	faulttest.Must(l.topUp(l.replacing(2), at))
	l.wantValid(3, 2*fee+topUpFee-deposit)

	keyless, unlisted, untrue := l.trail(), l.trail(), l.trail()
	for i := range keyless.Marks {
		keyless.Marks[i].Key = nil
	}
	unlisted.Marks[1].TopUps = nil // as another tool would write it
	for _, r := range []*Report{faulttest.Must(Verifier{}.Verify(t.Context(), keyless)), faulttest.Must(l.verifier().Verify(t.Context(), unlisted))} {
		if !r.Valid || !slices.Equal(r.TopUps, []TopUp{{Mark: 2, Before: funds - fee, After: after}}) {
			t.Errorf("got %+v", r)
		}
	}
	untrue.Marks[1].TopUps[0].Index++
	wantFailed(t, l.verifier(), untrue, "spends", "lists as a top-up")
}

func testTopUpSurvivesFailures(_ *testing.T, l *ledger) {
	l.repo.Commit("one")
	var at wire.OutPoint
	var rounds int64
	l.failEachCall(
		func() { at, rounds = l.deposit(), rounds+1 },
		func() (Result, error) { return l.topUp(l.order(), at) },
		func() { l.wantValid(int(rounds), rounds*(topUpFee-deposit)) })
}

func testTopUpFromAMarksAddress(t *testing.T, l *ledger) {
	l.mark("one", "two")
	faulttest.Must(l.topUp(l.order(), l.btcd.Fund(t, wire.NewTxOut(deposit, l.trail().Marks[0].Key.Script()))))
	l.wantValid(3, 2*fee+topUpFee-deposit)
}

func testTopUpRefusals(t *testing.T, l *ledger) {
	l.mark("one")
	first := l.trail().Marks[0].OutPoint
	other := []gitmark.Coin{{Output: gitmark.Output{OutPoint: l.deposit(), Amount: deposit}, Secret: l.key}}
	foreign := l.btcd.Fund(t, wire.NewTxOut(deposit, gitmark.OutputKey{1}.Script()))
	unconfirmed := faulttest.Must(gitmark.Close(other, gitmark.KeyOf(l.key.PubKey()).Script(), rate))
	l.btcd.Send(t, unconfirmed)
	for want, at := range map[string]wire.OutPoint{
		"in the trail already":  first,
		"is spent":              l.start,
		"does not pay this key": foreign,
		"does not know":         {},
		"at a depth of 0":       {Hash: unconfirmed.TxHash()},
	} {
		_, err := l.topUp(l.order(), at)
		faulttest.Refused(t, err, want)
	}
	l.wantValid(1, fee)

	reward := faulttest.Must(l.Node.Transaction(t.Context(), l.start.Hash))
	reward.TxIn[0].PreviousOutPoint = wire.OutPoint{}
	mined := l.Marker
	mined.Node = credulous{txs: map[chainhash.Hash]*Tx{l.start.Hash: reward}}
	keys := gitmark.Keyring{gitmark.KeyOf(l.key.PubKey()): l.key}
	faulttest.Refused(t, mined.addDeposit(t.Context(), &purse{keys: keys}, l.start, nil), "short of 100")

	// A mark that has lost its commit must not pass for a closing.
	txHex := l.unheard(func() { faulttest.Must(l.advance(l.repo.Commit("two"))) })[0]
	if err := l.Journal.Save(journalEntry(l.trail().Marks[0]), []attempt{{TxHex: txHex}}); err != nil {
		t.Fatal(err)
	}
	_, err := l.attempts(l.trail().Prefix(1))
	faulttest.Failed(t, err, "neither a mark of a commit nor a closing")
}

func testALostTopUpIsMadeUpFor(t *testing.T, l *ledger) {
	at := l.deposit()
	sent := l.unheard(func() {
		faulttest.Must(l.advance(l.repo.Commit("winner")))
		faulttest.Must(l.topUp(l.replacing(2), at))
	})
	l.btcd.Send(t, faulttest.Must(decodeTx(sent[0])))
	l.mark("after")
	l.wantValid(2, fee+topUpFee-deposit)
}

func testATopUpWithoutItsDeposit(t *testing.T, l *ledger) {
	commit, at := l.repo.Commit("one"), l.deposit()
	l.unheard(func() { faulttest.Must(l.topUp(l.order(), at)) })
	l.btcd.Send(t, faulttest.Must(gitmark.Close([]gitmark.Coin{{Output: gitmark.Output{OutPoint: at, Amount: deposit}, Secret: l.key}}, alices, rate)))
	l.btcd.Mine(t, 1)
	faulttest.Must(l.Advance(t.Context(), l.replacing(1), commit, nil))
	l.wantValid(1, fee)
}

// Esplora, unlike btcd, calls a deposit spent as soon as the mempool has its top-up.
func TestAReplacementKeepsEveryDeposit(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("one")
		for _, at := range []wire.OutPoint{l.deposit(), l.deposit()} {
			faulttest.Must(l.topUp(l.order(), at))
		}
		for range 2 { // the second run finds the first one's transaction
			faulttest.Must(l.Advance(t.Context(), l.replacing(10), l.repo.ID("rev-parse", "HEAD"), nil))
		}
		l.wantValid(2, fee+27*226-2*deposit)
	})
}

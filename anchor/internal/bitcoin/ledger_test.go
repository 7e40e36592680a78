package bitcoin

import (
	"context"
	"crypto/sha256"
	"errors"
	"testing"
	"time"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/btctest"
	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

const (
	funds = 100_000
	rate  = 2.7
	fee   = 300 // of a mark, at that rate
)

// ledger is a repository with a funded trail. Its key and commits are the same
// in every run.
type ledger struct {
	Marker
	t     *testing.T
	btcd  *btctest.Node
	repo  *gittest.Repo
	key   *btcec.PrivateKey
	start wire.OutPoint
}

func rpcOf(btcd *btctest.Node) Node { return RPC{faulttest.Must(endpoint.Open(btcd.RPC))} }

// overBoth runs a test against one btcd, over JSON-RPC and then Esplora.
func overBoth(t *testing.T, test func(*testing.T, *ledger)) {
	t.Parallel()
	btcd := btctest.Start(t, "--txindex", "--notls")
	t.Run("rpc", func(t *testing.T) { test(t, newLedger(t, btcd, rpcOf(btcd))) })
	t.Run("esplora", func(t *testing.T) {
		test(t, newLedger(t, btcd, Esplora{faulttest.Must(endpoint.Open(endpoint.Config{URL: btcd.Esplora(t)}))}))
	})
}

// overRPC runs each test on a ledger of its own, against one btcd.
func overRPC(t *testing.T, tests map[string]func(*testing.T, *ledger)) {
	t.Parallel()
	btcd := btctest.Start(t, "--txindex", "--notls")
	for name, test := range tests {
		t.Run(name, func(t *testing.T) { test(t, newLedger(t, btcd, rpcOf(btcd))) })
	}
}

func newLedger(t *testing.T, btcd *btctest.Node, node Node) *ledger {
	seed := sha256.Sum256([]byte("test key of alice"))
	l := &ledger{t: t, btcd: btcd, repo: gittest.New(t)}
	l.key, _ = btcec.PrivKeyFromBytes(seed[:])
	l.repo.Date = time.Unix(1_700_000_000, 0)
	l.Marker = Marker{
		Repo:    l.repo.Repo,
		Journal: faulttest.Must(disk.OpenJournal(l.repo.GitDir)),
		Network: faulttest.Must(NetworkNamed("regtest")),
		Node:    node,
		Confirm: func(Plan) error { return nil },
	}
	t.Cleanup(func() { l.Journal.Close() })
	l.start = btcd.Fund(t, wire.NewTxOut(funds, gitmark.KeyOf(l.key.PubKey()).Script()))
	faulttest.Must(l.genesis())
	return l
}

func (l *ledger) genesis() (Result, error) {
	return l.Genesis(l.t.Context(), l.key.PubKey(), l.start, []string{TxoPath, BlocktrailsPath})
}

func (l *ledger) advance(commit git.ID) (Result, error) {
	return l.Advance(l.t.Context(), l.order(), commit, nil)
}

func (l *ledger) order() Order { return Order{Owner: l.key, FeeRate: rate} }

func (l *ledger) replacing(times float64) Order {
	return Order{Owner: l.key, FeeRate: times * rate, Replace: true}
}

func (l *ledger) tipCoin() []gitmark.Coin {
	tip, _ := l.trail().Tip()
	return []gitmark.Coin{{Output: tip, Secret: faulttest.Must(l.trail().Keyring(l.key, *tip.Key))[*tip.Key]}}
}

// mark commits, marks and confirms each message.
func (l *ledger) mark(messages ...string) {
	for _, message := range messages {
		faulttest.Must(l.advance(l.repo.Commit(message)))
		l.btcd.Mine(l.t, 1)
	}
}

func (l *ledger) trail() gitmark.Trail { return faulttest.Must(ReadFiles(l.Repo.WorkTree)).Trail }

// elsewhere sends the next mark without telling the files or the journal.
func (l *ledger) elsewhere(commit git.ID) gitmark.Output {
	tx, mark, err := gitmark.Spend(l.tipCoin(), commit, rate)
	if err != nil {
		l.t.Fatal(err)
	}
	l.btcd.Send(l.t, tx)
	l.btcd.Mine(l.t, 1)
	return mark
}

func (l *ledger) verifier() Verifier {
	return Verifier{Repo: l.Repo, Tip: l.repo.ID("rev-parse", "HEAD"), Node: l.Node}
}

// wantValid mines a block, and checks that the trail then has so many marks,
// has paid so much, and passes every check.
func (l *ledger) wantValid(marks int, fees int64) {
	l.t.Helper()
	l.btcd.Mine(l.t, 1)
	trail := l.trail()
	tip, _ := trail.Tip()
	r := faulttest.Must(l.verifier().Verify(l.t.Context(), trail))
	if !r.Valid || r.Commit == nil || r.Marks != marks || tip.Amount != funds-fees {
		l.t.Errorf("want %d valid marks for %d sat; paid %d: %+v", marks, fees, funds-tip.Amount, r)
	}
}

// unheard runs a step whose broadcasts go nowhere, and returns them.
func (l *ledger) unheard(step func()) (sent []string) {
	healthy := l.Node
	l.Node = diverted{healthy, func(txHex string) { sent = append(sent, txHex) }}
	step()
	l.Node = healthy
	return sent
}

// failEachCall fails each of a step's calls to the node in turn, and then runs
// the step twice more. Each round begins with prepare, and ends with check.
func (l *ledger) failEachCall(prepare func(), step func() (Result, error), check func()) {
	for healthy, failing := l.Node, 1; ; failing++ {
		prepare()
		l.Node = &flaky{Node: healthy, countdown: failing}
		_, err := step()
		l.Node = healthy
		faulttest.Must(step())
		if faulttest.Must(step()).Added {
			l.t.Errorf("after a failure of call %d, a third run changed the trail", failing)
		}
		if check(); err == nil {
			if failing < 5 {
				l.t.Errorf("only %d calls were failed", failing-1)
			}
			return
		}
		faulttest.Failed(l.t, err, "outage")
	}
}

var errOutage = errors.New("outage")

// flaky fails the call that brings countdown to zero. A broadcast counts as
// two, since the node may or may not have taken it.
type flaky struct {
	Node
	countdown int
}

func (f *flaky) fails() bool {
	f.countdown--
	return f.countdown == 0
}

func (f *flaky) Transaction(ctx context.Context, txid chainhash.Hash) (*Tx, error) {
	if f.fails() {
		return nil, errOutage
	}
	return f.Node.Transaction(ctx, txid)
}

func (f *flaky) Unspent(ctx context.Context, output wire.OutPoint) (bool, error) {
	if f.fails() {
		return false, errOutage
	}
	return f.Node.Unspent(ctx, output)
}

func (f *flaky) Broadcast(ctx context.Context, txHex string) error {
	if f.fails() {
		return errOutage
	}
	if err := f.Node.Broadcast(ctx, txHex); err != nil || !f.fails() {
		return err
	}
	return errOutage
}

// diverted hands broadcasts to a function, in place of the node.
type diverted struct {
	Node
	to func(txHex string)
}

func (d diverted) Broadcast(_ context.Context, txHex string) error {
	d.to(txHex)
	return nil
}

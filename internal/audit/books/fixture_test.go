package books_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/audit/books"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const oneDay = 24 * time.Hour

func booksAt(t testing.TB, repo *gitdb.Repo, tip object.ID) *books.Books {
	t.Helper()
	recorder := books.NewRecorder()
	report := lt.Must(audit.Run(t.Context(), repo, audit.Options{Tip: tip, Visit: recorder.Add}))(t)
	if !report.Valid {
		t.Fatalf("the ledger fails its audit: %v", report.Findings)
	}
	return lt.Must(recorder.Books())(t)
}

func booksOf(t testing.TB, l *lt.Ledger) *books.Books { return booksAt(t, l.Repo, l.Tip()) }

// frozen opens a ledger that a release has stored, and returns its tip.
func frozen(t *testing.T, name string) (*gitdb.Repo, object.ID) {
	t.Helper()
	bundle := "../../../testdata/frozen/" + name + ".bundle"
	repo := lt.Must(gitdb.Clone(t.Context(), bundle, filepath.Join(t.TempDir(), name)))(t)
	t.Cleanup(func() { repo.Close() })
	return repo, lt.Must(repo.Resolve(t.Context(), "HEAD"))(t)
}

// period reads two dates, either of which may be empty.
func period(t *testing.T, since, until string) (p books.Period) {
	t.Helper()
	if since != "" {
		p.Since = lt.Must(books.ParseSince(since))(t)
	}
	if until != "" {
		p.Until = lt.Must(books.ParseUntil(until))(t)
	}
	return p
}

func written(t testing.TB, s *books.Statement, format string, totals books.Grouping) string {
	t.Helper()
	var out strings.Builder
	lt.Must(0, lt.Must(books.NewLayout(format, totals))(t).Write(&out, s))(t)
	return out.String()
}

func withEscrow(p *ledger.Policy) {
	lt.Rules2(p)
	p.UnclaimedDays = 10
}

// settle lands all of some slips in one block.
func settle(l *lt.Ledger, slips ...*lt.Pull) {
	l.T.Helper()
	if taken := l.Settle(slips...); len(taken) != len(slips) {
		l.T.Fatalf("%d of %d slips landed", len(taken), len(slips))
	}
}

// community has a movement of every kind, from January to March 2026.
func community(t *testing.T) *lt.Ledger {
	l := lt.New(t, lt.Config{Each: 85, Policy: withEscrow})
	settle(l, l.FundSlip("alice", "pot", 1, "alice"))
	settle(l, l.PayFor("bob", "bob", "1", txbody.Payment{To: "alice", Amount: 60, Memo: "design"}))

	l.Now = time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)
	settle(l, l.PayFor("alice", "alice", "2",
		txbody.Payment{To: "fund/pot", Amount: 100},
		txbody.Payment{To: "ALICE", Amount: 3},
		txbody.Payment{To: "Typo", Amount: 7}))
	opening := l.OpenBounty("alice", "fund/pot", "alice", "Fix the docs", 30)
	settle(l, opening)
	bounty := opening.Slip.OpenedBounty()
	settle(l, l.PayByID("carol", bounty, 20, "3"))
	settle(l, l.CloseBounty("alice", "alice", bounty, txbody.Payment{To: "bob", Amount: 40}))

	l.Now = time.Date(2026, 2, 28, 23, 59, 59, 0, time.UTC)
	settle(l)
	l.Now = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	settle(l, l.PayByID("carol", "alice", 5, "4"))
	return l
}

// A moment is what the coins of a ledger added up to, by folded owner, from some time on.
type moment struct {
	from     time.Time
	balances map[string]utxo.Amount
}

func coinsOf(t testing.TB, l *lt.Ledger) map[string]utxo.Amount {
	balances := map[string]utxo.Amount{}
	for coin, err := range l.Chain.Coins() {
		balances[ledger.Fold(coin.Owner)] += lt.Must(coin, err)(t).Amount
	}
	return balances
}

// randomLedger lives for some months. Slips that its state refuses are left out of their blocks.
func randomLedger(t testing.TB, random *rand.Rand) (*lt.Ledger, []moment) {
	l := lt.New(t, lt.Config{Policy: withEscrow})
	history := []moment{{l.Now, coinsOf(t, l)}}
	settle(l, l.FundSlip("alice", "pot", 1, "alice"))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	payees := []string{"alice", "Bob", "carol", "fund/pot", "dave", "DAVE", "nobody"}
	var bounties []string

	for i := range 60 {
		// Whole half days, so that blocks fall on the first second of a day too.
		l.Now = l.Now.Truncate(12 * time.Hour).Add(time.Duration(1+random.IntN(6)) * 12 * time.Hour)
		id := fmt.Sprint(i)
		payer := pick("alice", "bob", "carol")
		amount := utxo.Amount(1 + random.IntN(150))
		var slip *lt.Pull
		switch act := random.IntN(9); {
		case i == 40:
			slip = l.KeySlip(txbody.SlipRegister, "dave", "dave")
		case act == 0 || bounties == nil:
			slip = l.OpenBounty(payer, payer, "alice", "task "+id, amount)
			bounties = append(bounties, slip.Slip.OpenedBounty())
		case act == 1:
			slip = l.PayByID(payer, bounties[len(bounties)-1], amount, id)
		case act == 2:
			award := txbody.Payment{To: pick(payees...), Amount: 1 + amount/4}
			slip = l.CloseBounty("alice", "alice", bounties[len(bounties)-1], award)
		case act == 3:
			slip = l.CloseBounty("alice", "alice", pick(bounties...))
		case act == 4:
			slip = l.PayFor("alice", "fund/pot", id, txbody.Payment{To: pick(payees...), Amount: amount})
		default:
			slip = l.PayFor(payer, payer, id,
				txbody.Payment{To: pick(payees...), Amount: amount}, txbody.Payment{To: pick(payees...), Amount: 1})
		}
		at := l.Now
		l.Settle(slip)
		history = append(history, moment{at, coinsOf(t, l)})
	}
	return l, history
}

// Package ledgertest builds ledgers for tests and benchmarks, with the
// production code and no forge. Its keys are public: each comes from a login.
package ledgertest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"time"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// T is the part of [testing.TB] that building a ledger needs.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
	TempDir() string
	Cleanup(func())
}

// Start is the time of every genesis.
var Start = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)

// Key returns the private key of a login, or of any other label.
func Key(label string) ed25519.PrivateKey {
	seed := sha256.Sum256([]byte("ledgertest key: " + ledger.Fold(label)))
	return ed25519.NewKeyFromSeed(seed[:])
}

// PublicKey returns the public half of [Key].
func PublicKey(label string) txbody.PublicKey { return txbody.PublicKey(Key(label)[ed25519.SeedSize:]) }

// Account returns a login with an account id of its own.
func Account(login string) ledger.Account {
	return ledger.Account{Login: login, ID: int64(crc32.ChecksumIEEE([]byte(ledger.Fold(login)))) + 1}
}

// A Config describes a genesis.
type Config struct {
	// Dir is where to make the repository. It defaults to a temporary folder.
	Dir string
	// Holders are validators, and share the supply evenly. The default is alice, bob and carol.
	Holders []string
	// Each is every holder's share. It defaults to 1,000.
	Each utxo.Amount
	// Policy, if set, edits the default policy.
	Policy func(*ledger.Policy)
	// Python leaves out policy.json and accounts.json, as the Python tools do.
	Python bool
	// Files are added to the genesis commit.
	Files []object.Edit
}

// A Ledger is a repository under construction. Its branch main moves only at [Ledger.Save].
type Ledger struct {
	T     T
	Dir   string
	Repo  *gitdb.Repo
	Chain *chain.Chain
	// Now is the time of the next commit. Each that lands moves it a minute on.
	Now time.Time
	// Keys holds the keys that are not [Key] of their login, after a rotation.
	Keys map[string]ed25519.PrivateKey

	pulls int
	coins map[string]map[utxo.Hash]utxo.Coin // by folded owner
}

// New founds a ledger.
func New(t T, c Config) *Ledger {
	t.Helper()
	l := &Ledger{T: t, Dir: c.Dir, Now: Start, Keys: map[string]ed25519.PrivateKey{}, coins: map[string]map[utxo.Hash]utxo.Coin{}}
	if l.Dir == "" {
		l.Dir = t.TempDir()
	}
	l.Repo = Must(gitdb.Init(context.Background(), l.Dir, "main"))(t)
	t.Cleanup(func() { l.check(l.Repo.Close()) })
	tree := Must(l.Repo.Edit(object.ID{}, append(Genesis(t, c), c.Files...)))(t)
	genesis := Must(l.Repo.WriteCommit(tree, nil, l.author("founder"), "genesis: initialize GitCoin ledger"))(t)
	l.Reset(genesis)
	return l
}

// Open goes on with a ledger that [New] has founded, and closes repo at the end.
func Open(t T, repo *gitdb.Repo, tip object.ID) *Ledger {
	t.Helper()
	l := &Ledger{T: t, Dir: repo.Dir, Repo: repo, Keys: map[string]ed25519.PrivateKey{}, coins: map[string]map[utxo.Hash]utxo.Coin{}}
	t.Cleanup(func() { l.check(repo.Close()) })
	l.Now = Must(repo.Commit(tip))(t).Committed.Add(time.Minute)
	l.Reset(tip)
	return l
}

// Genesis returns the files of a first commit.
func Genesis(t T, c Config) []object.Edit {
	t.Helper()
	if c.Holders == nil {
		c.Holders = []string{"alice", "bob", "carol"}
	}
	if c.Each == 0 {
		c.Each = 1000
	}
	g := ledger.Genesis{Time: Start, Policy: ledger.DefaultPolicy()}
	g.Policy.LedgerID = "0123456789abcdef0123456789abcdef"
	if c.Policy != nil {
		c.Policy(&g.Policy)
	}
	for _, name := range c.Holders {
		g.Holdings = append(g.Holdings, ledger.Holding{Owner: name, Amount: c.Each})
		g.Keys = g.Keys.With(name, PublicKey(name))
		g.Accounts = g.Accounts.With(name, Account(name).ID)
	}
	var edits []object.Edit
	for _, e := range Must(g.Edits())(t) {
		if !c.Python || e.Path != ledger.PolicyPath && e.Path != ledger.AccountsPath {
			edits = append(edits, e)
		}
	}
	return edits
}

// Must turns a value and an error into the value, or the end of a test.
func Must[V any](v V, err error) func(T) V {
	return func(t T) V {
		t.Helper()
		if err != nil {
			t.Fatalf("%v", err)
		}
		return v
	}
}

func (l *Ledger) check(err error) {
	l.T.Helper()
	Must(0, err)(l.T)
}

// Tip returns the last commit of the ledger.
func (l *Ledger) Tip() object.ID { return l.Chain.Tip() }

// State returns the state at the tip.
func (l *Ledger) State() *ledger.State {
	l.T.Helper()
	return Must(l.Chain.State())(l.T)
}

// Reset makes any commit the tip.
func (l *Ledger) Reset(tip object.ID) {
	l.T.Helper()
	l.Chain = Must(chain.At(l.Repo, tip))(l.T)
	clear(l.coins)
	for c, err := range l.Chain.Coins() {
		l.check(err)
		l.hold(c)
	}
}

func (l *Ledger) hold(c utxo.Coin) {
	owner := ledger.Fold(c.Owner)
	if l.coins[owner] == nil {
		l.coins[owner] = map[utxo.Hash]utxo.Coin{}
	}
	l.coins[owner][c.ID] = c
}

// Save writes the objects and points main at the tip, for other programs to
// read. It leaves the work tree empty, and returns the folder.
func (l *Ledger) Save() string {
	l.T.Helper()
	l.SaveAs("main", l.Tip())
	return l.Dir
}

// SaveAs writes the objects and points a branch at a commit.
func (l *Ledger) SaveAs(branch string, commit object.ID) {
	l.T.Helper()
	l.check(l.Repo.Flush())
	Must(l.Repo.Git(context.Background(), "update-ref", "refs/heads/"+branch, commit.String()))(l.T)
}

func (l *Ledger) author(login string) gitdb.Author {
	return gitdb.Author{Name: login, Email: fmt.Sprintf("%s@example.com", login), When: l.Now}
}

func (l *Ledger) key(login string) ed25519.PrivateKey {
	if l.Keys[login] == nil {
		l.Keys[login] = Key(login)
	}
	return l.Keys[login]
}

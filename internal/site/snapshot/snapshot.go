// Package snapshot makes ledger.json, the published summary of a ledger, and
// checks one that someone else has published.
package snapshot

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Snapshot is the content of ledger.json. Up to TxIDs, its fields are those
// of the Python tools.
type Snapshot struct {
	Height int64  `json:"block_height"`
	Commit string `json:"block_hash"`
	// Updated is the block's time, so that one commit always gives the same bytes.
	Updated      string                         `json:"updated_at"`
	Unit         string                         `json:"unit"`
	Balances     strictjson.Object[utxo.Amount] `json:"balances"` // largest first
	CoinCount    int                            `json:"utxo_count"`
	Transactions []Transaction                  `json:"transactions"` // newest first
	Validators   []Validator                    `json:"validators"`
	Root         utxo.Hash                      `json:"merkle_root"`
	TxIDs        []utxo.Hash                    `json:"utxo_txids"`

	Supply utxo.Amount   `json:"supply"`
	Format ledger.Format `json:"format"`
	// Council, if there is one, is the only validators who vote.
	Council []string      `json:"council,omitempty"`
	Funds   []ledger.Fund `json:"funds,omitempty"`
	// Valid is false if the audit failed. All above is then as of the last
	// block that passed, and Findings names the one that did not.
	Valid    bool            `json:"valid"`
	Findings []audit.Finding `json:"findings"`
}

// A Transaction is one payment. Its hash is that of the commit that made it, which
// the payments of one transfer share, and so do all the slips of one block.
type Transaction struct {
	Hash     string      `json:"hash"`
	FullHash string      `json:"full_hash"`
	Date     string      `json:"date"` // as the commit's author wrote it
	Subject  string      `json:"subject"`
	From     string      `json:"from"`
	To       string      `json:"to"`
	Amount   utxo.Amount `json:"amount"`

	Memo   string    `json:"memo,omitempty"`
	TxID   utxo.Hash `json:"txid"` // of the coin that it made
	Pull   int       `json:"pull,omitzero"`
	Block  string    `json:"block"`
	Landed string    `json:"landed_at"`
	Signed bool      `json:"signed"`

	// Slip is the proposal id of a slip, and Issue the one that brought it, if any.
	Slip  utxo.Hash `json:"slip,omitzero"`
	Issue int       `json:"issue,omitzero"`
	// Author is the signer who wrote a fund's payment.
	Author string `json:"author,omitempty"`
}

// A Validator is an account with a key.
type Validator struct {
	Username   string `json:"username"`
	Key        string `json:"pubkey"`
	Score      int64  `json:"score"`
	Status     string `json:"status"` // "active" or "inactive"
	LastActive string `json:"last_active"`

	LastVote string `json:"last_vote,omitempty"`
}

// Take audits a ledger from its genesis, and sums up the blocks that passed.
// Of the options it obeys Tip, Visit and Progress. The snapshot is as valid as
// the report; an error means that there is neither.
func Take(ctx context.Context, repo *gitdb.Repo, o audit.Options) (*Snapshot, *audit.Report, error) {
	registry, notice, err := readRegistry(repo, o.Tip)
	if err != nil {
		return nil, nil, err
	}
	f := &fold{scores: vote.NewScores(registry), coins: map[utxo.Hash]utxo.Coin{}, spelled: map[string]string{}}
	report, err := audit.Run(ctx, repo, audit.Options{Tip: o.Tip, Progress: o.Progress, Visit: func(b *audit.Block) {
		if f.add(b); o.Visit != nil {
			o.Visit(b)
		}
	}})
	if err != nil {
		return nil, nil, err
	}
	report.Findings = append(report.Findings, notice...)
	return f.snapshot(report), report, nil
}

// readRegistry gives a notice for a broken registry.json. Any change may edit
// that file, and scores are not worth stopping a ledger for.
func readRegistry(repo *gitdb.Repo, tip object.ID) (vote.Registry, []audit.Finding, error) {
	commit, err := repo.Commit(tip)
	if err != nil {
		return nil, nil, err
	}
	file, err := repo.Stat(commit.Tree, ledger.RegistryPath)
	if err != nil || !file.Exists() {
		return nil, nil, err
	}
	registry, err := ledger.ReadFile(repo, ledger.RegistryPath, file, ledger.MaxListSize, vote.ParseRegistry)
	if broken, ok := errors.AsType[*ledger.BrokenError](err); ok {
		message := broken.Error() + "; every score starts from the default"
		return nil, []audit.Finding{{Severity: audit.Notice, Rule: audit.RuleLedgerFile, Commit: tip, Message: message}}, nil
	}
	return registry, nil, err
}

// A fold sums up blocks.
type fold struct {
	last     audit.Block
	scores   *vote.Scores
	coins    map[utxo.Hash]utxo.Coin
	spelled  map[string]string // how each folded name was first written
	payments []Transaction
}

func (f *fold) add(b *audit.Block) {
	f.mint(b.Start)
	for _, e := range b.Entries {
		for _, c := range e.Inputs {
			delete(f.coins, c.ID)
		}
		f.mint(e.Outputs)
		f.scores.Land(e.Kind, e.Author, f.votes(e), b.Time)
		if e.Transfer != nil {
			f.pay(b, e)
		}
	}
	// Keys are seldom removed, and only before a ledger is adopted.
	if !b.Recorded || b.Registers.Keys.Len() != f.last.Registers.Keys.Len() {
		for name := range b.Registers.Keys.All() {
			f.scores.Join(name, b.Time)
		}
	}
	f.last = *b
}

// votes adds the one that a slip's signature stands for, which no record repeats.
func (f *fold) votes(e audit.Entry) []ledger.Vote {
	own := e.Fund != nil || e.Kind == ledger.KindRotate || e.Kind == ledger.KindTransfer && f.last.Registers.Policy.TransferApproval == ledger.BySender
	if e.Slip != nil && (own || e.Kind == ledger.KindPolicy && slices.Contains(vote.Electorate(&f.last.Registers), e.Author)) {
		return append(slices.Clip(e.Votes), ledger.Vote{Voter: e.Author})
	}
	return e.Votes
}

func (f *fold) mint(coins []utxo.Coin) {
	for _, c := range coins {
		if _, seen := f.spelled[ledger.Fold(c.Owner)]; !seen {
			f.spelled[ledger.Fold(c.Owner)] = c.Owner
		}
		f.coins[c.ID] = c
	}
}

func (f *fold) pay(b *audit.Block, e audit.Entry) {
	row := Transaction{
		Hash: e.Commit.Short(), FullHash: e.Commit.String(), Date: e.Authored.Format("2006-01-02T15:04:05-07:00"),
		Subject: e.Transfer.Title(), From: e.Payer(),
		Pull: e.Pull, Block: b.Commit.String(), Landed: timestamp(b.Time), Signed: !e.Unsigned,
	}
	if e.Slip != nil {
		row.Slip, row.Issue, row.Pull = e.ID, e.Pull, 0
	}
	if e.Fund != nil {
		row.Author = e.Author
	}
	// Backwards, since the whole list is turned round at the end.
	for i, p := range slices.Backward(e.Transfer.Payments) {
		row.To, row.Amount, row.Memo, row.TxID = p.To, p.Amount, p.Memo, e.Outputs[i].ID
		f.payments = append(f.payments, row)
	}
}

// name spells a login as it is registered, or else as it first held a coin.
func (f *fold) name(login string) string {
	return f.last.Registers.Spelling(cmp.Or(f.spelled[ledger.Fold(login)], login))
}

func (f *fold) snapshot(report *audit.Report) *Snapshot {
	s := &Snapshot{
		Height: report.Height, Commit: report.Commit.String(), Updated: timestamp(f.last.Time), Unit: utxo.Unit,
		CoinCount: len(f.coins), Transactions: f.payments, Root: report.Root,
		TxIDs:  slices.SortedFunc(maps.Keys(f.coins), utxo.Hash.Compare),
		Supply: report.Supply, Format: max(f.last.Registers.Policy.Format, ledger.Format1), Valid: report.Valid, Findings: report.Findings,
		Funds: f.last.Registers.Policy.Funds,
	}
	slices.Reverse(s.Transactions)
	for i := range s.Transactions {
		t := &s.Transactions[i]
		t.From, t.To = f.name(t.From), f.name(t.To)
	}
	balances := map[string]utxo.Amount{}
	for _, c := range f.coins {
		balances[ledger.Fold(c.Owner)] += c.Amount
	}
	for owner, amount := range balances {
		s.Balances = append(s.Balances, strictjson.Member[utxo.Amount]{Name: f.name(owner), Value: amount})
	}
	slices.SortFunc(s.Balances, func(a, b strictjson.Member[utxo.Amount]) int {
		return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(ledger.Fold(a.Name), ledger.Fold(b.Name)))
	})
	for name, key := range f.last.Registers.Keys.All() {
		standing := f.scores.Standing(name, f.last.Time)
		v := Validator{name, key.String(), standing.Score, "inactive", timestamp(standing.Since), timestamp(standing.LastVote)}
		if standing.Active() {
			v.Status = "active"
		}
		s.Validators = append(s.Validators, v)
	}
	if len(f.last.Registers.Policy.Council) > 0 {
		s.Council = vote.Electorate(&f.last.Registers)
	}
	return s
}

func timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// Format writes ledger.json.
func Format(s *Snapshot) []byte { return strictjson.Marshal(s) }

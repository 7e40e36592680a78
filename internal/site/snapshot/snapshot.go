// Package snapshot makes ledger.json, the published summary of a ledger, and
// checks one that someone else has published.
package snapshot

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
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
	// Bounties has every bounty, open or closed, in the order of their ids. The
	// account of an open one is among the Balances.
	Bounties []Bounty `json:"bounties,omitempty"`
	// Unclaimed has each name with no key whose coins will return to their payers.
	Unclaimed []ledger.Escrow `json:"unclaimed,omitempty"`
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
	// Author is the signer who wrote a fund's payment, or who closed a bounty.
	Author string `json:"author,omitempty"`

	// Kind is that of the proposal. It is left out for a transfer.
	Kind      ledger.Kind      `json:"kind,omitempty"`
	PaymentID txbody.PaymentID `json:"payment_id,omitzero"`
	// Refund says that the amount goes back from an escrow to the account that paid it in.
	Refund bool `json:"refund,omitzero"`
	// Return is the id of the return that made it. Nobody signs a return.
	Return utxo.Hash `json:"return,omitzero"`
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
	book, report, err := Replay(ctx, repo, o)
	if err != nil {
		return nil, nil, err
	}
	s := book.Snapshot
	s.Transactions = slices.Collect(book.payments)
	return &s, report, nil
}

// Replay is [Take] for a caller who need not hold every payment written out.
func Replay(ctx context.Context, repo *gitdb.Repo, o audit.Options) (*Book, *audit.Report, error) {
	registry, notice, err := readRegistry(repo, o.Tip)
	if err != nil {
		return nil, nil, err
	}
	f := newFold(registry)
	report, err := audit.Run(ctx, repo, audit.Options{Tip: o.Tip, Progress: o.Progress, Visit: func(b *audit.Block) {
		f.add(b)
		if o.Visit != nil {
			o.Visit(b)
		}
	}})
	if err != nil {
		return nil, nil, err
	}
	report.Findings = append(report.Findings, notice...)
	book := f.close(report)
	if f.last.Registers.Policy.PaysByID() {
		if err := book.readEscrows(repo, report.Commit); err != nil {
			return nil, nil, err
		}
	}
	return book, report, nil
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

func timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// Format writes ledger.json.
func Format(s *Snapshot) []byte { return strictjson.Marshal(s) }

package ledger

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The folders below EscrowDir.
const (
	// BountiesDir has a file for each bounty, open or closed.
	BountiesDir = EscrowDir + "/bounties"

	namesDir   = EscrowDir + "/names"   // a file for each name with unclaimed coins
	holdersDir = EscrowDir + "/holders" // see [holderCounts]
	// dueDir has a file for each escrow that still holds coins, which gives its
	// account. The path begins with the time of its next return, so finding what
	// is due reads nothing that is not.
	dueDir = EscrowDir + "/due"
)

// dueLayout writes a time as folders that sort in its order.
const dueLayout = "2006/01/02/150405"

// An Escrow is an account whose coins go back to their payers on a date, unless
// something happens first. It is a bounty, which its arbiter may award, or a name
// with no key, whose owner may register. The coins are ordinary coins of that
// account, which nobody has a key to spend.
type Escrow struct {
	// Account is a bounty's, or the name in lower case.
	Account string `json:"account"`
	// Bounty is nil for a name.
	Bounty *Bounty `json:"bounty,omitzero"`
	// Deposits are oldest first. A closed bounty keeps them, as the list of its pledges.
	Deposits []Deposit `json:"deposits"`
}

// A Deposit is one payer's part of a coin in escrow. Only the coin of an award
// has several, one for each backer whose pledges paid for it.
type Deposit struct {
	Coin   utxo.Hash   `json:"coin"`
	Payer  string      `json:"payer"`
	Amount utxo.Amount `json:"amount"`
	// Due is the date from which a block may return it.
	Due time.Time `json:"due"`
}

// Total returns the sum of the deposits.
func (e *Escrow) Total() utxo.Amount { return sumDeposits(e.Deposits) }

func sumDeposits(deposits []Deposit) (sum utxo.Amount) {
	for _, d := range deposits {
		sum += d.Amount // at most the supply
	}
	return sum
}

// Holds reports whether the deposits are still in the account.
func (e *Escrow) Holds() bool {
	return len(e.Deposits) > 0 && (e.Bounty == nil || e.Bounty.Outcome == nil)
}

// NextDue returns when the first of the deposits is due. There must be one.
func (e *Escrow) NextDue() time.Time {
	first := e.Deposits[0].Due
	for _, d := range e.Deposits {
		if d.Due.Before(first) {
			first = d.Due
		}
	}
	return first
}

// hashedPath returns a path for an account's file that suits any name on any disk.
func hashedPath(dir, account string) string {
	name := utxo.Hash(sha256.Sum256(frame.Join("gitcoin/escrow/1", Fold(account)))).String()
	return dir + "/" + name[:2] + "/" + name
}

// EscrowPath returns where a ledger keeps the escrow of an account.
func EscrowPath(account string) string {
	if id, isBounty := strings.CutPrefix(account, utxo.BountyPrefix); isBounty && len(id) > 2 {
		return BountiesDir + "/" + id[:2] + "/" + id + ".json"
	}
	return hashedPath(namesDir, account) + ".json"
}

func (e *Escrow) duePath() string {
	return hashedPath(dueDir+"/"+e.NextDue().UTC().Format(dueLayout), e.Account)
}

// Escrow returns the escrow of a bounty or a name, or nil if it has none. The
// result is the caller's own. Under rules 1 there is none.
func (s *State) Escrow(account string) (*Escrow, error) {
	if s.Policy.Rules < Rules2 {
		return nil, nil
	}
	return readJSON[Escrow](s, EscrowPath(account), MaxEscrowSize)
}

// readJSON returns a file that only the judge writes, or nil if there is none.
func readJSON[T any](s *State, path string, limit int) (*T, error) {
	e, err := s.fileAt(path)
	switch {
	case err != nil:
		return nil, err
	case e.Data != nil:
		return parseJSON[T](e.Data)
	case e.File.Exists():
		return ReadFile(s.objects, path, e.File, limit, parseJSON[T])
	}
	return nil, nil
}

func parseJSON[T any](data []byte) (*T, error) {
	value := new(T)
	if err := strictjson.Unmarshal(data, value); err != nil {
		return nil, err
	}
	return value, nil
}

// saveEscrow has the verdict replace one version of an escrow, which may be nil, with the next.
func (t *trial) saveEscrow(before, after *Escrow) {
	if before != nil && before.Holds() {
		t.v.edits = append(t.v.edits, object.Edit{Path: before.duePath()})
	}
	if after.Holds() {
		t.v.edits = append(t.v.edits, object.Edit{Path: after.duePath(), Data: []byte(after.Account + "\n")})
	}
	file := object.Edit{Path: EscrowPath(after.Account)}
	if len(after.Deposits) > 0 {
		file.Data = strictjson.Marshal(after)
	}
	t.v.edits = append(t.v.edits, file)
}

// Due yields the accounts that have a return due at a time, the longest due first.
// It goes by the state's commit, whatever has been applied since.
func (s *State) Due(at time.Time) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for f, err := range s.DueFiles(at) {
			if err != nil {
				yield("", err)
				return
			}
			account, err := ReadFile(s.objects, f.Path, f.New, maxSmallFileSize, parseAccountLine)
			if !yield(account, err) || err != nil {
				return
			}
		}
	}
}

// DueFiles yields the files that [State.Due] reads, and reads none of them.
func (s *State) DueFiles(at time.Time) iter.Seq2[object.Change, error] {
	return func(yield func(object.Change, error) bool) {
		if s.Policy.Rules < Rules2 {
			return
		}
		// No time is a prefix of another, and "~" sorts after the "/" that follows it.
		last := dueDir + "/" + at.UTC().Format(dueLayout) + "~"
		for f, err := range s.objects.Files(s.tree, dueDir) {
			if err == nil && f.Path > last {
				return
			}
			if !yield(f, err) || err != nil {
				return
			}
		}
	}
}

func parseAccountLine(data []byte) (string, error) {
	account := strings.TrimSuffix(string(data), "\n")
	return account, utxo.CheckOwner(account)
}

// Bounties yields every bounty at the state's commit, open or closed, in the order of their ids.
func (s *State) Bounties() iter.Seq2[*Escrow, error] { return s.escrowsIn(BountiesDir) }

// Unclaimed yields the escrow of every name that has one at the state's commit.
func (s *State) Unclaimed() iter.Seq2[*Escrow, error] { return s.escrowsIn(namesDir) }

func (s *State) escrowsIn(dir string) iter.Seq2[*Escrow, error] {
	return func(yield func(*Escrow, error) bool) {
		if s.Policy.Rules < Rules2 {
			return
		}
		for f, err := range s.objects.Files(s.tree, dir) {
			if err != nil {
				yield(nil, err)
				return
			}
			e, err := ReadFile(s.objects, f.Path, f.New, MaxEscrowSize, parseJSON[Escrow])
			if err == nil && EscrowPath(e.Account) != f.Path {
				err = &BrokenError{f.Path, fmt.Errorf("it is the escrow of %.50q", e.Account)}
			}
			if !yield(e, err) || err != nil {
				return
			}
		}
	}
}

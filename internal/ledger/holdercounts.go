package ledger

import (
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// holderCounts is what the rules of bounties need to know of a person or a fund.
// An account whose counts are all 0 has no file.
type holderCounts struct {
	// Account is in lower case.
	Account string `json:"account"`
	// OpenBounties counts the bounties that it has opened, and that are not closed.
	OpenBounties int `json:"open_bounties"`
	// Recoveries counts the recoveries of its key under rules 2.
	Recoveries int `json:"recoveries"`
}

// CountsPath returns where a ledger keeps what the rules of bounties count of an account.
func CountsPath(account string) string { return hashedPath(holdersDir, account) + ".json" }

func (s *State) countsOf(account string) (holderCounts, error) {
	counts, err := readJSON[holderCounts](s, CountsPath(account), maxSmallFileSize)
	if counts == nil {
		return holderCounts{Account: Fold(account)}, err
	}
	return *counts, nil
}

func (t *trial) saveCounts(counts holderCounts) {
	file := object.Edit{Path: CountsPath(counts.Account)}
	if counts.OpenBounties > 0 || counts.Recoveries > 0 {
		file.Data = strictjson.Marshal(counts)
	}
	t.v.edits = append(t.v.edits, file)
}

// countOpenBounties adds to the open bounties of an opener. The limit is for
// each opener, so that nobody's bounties can shut out another's.
func (t *trial) countOpenBounties(opener string, added int) error {
	counts, err := t.countsOf(opener)
	if err != nil {
		return err
	}
	counts.OpenBounties += added
	if counts.OpenBounties > MaxOpenBounties {
		r := Refuse(RuleTooLarge, "%s has %d bounties open, which is the limit", opener, MaxOpenBounties)
		r.Hint = "close one of them first"
		return r
	}
	t.saveCounts(counts)
	return nil
}

// countRecovery notes that the author's key has been recovered.
func (t *trial) countRecovery() error {
	counts, err := t.countsOf(t.v.Author)
	if err != nil {
		return err
	}
	counts.Recoveries++
	t.saveCounts(counts)
	return nil
}

// CanClose reports whether a bounty's arbiter can still sign for it. A person
// cannot once their key has been recovered, and a fund cannot once it is frozen.
func (s *State) CanClose(b *Bounty) (bool, error) {
	if fund, isFund := s.Policy.Fund(b.Arbiter); isFund {
		return !fund.Frozen(), nil
	}
	counts, err := s.countsOf(b.Arbiter)
	return counts.Recoveries == b.Recoveries, err
}

package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// ErrUpgrade is wrapped by the error for a policy that only later tools can read.
//
// Nothing else asks for an upgrade. Whatever later tools add to a ledger, a
// vote on the policy must allow first. So under a policy that these tools can
// read, an unknown kind of slip or version of a record is simply invalid.
var ErrUpgrade = errors.New("check its spelling, or upgrade the tools")

// An Approval says who approves a transfer.
type Approval string

// The ways to approve a transfer.
const (
	BySender    Approval = "sender"
	ByCommittee Approval = "committee"
)

const (
	maxExpiryHours = 24 * 365
	maxProofWindow = 10_000
)

// Policy is the content of policy.json. docs/protocol.md explains each field.
type Policy struct {
	Format                   Format      `json:"format"`
	LedgerID                 string      `json:"ledger_id"`
	AutoMerge                bool        `json:"auto_merge"`
	TransferApproval         Approval    `json:"transfer_approval"`
	Quorum                   Quorum      `json:"quorum"`
	HighQuorum               Quorum      `json:"high_quorum"`
	Council                  []string    `json:"council"`
	SignedVotes              bool        `json:"signed_votes"`
	KeyRecovery              bool        `json:"key_recovery"`
	ExpiryHours              int         `json:"expiry_hours"`
	ProofWindow              int         `json:"proof_window"`
	MaxAmount                utxo.Amount `json:"max_amount"` // 0 for no limit
	RegisteredRecipientsOnly bool        `json:"registered_recipients_only"`

	// These are not written at their defaults: earlier tools refuse a field that
	// they do not know, and should refuse only a ledger that uses it.
	Rules            RuleSet `json:"rules,omitzero"`
	UnclaimedDays    int     `json:"unclaimed_days,omitzero"` // 0 for never
	SignedGovernance bool    `json:"signed_governance,omitzero"`
	PaidRegistration bool    `json:"paid_registration,omitzero"`
	Slips            bool    `json:"slips,omitzero"`
	Forge            Forge   `json:"forge,omitzero"`
	Home             string  `json:"home,omitzero"`
	Moves            int     `json:"moves,omitzero"`
	Name             string  `json:"name,omitzero"`
	Symbol           string  `json:"symbol,omitzero"`
	MuteMentions     bool    `json:"mute_mentions,omitzero"`
	ClockReset       string  `json:"clock_reset,omitzero"`

	Funds []Fund `json:"funds,omitempty"`
}

// DefaultPolicy is the policy of a ledger with no policy file, and gives each
// field that a file leaves out. It has no ledger id.
func DefaultPolicy() Policy {
	return Policy{
		Format:           Format1,
		AutoMerge:        true,
		TransferApproval: BySender,
		Quorum:           Quorum{1, 3},
		HighQuorum:       Quorum{2, 3},
		KeyRecovery:      true,
		ExpiryHours:      48,
		ProofWindow:      100,
		Rules:            Rules1,
		Forge:            GitHub,
	}
}

// ParsePolicy reads policy.json.
func ParsePolicy(data []byte) (Policy, error) {
	var values map[string]any
	if err := strictjson.Unmarshal(data, &values); err != nil {
		return Policy{}, err
	}
	p := DefaultPolicy()
	if err := strictjson.Unmarshal(data, &p); errors.Is(err, strictjson.ErrUnknownField) {
		return Policy{}, fmt.Errorf("%w: %w", err, ErrUpgrade)
	} else if err != nil {
		return Policy{}, err
	}
	// Null would read as false or 0, where its writer may have meant the default.
	delete(values, "council")
	delete(values, "max_amount")
	for _, value := range values {
		if value == nil {
			return Policy{}, errors.New("only council and max_amount may be null; leave a field out to get its default")
		}
	}
	return p, p.check()
}

// ReadPolicy reads and parses a policy.json, as [ReadFile] does.
func ReadPolicy(objects Objects, file object.File) (Policy, error) {
	return ReadFile(objects, PolicyPath, file, MaxPolicySize, ParsePolicy)
}

// PolicyIn returns the policy of a tree, or the default if its file is missing or
// broken. It is for a caller who may meet an invalid commit, and judges none.
func PolicyIn(objects Objects, tree object.ID) (Policy, error) {
	file, err := objects.Stat(tree, PolicyPath)
	if err != nil {
		return Policy{}, err
	}
	policy, err := ReadPolicy(objects, file)
	if _, broken := errors.AsType[*BrokenError](err); broken {
		return DefaultPolicy(), nil
	}
	return policy, err
}

// FormatPolicy writes policy.json.
func FormatPolicy(p Policy) []byte { return strictjson.Marshal(p) }

// Expiry returns how long a transfer may wait for approval.
func (p Policy) Expiry() time.Duration { return time.Duration(p.ExpiryHours) * time.Hour }

func (p Policy) check() error {
	switch {
	case p.Format != Format1 && p.Format != Format2:
		return fmt.Errorf("unknown format %d: %w", p.Format, ErrUpgrade)
	case p.TransferApproval != BySender && p.TransferApproval != ByCommittee:
		return fmt.Errorf("transfer_approval is %.20q, not %q or %q: %w", p.TransferApproval, BySender, ByCommittee, ErrUpgrade)
	case p.HighQuorum.less(p.Quorum):
		return errors.New("high_quorum is below quorum")
	case p.ExpiryHours < 1 || p.ExpiryHours > maxExpiryHours:
		return fmt.Errorf("expiry_hours must be from 1 to %d", maxExpiryHours)
	case p.ProofWindow < 0 || p.ProofWindow > maxProofWindow:
		return fmt.Errorf("proof_window must be from 0 to %d", maxProofWindow)
	case p.MaxAmount != 0 && p.MaxAmount.Check() != nil:
		return fmt.Errorf("max_amount must be from 1 to %d, or 0 for no limit", utxo.MaxAmount)
	case p.PaidRegistration && len(p.Council) == 0:
		return errors.New("paid_registration needs a council, or any holder could make voters by paying them; name one, or set it to false")
	}
	if err := checkList("council", p.Council, p.CheckName); err != nil {
		return err
	}
	if err := txbody.CheckLedgerID(p.LedgerID); err != nil {
		return fmt.Errorf("ledger_id: %w", err)
	}
	return cmp.Or(p.checkRules(), p.checkRoads(), p.checkNames(), p.checkFunds(), p.checkClockReset())
}

// checkList requires names that are well spelled, each once.
func checkList(field string, names []string, spelling func(string) error) error {
	seen := map[string]bool{}
	for _, name := range names {
		if err := spelling(name); err != nil {
			return fmt.Errorf("%s: %w", field, err)
		}
		if seen[Fold(name)] {
			return fmt.Errorf("%s lists %s twice", field, name)
		}
		seen[Fold(name)] = true
	}
	return nil
}

// checkVoters keeps a council or a fund from naming someone who could never
// vote, which might leave no quorum for any later change.
func (p Policy) checkVoters(keys Keys) error {
	keyless := func(name string) bool { return !keys.Has(name) }
	if i := slices.IndexFunc(p.Council, keyless); i >= 0 {
		return fmt.Errorf("council lists %s, who has no key", p.Council[i])
	}
	for _, f := range p.Funds {
		if i := slices.IndexFunc(f.Signers, keyless); i >= 0 {
			return fmt.Errorf("%s lists the signer %s, who has no key", f.Account(), f.Signers[i])
		}
	}
	return nil
}

// A Quorum is a share of the voters, written as "1/3".
type Quorum struct{ Num, Den int }

// Of returns how many of n voters make the quorum. It is never 0.
func (q Quorum) Of(n int) int { return max(1, (n*q.Num+q.Den-1)/q.Den) }

func (q Quorum) String() string { return fmt.Sprintf("%d/%d", q.Num, q.Den) }

// MarshalText implements encoding.TextMarshaler.
func (q Quorum) MarshalText() ([]byte, error) { return []byte(q.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (q *Quorum) UnmarshalText(text []byte) error {
	above, below, _ := strings.Cut(string(text), "/")
	num, err1 := strconv.Atoi(above)
	den, err2 := strconv.Atoi(below)
	if err1 != nil || err2 != nil || num < 1 || num > den || den > 1000 {
		return fmt.Errorf(`%.20q is not a share such as "2/3", above 0 and at most 1`, string(text))
	}
	*q = Quorum{num, den}
	return nil
}

func (q Quorum) less(other Quorum) bool { return q.Num*other.Den < other.Num*q.Den }

package ledger

import (
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Kind is what a proposal does. A slip states its kind. For a pull request
// the change decides it, and not the title.
type Kind string

// The kinds. Each has an entry in the table below.
const (
	KindTransfer   = Kind(txbody.SlipTransfer)
	KindRegister   = Kind(txbody.SlipRegister)
	KindRotate     = Kind(txbody.SlipRotate)
	KindRecover    = Kind(txbody.SlipRecover)
	KindPolicy     = Kind(txbody.SlipPolicy)
	KindBind       = Kind(txbody.SlipBind)
	KindFundCreate = Kind(txbody.SlipFundCreate)
	KindFundEdit   = Kind(txbody.SlipFundEdit)

	// KindChange is a pull request that touches no ledger file. No slip has this kind.
	KindChange Kind = "change"
)

// kindRules is all that differs between the kinds. An entry must set every
// field, and no field has a default that could pass for a decision.
type kindRules struct {
	// name is what people call a proposal of the kind, as in "a valid key rotation".
	name string
	// judgeSlip holds the kind's own rules for a slip, once its ledger, expiry and
	// author have passed. It must check the signature, and fill in the verdict.
	judgeSlip func(*trial, *txbody.Slip) error
	// signer says whose key signs a slip, and who may post it.
	signer signer
	// voters says who must approve a valid proposal, by the state before its block.
	voters func(*Registers, *Verdict) Voters
	// governs reports whether signed_governance covers the kind. It must wherever
	// a stolen login's vote could reach other people's coins or the rules.
	governs func(Policy) bool
	// block says whether other proposals may share its block.
	block blockShare
	// once says what keeps a slip from landing a second time.
	once replayGuard
}

// kinds has the rules of every kind. One that it lacks is refused, and has no voters.
var kinds = map[Kind]kindRules{
	KindTransfer: {
		name:      "transfer",
		judgeSlip: (*trial).transferSlip,
		signer:    registeredKey,
		voters:    transferVoters,
		governs:   never, // the author's key has signed the proposal itself
		block:     shared,
		once:      byState,
	},
	KindRegister: {
		name:      "registration",
		judgeSlip: (*trial).keySlip,
		signer:    requestedKey,
		voters:    registrationVoters,
		governs:   unlessCouncil, // without one, a registration makes a voter
		block:     shared,
		once:      byState,
	},
	KindRotate: {
		name:      "key rotation",
		judgeSlip: (*trial).keySlip,
		signer:    registeredKey,
		voters:    only(TheAuthor),
		governs:   never, // the author's key has signed the proposal itself
		block:     shared,
		once:      byAfterCommit,
	},
	KindRecover: {
		name:      "key recovery",
		judgeSlip: (*trial).keySlip,
		signer:    requestedKey,
		voters:    only(TheHighQuorum),
		governs:   always,
		block:     shared,
		once:      byAfterCommit,
	},
	KindPolicy: {
		name:      "change of policy",
		judgeSlip: (*trial).policySlip,
		signer:    registeredKey,
		voters:    policyVoters,
		governs:   always,
		block:     alone,
		once:      byAfterCommit,
	},
	KindBind: {
		name:      "binding of a name",
		judgeSlip: (*trial).bindSlip,
		signer:    registeredKeyFromNewAccount,
		voters:    only(TheAuthor),
		governs:   always,
		block:     shared,
		once:      byAfterCommit,
	},
	KindFundCreate: {
		name:      "new fund",
		judgeSlip: (*trial).fundSlip,
		signer:    registeredKey,
		voters:    only(TheQuorum),
		governs:   always,
		block:     alone,
		once:      byState,
	},
	KindFundEdit: {
		name:      "change of a fund",
		judgeSlip: (*trial).fundSlip,
		signer:    registeredKey,
		voters:    only(TheFundSigners),
		governs:   always,
		block:     alone,
		once:      byAfterCommit,
	},
	KindChange: {
		name:      "change",
		judgeSlip: (*trial).refuseSlip,
		signer:    registeredKey,
		voters:    only(TheQuorum),
		governs:   always, // any file may be code that a workflow or a browser runs
		block:     alone,
		once:      byState,
	},
}

// A signer is the key that signs a slip.
type signer int

const (
	// registeredKey is the key of the author, whose account posts the slip.
	registeredKey signer = iota + 1
	// registeredKeyFromNewAccount is the same key, where the account that posts
	// the slip has no name on the ledger yet. The kind's judge must check that account.
	registeredKeyFromNewAccount
	// requestedKey is the key that the slip asks for, which speaks for nobody yet.
	requestedKey
)

// A blockShare says whether a proposal needs a block of its own.
type blockShare int

const (
	shared blockShare = iota + 1
	alone
)

// A replayGuard is what makes a slip invalid once it has landed.
type replayGuard int

const (
	// byState is for a slip that uses up something which never returns, such as a coin.
	byState replayGuard = iota + 1
	// byAfterCommit is for a slip that replaces something which could return, such
	// as a key. The slip names a commit since which that thing must have stayed the same.
	byAfterCommit
)

func always(Policy) bool { return true }

func never(Policy) bool { return false }

func unlessCouncil(p Policy) bool { return len(p.Council) == 0 }

// Kinds returns every kind, sorted.
func Kinds() []Kind { return slices.Sorted(maps.Keys(kinds)) }

// Name returns what people call a proposal of this kind, with no article.
func (k Kind) Name() string {
	rules, known := kinds[k]
	if !known {
		return "proposal of an unknown kind"
	}
	return rules.name
}

// Alone reports whether a proposal of this kind needs a block of its own.
func (k Kind) Alone() bool { return kinds[k].block == alone }

// NamesCommit reports whether a slip of this kind has an AFTER_COMMIT.
func (k Kind) NamesCommit() bool { return kinds[k].once == byAfterCommit }

// AsksForKey reports whether a slip of this kind is signed by the key that it
// asks for, and not by one that the ledger has.
func (k Kind) AsksForKey() bool { return kinds[k].signer == requestedKey }

// SignedOnly reports whether only signed votes count on a kind of proposal.
func (p Policy) SignedOnly(k Kind) bool {
	rules, known := kinds[k]
	return !known || p.SignedVotes || p.SignedGovernance && rules.governs(p)
}

package ledger

import (
	"cmp"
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
	KindPay        = Kind(txbody.SlipPay)
	KindVoid       = Kind(txbody.SlipVoid)
	KindRegister   = Kind(txbody.SlipRegister)
	KindRotate     = Kind(txbody.SlipRotate)
	KindRecover    = Kind(txbody.SlipRecover)
	KindPolicy     = Kind(txbody.SlipPolicy)
	KindBind       = Kind(txbody.SlipBind)
	KindFundCreate = Kind(txbody.SlipFundCreate)
	KindFundEdit   = Kind(txbody.SlipFundEdit)

	KindBountyOpen   = Kind(txbody.SlipBountyOpen)
	KindBountyAward  = Kind(txbody.SlipBountyAward)
	KindBountyCancel = Kind(txbody.SlipBountyCancel)

	// KindReturn gives back what is due in an escrow. Nobody proposes it, and no slip has this kind.
	KindReturn Kind = "return"
	// KindChange is a pull request that touches no ledger file. No slip has this kind.
	KindChange Kind = "change"
)

// kindRules is all that differs between the kinds. An entry must set every
// field, and no field has a default that could pass for a decision.
type kindRules struct {
	// name is what people call a proposal of the kind, as in "a valid key rotation".
	name string
	// since is the first rule set that has the kind.
	since RuleSet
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
	// turn says when it lands, of several proposals that are ready together.
	turn Turn
	// once says what keeps a slip from landing a second time.
	once replayGuard
}

// kinds has the rules of every kind. One that it lacks is refused, and has no voters.
var kinds = map[Kind]kindRules{
	KindTransfer: {
		name:      "transfer",
		since:     Rules1,
		judgeSlip: (*trial).transferSlip,
		signer:    registeredKey,
		voters:    transferVoters,
		governs:   never, // the author's key has signed the proposal itself
		block:     shared,
		turn:      turnOfTransfers,
		once:      byState,
	},
	KindPay: {
		name:      "payment",
		since:     Rules2,
		judgeSlip: (*trial).paySlip,
		signer:    registeredKey,
		voters:    transferVoters,
		governs:   never,
		block:     shared,
		turn:      TurnOfPayments,
		once:      byPaymentID,
	},
	KindVoid: {
		name:      "cancellation",
		since:     Rules2,
		judgeSlip: (*trial).voidSlip,
		signer:    registeredKey,
		voters:    payerVoters,
		governs:   never,
		block:     shared,
		turn:      TurnOfCancellations,
		once:      byPaymentID,
	},
	KindBountyOpen: {
		name:      "new bounty",
		since:     Rules2,
		judgeSlip: (*trial).openSlip,
		signer:    registeredKey,
		voters:    transferVoters,
		governs:   never,
		block:     shared,
		turn:      TurnOfPayments,
		once:      byPaymentID,
	},
	KindBountyAward: {
		name:      "award of a bounty",
		since:     Rules2,
		judgeSlip: (*trial).awardSlip,
		signer:    registeredKey,
		voters:    payerVoters,
		governs:   never,
		block:     shared,
		turn:      TurnOfClosings,
		once:      byState,
	},
	KindBountyCancel: {
		name:      "cancellation of a bounty",
		since:     Rules2,
		judgeSlip: (*trial).cancelSlip,
		signer:    registeredKey,
		voters:    payerVoters,
		governs:   never,
		block:     shared,
		turn:      TurnOfClosings,
		once:      byState,
	},
	KindReturn: {
		name:      "return",
		since:     Rules2,
		judgeSlip: (*trial).refuseSlip,
		signer:    registeredKey,
		voters:    only(Nobody),
		governs:   never,
		block:     shared,
		turn:      TurnOfCancellations,
		once:      byState,
	},
	KindRegister: {
		name:      "registration",
		since:     Rules1,
		judgeSlip: (*trial).keySlip,
		signer:    requestedKey,
		voters:    registrationVoters,
		governs:   unlessCouncil, // without one, a registration makes a voter
		block:     shared,
		turn:      turnOfRegistrations,
		once:      byState,
	},
	KindRotate: {
		name:      "key rotation",
		since:     Rules1,
		judgeSlip: (*trial).keySlip,
		signer:    registeredKey,
		voters:    only(TheAuthor),
		governs:   never, // the author's key has signed the proposal itself
		block:     shared,
		turn:      turnOfRotations,
		once:      byAfterCommit,
	},
	KindRecover: {
		name:      "key recovery",
		since:     Rules1,
		judgeSlip: (*trial).keySlip,
		signer:    requestedKey,
		voters:    only(TheHighQuorum),
		governs:   always,
		block:     shared,
		turn:      turnOfRecoveries,
		once:      byAfterCommit,
	},
	KindPolicy: {
		name:      "change of policy",
		since:     Rules1,
		judgeSlip: (*trial).policySlip,
		signer:    registeredKey,
		voters:    policyVoters,
		governs:   always,
		block:     alone,
		turn:      turnOfPolicies,
		once:      byAfterCommit,
	},
	KindBind: {
		name:      "binding of a name",
		since:     Rules1,
		judgeSlip: (*trial).bindSlip,
		signer:    registeredKeyFromNewAccount,
		voters:    only(TheAuthor),
		governs:   always,
		block:     shared,
		turn:      turnOfTheRest,
		once:      byAfterCommit,
	},
	KindFundCreate: {
		name:      "new fund",
		since:     Rules1,
		judgeSlip: (*trial).fundSlip,
		signer:    registeredKey,
		voters:    only(TheQuorum),
		governs:   always,
		block:     alone,
		turn:      turnOfNewFunds,
		once:      byState,
	},
	KindFundEdit: {
		name:      "change of a fund",
		since:     Rules1,
		judgeSlip: (*trial).fundSlip,
		signer:    registeredKey,
		voters:    only(TheFundSigners),
		governs:   always,
		block:     alone,
		turn:      turnOfFundEdits,
		once:      byAfterCommit,
	},
	KindChange: {
		name:      "change",
		since:     Rules1,
		judgeSlip: (*trial).refuseSlip,
		signer:    registeredKey,
		voters:    only(TheQuorum),
		governs:   always, // any file may be code that a workflow or a browser runs
		block:     alone,
		turn:      turnOfTheRest,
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

// A Turn orders the proposals that are ready together, so that none voids another
// that could have landed. It is advice to whoever builds blocks, and no rule of the audit.
type Turn int

// The turns. Those up to TurnOfClosings only add and pay. Each later one takes
// away signers, keys or rules that the turns before it may rest on.
const (
	// TurnOfCancellations is first, so that a void slip wins over the payment that it cancels.
	TurnOfCancellations Turn = iota + 1
	turnOfNewFunds
	turnOfRegistrations
	turnOfTransfers // they name coins that a pay slip might otherwise spend
	// TurnOfPayments is that of the slips whose coins the block picks.
	TurnOfPayments
	// TurnOfClosings is that of awards and cancellations, which come after the pledges.
	TurnOfClosings
	turnOfFundEdits
	turnOfRecoveries
	turnOfPolicies
	turnOfRotations
	turnOfTheRest
)

// A replayGuard is what makes a slip invalid once it has landed.
type replayGuard int

const (
	// byState is for a slip that uses up something which never returns, such as a coin.
	byState replayGuard = iota + 1
	// byAfterCommit is for a slip that replaces something which could return, such
	// as a key. The slip names a commit since which that thing must have stayed the same.
	byAfterCommit
	// byPaymentID is for a slip that uses up an id of its payer's.
	byPaymentID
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

// Turn returns when a proposal of this kind lands. An unknown kind comes last.
func (k Kind) Turn() Turn { return cmp.Or(kinds[k].turn, turnOfTheRest) }

// NamesCommit reports whether a slip of this kind has an AFTER_COMMIT.
func (k Kind) NamesCommit() bool { return kinds[k].once == byAfterCommit }

// NeedsRules2 reports whether only a ledger under rules 2 or later has the kind.
func (k Kind) NeedsRules2() bool { return kinds[k].since >= Rules2 }

// UsesID reports whether a slip of this kind has a PAYMENT_ID.
func (k Kind) UsesID() bool { return kinds[k].once == byPaymentID }

// PicksCoins reports whether a slip of this kind pays by id, so that its block picks its coins.
func (k Kind) PicksCoins() bool { return kinds[k].turn == TurnOfPayments }

// Pays reports whether a proposal of this kind pays from its payer's own balance, in either way.
func (k Kind) Pays() bool { return k == KindTransfer || k.PicksCoins() }

// AsksForKey reports whether a slip of this kind is signed by the key that it
// asks for, and not by one that the ledger has.
func (k Kind) AsksForKey() bool { return kinds[k].signer == requestedKey }

// SignedOnly reports whether only signed votes count on a kind of proposal.
func (p Policy) SignedOnly(k Kind) bool {
	rules, known := kinds[k]
	return !known || p.SignedVotes || p.SignedGovernance && rules.governs(p)
}

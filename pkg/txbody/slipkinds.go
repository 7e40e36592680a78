package txbody

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A SlipKind says what a [Slip] proposes.
type SlipKind string

// The kinds of slip.
const (
	SlipTransfer SlipKind = "transfer"
	SlipRegister SlipKind = "register" // signed by the new key
	SlipRotate   SlipKind = "rotate"   // signed by the old key
	SlipRecover  SlipKind = "recover"  // signed by the new key
	SlipPolicy   SlipKind = "policy"
	SlipBind     SlipKind = "bind" // ties a name to an account, once a ledger has moved

	SlipFundCreate SlipKind = "fund-create"
	SlipFundEdit   SlipKind = "fund-edit"

	SlipPay  SlipKind = "pay"  // pays under an id, and names no coins
	SlipVoid SlipKind = "void" // uses an id up, and pays nobody

	SlipBountyOpen   SlipKind = "bounty-open" // a pay slip whose one payment opens a bounty
	SlipBountyAward  SlipKind = "bounty-award"
	SlipBountyCancel SlipKind = "bounty-cancel"
)

// SlipKinds returns every kind that [ParseSlip] reads, sorted.
func SlipKinds() []SlipKind { return slices.Sorted(maps.Keys(slipForms)) }

// A slipForm says what a slip of one kind holds between FROM and EXPIRES.
// Whether such a slip is valid is for a ledger to judge.
type slipForm struct {
	// required lists the fields that the slip must have.
	required []*slipField
	// optional lists the fields that the slip may have. Any other is refused.
	optional []*slipField
	// check, if set, holds the rules of form that span several fields.
	check func(*Slip) error
	// title names the slip in one line, with no free text of its author's.
	title func(*Slip) string
}

// slipForms has the form of every kind. A kind that it lacks cannot be read,
// written or signed.
var slipForms = map[SlipKind]slipForm{
	SlipTransfer: {
		required: []*slipField{inputsField, paymentsField},
		optional: []*slipField{fundField},
		check:    func(s *Slip) error { return s.Transfer().check() },
		title:    func(s *Slip) string { return s.Transfer().Title() },
	},
	SlipPay: {
		required: []*slipField{paymentIDField, paymentsField},
		optional: []*slipField{fundField},
		check:    checkSlipPayments,
		title:    func(s *Slip) string { return s.Spending(nil).Title() },
	},
	SlipBountyOpen: {
		required: []*slipField{paymentIDField, subjectField, arbiterField, deadlineField, paymentsField},
		optional: []*slipField{fundField},
		check:    checkOpening,
		title:    openingTitle,
	},
	SlipBountyAward: {
		required: []*slipField{bountyField, paymentsField},
		optional: []*slipField{fundField},
		check:    checkSlipPayments,
		title:    awardTitle,
	},
	SlipBountyCancel: {
		required: []*slipField{bountyField},
		optional: []*slipField{fundField},
		title:    cancelTitle,
	},
	SlipVoid: {
		required: []*slipField{paymentIDField},
		optional: []*slipField{fundField},
		title:    voidTitle,
	},
	SlipRegister: {
		required: []*slipField{keyField},
		optional: []*slipField{paidCoinField},
		title:    keyTitle,
	},
	SlipRotate: {
		required: []*slipField{keyField, afterField},
		title:    keyTitle,
	},
	SlipRecover: {
		required: []*slipField{keyField, afterField},
		title:    keyTitle,
	},
	SlipPolicy: {
		required: []*slipField{policyField, afterField},
		title:    func(*Slip) string { return "policy: change the rules" },
	},
	SlipBind: {
		required: []*slipField{accountField, afterField},
		title:    bindTitle,
	},
	SlipFundCreate: {
		required: []*slipField{fundField, signersField, thresholdField},
		title:    fundTitle,
	},
	SlipFundEdit: {
		required: []*slipField{fundField, signersField, thresholdField, afterField},
		title:    fundTitle,
	},
}

// has reports whether a line with this name belongs in a slip of the form.
// It leaves the payments to [isSlipField], since their prefix alone is prose.
func (form slipForm) has(name string) bool {
	named := func(field *slipField) bool { return field != paymentsField && field.name == name }
	return slices.ContainsFunc(form.required, named) || slices.ContainsFunc(form.optional, named)
}

// Title returns one line that names the slip, with no free text of its author's.
func (s *Slip) Title() string {
	form, known := slipForms[s.Kind]
	if !known {
		return ErrSlipKind.Error()
	}
	return form.title(s)
}

func checkSlipPayments(s *Slip) error { return s.transferFrom(nil).checkPayments() }

func keyTitle(s *Slip) string { return s.KeyChange().Title() }

func voidTitle(s *Slip) string {
	return fmt.Sprintf("void: the payment %.12s of %s", s.PaymentID, s.Payer())
}

func bindTitle(s *Slip) string {
	return fmt.Sprintf("bind: %s to the account %s", s.From, s.Account)
}

func fundTitle(s *Slip) string {
	return fmt.Sprintf("%s: %s%s, %d of %d", s.Kind, utxo.FundPrefix, s.Fund, s.Threshold, len(s.Signers))
}

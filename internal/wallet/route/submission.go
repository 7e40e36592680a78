package route

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Submission is a signed proposal, and where it has gone.
type Submission struct {
	Kind  ledger.Kind
	Title string
	// ID is the proposal's id.
	ID utxo.Hash
	// Body is the text of a slip, or the description of a pull request. It is empty after a dry run.
	Body   string
	IsSlip bool
	// Payer and PaymentID are set for a slip that uses an id.
	Payer     string
	PaymentID txbody.PaymentID
	// IDKey is the [journal.IDKey] of a payment that has an id. The route shows it, so that any clone
	// finds the payment.
	IDKey string

	// Way is how a slip has left the wallet.
	Way journal.Way
	// Posted says that the remote has it: as an issue, in the inbox, or as the branch of a pull request.
	Posted bool
	// Number is that of its pull request or issue. If it is 0, URL is the page that opens one, if any.
	Number int
	URL    string
	// Branch and Commit are those of a pull request, or of a slip in the inbox.
	Branch string
	Commit object.ID
	// File is where a slip was written, for the user to carry on.
	File string

	// Author and Closed are set for a pull request or an issue that was read from the forge.
	Author forge.User
	Closed bool
}

// FromTransfer returns a transfer as far as the journal's payment knows it.
func FromTransfer(t *journal.Transfer) Submission {
	return Submission{
		Kind:   ledger.KindTransfer,
		Title:  t.Tx.Title(),
		ID:     t.Proposal,
		Body:   t.Body,
		IsSlip: t.Slip != nil,
		Posted: t.Pull != 0,
		Number: t.Pull,
		URL:    t.URL,
		Branch: t.Branch,
		Commit: t.Commit,
	}
}

// Ref returns what a command line calls the proposal.
func (s Submission) Ref() string { return Ref(s.Number, s.ID) }

// Label returns what a sentence calls the proposal.
func (s Submission) Label() string { return Label(s.Number, s.ID) }

// Ref returns what a command line calls a proposal: its number, or else the first digits of its id.
func Ref(number int, id utxo.Hash) string {
	if number == 0 {
		return fmt.Sprintf("%.12s", id)
	}
	return strconv.Itoa(number)
}

// Label returns what a sentence calls a proposal.
func Label(number int, id utxo.Hash) string {
	if number == 0 {
		return "slip " + Ref(0, id)
	}
	return "#" + Ref(number, id)
}

const (
	// idMark begins the hidden line that shows a payment's id, in an issue or the inbox.
	idMark = "<!-- gitcoin:"
	// SlipRoom is how many characters a route may add to a slip.
	SlipRoom = 100
)

// idLine is empty for a payment with no id.
func (s Submission) idLine() string {
	if s.IDKey == "" {
		return ""
	}
	return idMark + s.IDKey + " -->\n"
}

// ShowsID reports whether the text of a posted slip shows a certain id.
func ShowsID(posted, idKey string) bool { return strings.Contains(posted, idMark+idKey+" -->") }

// ShowsAnyID reports whether the text of a posted slip shows that its payment has an id.
func ShowsAnyID(posted string) bool { return strings.Contains(posted, idMark+"id-") }

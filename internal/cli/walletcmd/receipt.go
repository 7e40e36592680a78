package walletcmd

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Receipt is the JSON that a command prints for a proposal. Programs rely on its fields.
type Receipt struct {
	Kind     ledger.Kind `json:"kind"`
	Title    string      `json:"title"`
	Proposal utxo.Hash   `json:"proposal_id,omitzero"`
	Body     string      `json:"body"`
	// Slip says that it is one. Pull is then its issue, Branch its place in the
	// inbox, and Pushed says that it has either.
	Slip bool `json:"slip,omitempty"`
	// File is where the slip was written, for the user to carry on.
	File string `json:"file,omitempty"`
	// Branch and Commit are empty if the files were only staged.
	Branch string    `json:"branch,omitempty"`
	Commit object.ID `json:"commit,omitzero"`
	Pushed bool      `json:"pushed"`
	// Pull is 0 if no pull request was opened. URL is then the page that opens one, if any.
	Pull int    `json:"pull,omitzero"`
	URL  string `json:"url,omitempty"`
	// ID is what the user named the payment, if anything.
	ID string `json:"id,omitempty"`
	// PaymentID is the id that a slip of rules 2 uses on the ledger.
	PaymentID txbody.PaymentID `json:"payment_id,omitzero"`
	// Resumed says that an earlier run made the proposal.
	Resumed bool `json:"resumed"`
	// Waiting says what an open proposal waits for.
	Waiting string `json:"waiting_for,omitempty"`
	Landed  bool   `json:"landed"`
	// Block is the commit that landed it, if that is known.
	Block object.ID `json:"block,omitzero"`
}

func receiptOf(r *outbox.Result) *Receipt {
	return &Receipt{
		Kind:      r.Kind,
		Title:     r.Title,
		Proposal:  r.ID,
		Body:      r.Body,
		Slip:      r.IsSlip,
		File:      r.File,
		Branch:    r.Branch,
		Commit:    r.Commit,
		Pushed:    r.Posted,
		Pull:      r.Number,
		URL:       r.URL,
		ID:        r.OrderID,
		PaymentID: r.PaymentID,
		Resumed:   r.Resumed,
		Waiting:   r.Waiting,
		Landed:    r.Landed,
		Block:     r.Block,
	}
}

// A printer tells how far a proposal has got. Whatever the user has to carry
// on by hand goes to out, alone, and the way to do it to log.
type printer struct {
	out, log io.Writer
	wallet   *wallet.Wallet
}

func (p printer) opened(r *outbox.Result) {
	switch {
	case r.Resumed && r.Landed && r.Kind.PicksCoins():
		p.paidBefore(r)
	case r.IsSlip && r.Number == 0 && r.Body != "":
		p.delivered(r)
	case r.Number != 0 && r.Resumed && r.OrderID != "":
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made the payment with this id, as #%d.\n%s\n", r.Number, r.URL)
	case r.Number != 0 && r.Resumed && r.Kind.Pays():
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made this payment, as #%d. To pay once more, add --again.\n%s\n", r.Number, r.URL)
	case r.Number != 0:
		fmt.Fprintf(p.out, "#%d %s\n%s\n", r.Number, p.wallet.Ledger.InUnit(r.Title), r.URL)
	case r.Landed:
	case r.Body == "":
		fmt.Fprintf(p.out, "%s is valid. Nothing was signed.\n", p.wallet.Ledger.InUnit(r.Title))
	case r.Branch == "":
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "The files are staged. Commit them on a branch with:\n  git commit -F %q\n", filepath.ToSlash(p.wallet.Routes.Pulls.MessagePath()))
	case r.URL != "":
		fmt.Fprintf(p.out, "%s\n\n%s\n", r.Body, r.URL)
		fmt.Fprintf(p.log, "Pushed %s. There is no token, so open the pull request at that link, with that body, and do as its bot asks.\n", r.Branch)
	case r.Posted:
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "Pushed %s. Open a pull request from it, with that body.\n", r.Branch)
	default:
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "Committed to the branch %s. Push it to your fork, and open a pull request with that body.\n", r.Branch)
	}
}

// paidBefore tells of a payment by id that had landed before the run.
func (p printer) paidBefore(r *outbox.Result) {
	if r.OrderID != "" {
		fmt.Fprintf(p.out, "Not sent twice: the payment with this id is paid already, as %s.\n", r.Label())
		return
	}
	fmt.Fprintf(p.out, "Not sent twice: this payment is paid already, as %s. To pay once more, add --again.\n", r.Label())
}

// delivered tells of a slip that is no issue.
func (p printer) delivered(r *outbox.Result) {
	switch {
	case r.Resumed && r.OrderID != "":
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made the payment with this id, as %s.\n", r.Label())
	case r.Resumed && r.Kind.Pays():
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made this payment, as %s. To pay once more, add --again.\n", r.Label())
	default:
		fmt.Fprintf(p.out, "%s %s\n", r.Label(), p.wallet.Ledger.InUnit(r.Title))
	}
	if where := cmp.Or(r.File, r.Branch); where != "" {
		fmt.Fprintf(p.out, "It is in %s.\n", text.Line(where))
	}
	if r.URL != "" {
		fmt.Fprintln(p.out, r.URL)
	}
}

// next says what the user is to do with a proposal that waits.
func (p printer) next(r *outbox.Result) string {
	it := cmp.Or(text.Line(r.File), r.Ref())
	switch hosted := p.wallet.Ledger.State.Policy.HasForge() && !r.InFile; {
	case r.MayVote:
		return fmt.Sprintf("Give yours with `gitcoin approve %s`.", it)
	case r.Posted:
		return fmt.Sprintf("Follow it with `gitcoin status %s --wait`.", r.Ref())
	case hosted && r.File == "":
		return "Nothing is posted yet: open that link, signed in to your own account, and create the issue."
	case hosted:
		return "Nothing is posted yet: open an issue on the ledger from your own account, with that file's text as its body."
	case strings.Contains(r.Waiting, "approval"):
		return fmt.Sprintf("Pass the file on. Each voter runs `gitcoin approve %s`, and whoever may push then runs `gitcoin settle %[1]s`.", it)
	}
	return fmt.Sprintf("Pass the file to whoever may push, for `gitcoin settle %s`.", it)
}

// outcomes is like outcome, and says which proposal it speaks of if there are several.
func (p printer) outcomes(results []*outbox.Result) error {
	for _, r := range results {
		if len(results) > 1 && (r.Body != "" || r.Landed) {
			fmt.Fprintf(p.out, "%s: ", r.Label())
		}
		if err := p.outcome(r); err != nil {
			return err
		}
	}
	return nil
}

func (p printer) outcome(r *outbox.Result) (err error) {
	landed := terminal.PaletteFor(p.out).Good("Landed")
	switch {
	case r.Landed && r.Number == 0 && !r.IsSlip:
		_, err = fmt.Fprintf(p.out, "%s already: %s\n", landed, p.wallet.Ledger.InUnit(r.Title))
	case r.Landed && r.Block.IsZero():
		_, err = fmt.Fprintf(p.out, "%s.\n", landed)
	case r.Landed:
		_, err = fmt.Fprintf(p.out, "%s in block %s.\n", landed, r.Block.Short())
	case r.Number != 0, r.IsSlip && r.Body != "":
		if r.Kind.NeedsRules2() {
			_, err = fmt.Fprintf(p.out, "It is pending, and waits for %s.\n", r.Waiting)
		} else {
			_, err = fmt.Fprintf(p.out, "It waits for %s.\n", r.Waiting)
		}
		fmt.Fprintln(p.log, p.next(r))
	}
	return err
}

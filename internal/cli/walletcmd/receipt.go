package walletcmd

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
)

// A printer tells how far a proposal has got. Whatever the user has to carry
// on by hand goes to out, alone, and the way to do it to log.
type printer struct {
	out, log io.Writer
	wallet   *wallet.Wallet
}

func (p printer) opened(r *wallet.Receipt) {
	switch {
	case r.Slip && r.Pull == 0 && r.Body != "":
		p.delivered(r)
	case r.Pull != 0 && r.Resumed && r.ID != "":
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made the payment with this id, as #%d.\n%s\n", r.Pull, r.URL)
	case r.Pull != 0 && r.Resumed && r.Kind == ledger.KindTransfer:
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made this payment, as #%d. To pay once more, add --again.\n%s\n", r.Pull, r.URL)
	case r.Pull != 0:
		fmt.Fprintf(p.out, "#%d %s\n%s\n", r.Pull, p.wallet.InUnit(r.Title), r.URL)
	case r.Landed:
	case r.Body == "":
		fmt.Fprintf(p.out, "%s is valid. Nothing was signed.\n", p.wallet.InUnit(r.Title))
	case r.Branch == "":
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "The files are staged. Commit them on a branch with:\n  git commit -F %q\n", filepath.ToSlash(p.wallet.MessagePath()))
	case r.URL != "":
		fmt.Fprintf(p.out, "%s\n\n%s\n", r.Body, r.URL)
		fmt.Fprintf(p.log, "Pushed %s. There is no token, so open the pull request at that link, with that body, and do as its bot asks.\n", r.Branch)
	case r.Pushed:
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "Pushed %s. Open a pull request from it, with that body.\n", r.Branch)
	default:
		fmt.Fprintln(p.out, r.Body)
		fmt.Fprintf(p.log, "Committed to the branch %s. Push it to your fork, and open a pull request with that body.\n", r.Branch)
	}
}

// delivered tells of a slip that is no issue.
func (p printer) delivered(r *wallet.Receipt) {
	switch {
	case r.Resumed && r.ID != "":
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made the payment with this id, as %s.\n", r.Label())
	case r.Resumed && r.Kind == ledger.KindTransfer:
		fmt.Fprintf(p.out, "Not sent twice: an earlier run made this payment, as %s. To pay once more, add --again.\n", r.Label())
	default:
		fmt.Fprintf(p.out, "%s %s\n", r.Label(), p.wallet.InUnit(r.Title))
	}
	if where := cmp.Or(r.File, r.Branch); where != "" {
		fmt.Fprintf(p.out, "It is in %s.\n", text.Line(where))
	}
	if r.URL != "" {
		fmt.Fprintln(p.out, r.URL)
	}
}

// next says what the user is to do with a proposal that waits.
func (p printer) next(r *wallet.Receipt) string {
	it := cmp.Or(text.Line(r.File), r.Ref())
	switch hosted := p.wallet.State.Policy.HasForge() && !r.InFile; {
	case r.MayVote:
		return fmt.Sprintf("Give yours with `gitcoin approve %s`.", it)
	case r.Pushed:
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

func (p printer) outcome(r *wallet.Receipt) (err error) {
	landed := terminal.PaletteFor(p.out).Good("Landed")
	switch {
	case r.Landed && r.Pull == 0 && !r.Slip:
		_, err = fmt.Fprintf(p.out, "%s already: %s\n", landed, p.wallet.InUnit(r.Title))
	case r.Landed && r.Block.IsZero():
		_, err = fmt.Fprintf(p.out, "%s.\n", landed)
	case r.Landed:
		_, err = fmt.Fprintf(p.out, "%s in block %s.\n", landed, r.Block.Short())
	case r.Pull != 0, r.Slip && r.Body != "":
		_, err = fmt.Fprintf(p.out, "It waits for %s.\n", r.Waiting)
		fmt.Fprintln(p.log, p.next(r))
	}
	return err
}

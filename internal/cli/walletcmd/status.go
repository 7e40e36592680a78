package walletcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type status struct {
	flags
	mine bool
}

func statusCommand() *cobra.Command {
	s := new(status)
	cmd := &cobra.Command{
		Use:   "status [NUMBER | FILE | ID]",
		Short: "Show the open proposals, and what each waits for",
		Long: `Status judges the open pull requests and slips, and counts their votes, on your
machine. It trusts no label, status or title. Given one proposal, it shows what
that would do, and exits with 1 if it is refused, expired or closed.`,
		Example: `  gitcoin status
  gitcoin status 12 --wait`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				if s.wait {
					return errors.New("--wait needs the number of a pull request or an issue, or a slip")
				}
				return s.open(cmd, func(ctx context.Context, w *wallet.Wallet) error { return s.showAll(ctx, cmd.OutOrStdout(), w) })
			}
			target, err := parseTarget(args[0])
			if err != nil {
				return err
			}
			return s.open(cmd, func(ctx context.Context, w *wallet.Wallet) error { return s.showOne(ctx, cmd.OutOrStdout(), w, target) })
		},
	}
	s.reads(cmd)
	s.waits(cmd)
	cmd.Flags().BoolVar(&s.mine, "mine", false, "list only your own")
	return cmd
}

// A standing is where one proposal stands.
type standing struct {
	Pull   int         `json:"pull"`
	URL    string      `json:"url"`
	Slip   bool        `json:"slip,omitempty"`
	File   string      `json:"file,omitempty"`
	Author string      `json:"author"`
	Kind   ledger.Kind `json:"kind,omitempty"`
	// Title is the verdict's, so a refused pull request has none.
	Title    string    `json:"title,omitempty"`
	Proposal utxo.Hash `json:"proposal_id,omitzero"`
	// State is waiting, approved, landed, refused, expired or closed.
	State     string      `json:"state"`
	Waiting   string      `json:"waiting_for,omitempty"`
	Approvals []string    `json:"approvals"`
	Needed    int         `json:"needed,omitzero"`
	Deadline  time.Time   `json:"deadline,omitzero"`
	Rule      ledger.Rule `json:"rule,omitempty"`
	Message   string      `json:"message,omitempty"`
	// Fund is the account whose signers decide, if any.
	Fund     string   `json:"fund,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// PaymentID and PaymentState are set for the slips of rules 2 that have them.
	// A payment that is replaced or cancelled has the State closed.
	PaymentID    txbody.PaymentID      `json:"payment_id,omitzero"`
	PaymentState proposal.PaymentState `json:"payment_state,omitempty"`
}

func standingOf(r *pending.Entry) standing {
	s := standing{
		Pull: r.Number, URL: r.URL, Author: r.Author.Login, Kind: r.Kind(), Slip: r.IsSlip(), File: r.File(),
		State: "waiting", Waiting: r.WaitsFor(), Approvals: []string{}, Deadline: r.Deadline, Warnings: r.Cautions,
	}
	if r.Verdict != nil {
		s.Title, s.Proposal, s.Needed = r.Verdict.Title(), r.Verdict.ID, r.Ballot.Needed
		if f := r.Verdict.Fund; f != nil {
			s.Fund = f.Account()
		}
	}
	if r.Slip != nil {
		s.Kind, s.Title, s.Proposal = ledger.Kind(r.Slip.Kind), r.Slip.Title(), r.ID()
		s.PaymentID = r.Slip.PaymentID
		s.PaymentState = r.PaymentStateNow()
	} else if tx, err := txbody.Parse(r.Body); err == nil && r.Landed {
		s.Kind, s.Title, s.Proposal = ledger.KindTransfer, tx.Title(), r.Recorded
	}
	for _, v := range r.Tally.Votes {
		s.Approvals = append(s.Approvals, v.Voter)
	}
	switch r.StageNow() {
	case proposal.Landed:
		s.State = "landed"
	case proposal.Closed, proposal.Withdrawn, proposal.Replaced, proposal.Cancelled:
		s.State = "closed"
	case proposal.Refused:
		s.State = "refused"
		s.Rule = r.Refusal.Rule
		s.Message = r.Refusal.Message
	case proposal.Expired:
		s.State = "expired"
	case proposal.Approved:
		if r.HandedIn() {
			s.State = "approved"
		}
	case proposal.Early, proposal.Voting:
	}
	return s
}

func (s standing) line(colour terminal.Palette) string {
	switch s.PaymentState {
	case proposal.PaymentPending:
		return "pending, and waits for " + s.Waiting
	case proposal.PaymentReplaced, proposal.PaymentCancelled:
		return colour.Bad(string(s.PaymentState))
	case proposal.PaymentLanded:
		return colour.Good(string(s.PaymentState))
	case proposal.PaymentRefused, proposal.PaymentExpired:
	}
	switch s.State {
	case "waiting":
		return "waits for " + s.Waiting
	case "approved":
		return colour.Good(s.State) + ", and waits for " + s.Waiting
	case "landed":
		return colour.Good(s.State)
	case "refused":
		return fmt.Sprintf("%s (%s): %s", colour.Bad(s.State), s.Rule, text.Line(s.Message))
	}
	return colour.Bad(s.State)
}

func (s *status) showAll(ctx context.Context, out io.Writer, w *wallet.Wallet) error {
	reviews, err := w.Proposals(ctx, s.mine)
	if err != nil {
		return err
	}
	all := make([]standing, len(reviews))
	for i, r := range reviews {
		all[i] = standingOf(r)
	}
	if s.json {
		return cli.JSON(out, all)
	}
	if len(all) == 0 {
		fmt.Fprintln(w.Console.Log, "No proposal is open.")
	}
	colour := terminal.PaletteFor(out)
	_, _ = w.User.Name(ctx) // a stranger has no vote to be reminded of
	for i, r := range reviews {
		fmt.Fprintf(out, "%s %s\n    %s\n", colour.Bold(r.Label()), all[i].heading(w), all[i].line(colour))
		for _, caution := range r.Cautions {
			fmt.Fprintf(out, "    %s %s\n", colour.Warn("warning:"), text.Line(caution))
		}
		if w.Follower.MayVote(r) {
			fmt.Fprintf(out, "    %s gitcoin approve %s\n", colour.Warn("your vote counts:"), r.Ref())
		}
	}
	return nil
}

func (s standing) heading(w *wallet.Wallet) string {
	if s.Kind == ledger.KindPolicy || s.Kind == ledger.KindChange || s.Title == "" {
		return cmp.Or(string(s.Kind), "pull request") + " by " + text.Line(cmp.Or(s.Author, "a deleted account"))
	} else if s.Fund != "" {
		return w.Ledger.InUnit(s.Title) + ", by " + text.Line(s.Author)
	}
	return w.Ledger.InUnit(s.Title)
}

func (s *status) showOne(ctx context.Context, out io.Writer, w *wallet.Wallet, target pending.Target) error {
	r, err := w.Pending.Find(ctx, target)
	if err != nil {
		return err
	}
	if r.Verdict != nil && !s.json {
		if err := preview.Entry(ctx, out, w.Console, w.Ledger, r); err != nil {
			return err
		}
		for _, ignored := range r.Tally.Ignored {
			fmt.Fprintln(out, text.Line("The approval by "+ignored.Comment.Author.Login+" does not count: "+ignored.Reason+"."))
		}
	}
	if r.Verdict == nil && !s.json {
		if err := preview.Unjudged(ctx, out, w.Ledger, r); err != nil {
			return err
		}
	}
	var waitErr error
	if title := standingOf(r).Title; r.Landed && title != "" && !s.json {
		fmt.Fprintln(out, w.Ledger.InUnit(title))
	}
	if s.wait && !r.Landed && r.Failure() == nil {
		result := &outbox.Result{Submission: r.Submission(), Waiting: r.WaitsFor()}
		waitErr = s.follow(ctx, w, result)
		if r, err = w.Follower.Revisit(ctx, result); err != nil {
			return cmp.Or(waitErr, err)
		}
	}
	failure := cmp.Or(waitErr, r.Failure())
	if s.json {
		err = cli.JSON(out, standingOf(r))
	} else if failure == nil {
		_, err = fmt.Fprintf(out, "%s: %s.\n", r.Label(), standingOf(r).line(terminal.PaletteFor(out)))
	}
	if err == nil && waitErr == nil || r.Failure() != nil {
		err = errors.Join(err, w.Follower.Shown(r))
	}
	return cmp.Or(err, failure)
}

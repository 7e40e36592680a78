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
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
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
		Use:   "status [NUMBER]",
		Short: "Show the open proposals, and what each waits for",
		Long: `Status judges the open pull requests and counts their votes on your machine. It
trusts no label, status or title. Given a number, it shows what that proposal
would do, and exits with 1 if it is refused, expired or closed.`,
		Example: `  gitcoin status
  gitcoin status 12 --wait`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				if s.wait {
					return errors.New("--wait needs the number of a pull request")
				}
				return s.open(cmd, func(ctx context.Context, w *wallet.Wallet) error { return s.showAll(ctx, cmd.OutOrStdout(), w) })
			}
			number, err := parsePull(args[0])
			if err != nil {
				return err
			}
			return s.open(cmd, func(ctx context.Context, w *wallet.Wallet) error { return s.showOne(ctx, cmd.OutOrStdout(), w, number) })
		},
	}
	s.reads(cmd)
	s.waits(cmd)
	cmd.Flags().BoolVar(&s.mine, "mine", false, "list only your own")
	return cmd
}

// A standing is where one pull request stands.
type standing struct {
	Pull   int         `json:"pull"`
	URL    string      `json:"url"`
	Author string      `json:"author"`
	Kind   ledger.Kind `json:"kind,omitempty"`
	// Title is the verdict's, so a refused proposal has none.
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
}

func standingOf(r *review.Review) standing {
	s := standing{
		Pull: r.Pull.Number, URL: r.Pull.URL, Author: r.Pull.Author.Login, Kind: r.Kind(),
		State: "waiting", Waiting: wallet.WaitsFor(r), Approvals: []string{}, Deadline: r.Deadline,
	}
	if r.Verdict != nil {
		s.Title, s.Proposal, s.Needed = r.Verdict.Title(), r.Verdict.ID, r.Ballot.Needed
	}
	if tx, err := txbody.Parse(r.Pull.Body); err == nil && r.Landed {
		s.Kind, s.Title, s.Proposal = ledger.KindTransfer, tx.Title(), r.Recorded
	}
	for _, v := range r.Tally.Votes {
		s.Approvals = append(s.Approvals, v.Voter)
	}
	switch {
	case r.Landed:
		s.State = "landed"
	case !r.Pull.Open:
		s.State = "closed"
	case r.Refusal != nil:
		s.State, s.Rule, s.Message = "refused", r.Refusal.Rule, r.Refusal.Message
	case r.Expired(time.Now()):
		s.State = "expired"
	case r.Approved():
		s.State = "approved"
	}
	return s
}

func (s standing) line(colour terminal.Palette) string {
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
	reviews, err := w.Reviews(ctx, s.mine)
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
		fmt.Fprintln(w.Log, "No proposal is open.")
	}
	colour := terminal.PaletteFor(out)
	_, _ = w.Name(ctx) // a stranger has no vote to be reminded of
	for i, r := range reviews {
		fmt.Fprintf(out, "%s %s\n    %s\n", colour.Bold(fmt.Sprint("#", r.Pull.Number)), all[i].heading(), all[i].line(colour))
		if w.MayVote(r) {
			fmt.Fprintf(out, "    %s gitcoin approve %d\n", colour.Warn("your vote counts:"), r.Pull.Number)
		}
	}
	return nil
}

func (s standing) heading() string {
	if s.Kind == ledger.KindPolicy || s.Kind == ledger.KindChange || s.Title == "" {
		return cmp.Or(string(s.Kind), "pull request") + " by " + text.Line(cmp.Or(s.Author, "a deleted account"))
	}
	return s.Title
}

func (s *status) showOne(ctx context.Context, out io.Writer, w *wallet.Wallet, number int) error {
	r, err := w.Review(ctx, number)
	if err != nil {
		return err
	}
	if r.Verdict != nil && !s.json {
		w.DescribePull(out, r)
		for _, ignored := range r.Tally.Ignored {
			fmt.Fprintln(out, text.Line("The approval by "+ignored.Comment.Author.Login+" does not count: "+ignored.Reason+"."))
		}
	}
	var waitErr error
	if title := standingOf(r).Title; r.Landed && title != "" && !s.json {
		fmt.Fprintln(out, title)
	}
	if s.wait && !r.Landed && wallet.Failure(r) == nil {
		waitErr = s.follow(ctx, w, &wallet.Receipt{Kind: r.Kind(), Proposal: r.Verdict.ID, Body: r.Pull.Body, Pull: number, Waiting: wallet.WaitsFor(r)})
		if r, err = w.Review(ctx, number); err != nil {
			return cmp.Or(waitErr, err)
		}
	}
	failure := cmp.Or(waitErr, wallet.Failure(r))
	if s.json {
		err = cli.JSON(out, standingOf(r))
	} else if failure == nil {
		_, err = fmt.Fprintf(out, "#%d: %s.\n", number, standingOf(r).line(terminal.PaletteFor(out)))
	}
	if err == nil && waitErr == nil || wallet.Failure(r) != nil {
		err = errors.Join(err, w.Shown(r))
	}
	return cmp.Or(err, failure)
}

package walletcmd

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The statuses of a bounty that has not been closed. A closed one has its [ledger.Closing].
const (
	bountyOpen = "open"
	// bountyDue is past its deadline, and the next block returns its pledges.
	bountyDue = "due"
)

// A bountyReport is the JSON that is printed for a bounty. Programs rely on its fields.
type bountyReport struct {
	ID       string      `json:"id"`
	Account  string      `json:"account"`
	Subject  string      `json:"subject"`
	Status   string      `json:"status"`
	Pledged  utxo.Amount `json:"pledged"`
	Arbiter  string      `json:"arbiter"`
	Deadline time.Time   `json:"deadline"`
	// Pledges are oldest first.
	Pledges []pledgeReport `json:"pledges"`
	Awards  []ledger.Share `json:"awards,omitempty"`
	Refunds []ledger.Share `json:"refunds,omitempty"`
}

type pledgeReport struct {
	Backer string      `json:"backer"`
	Amount utxo.Amount `json:"amount"`
}

func reportBounty(e *ledger.Escrow, now time.Time) bountyReport {
	r := bountyReport{
		ID:       strings.TrimPrefix(e.Account, utxo.BountyPrefix),
		Account:  e.Account,
		Subject:  e.Bounty.Subject,
		Status:   bountyOpen,
		Pledged:  e.Total(),
		Arbiter:  e.Bounty.Arbiter,
		Deadline: e.Bounty.Deadline,
	}
	for _, d := range e.Deposits {
		r.Pledges = append(r.Pledges, pledgeReport{Backer: d.Payer, Amount: d.Amount})
	}
	if outcome := e.Bounty.Outcome; outcome != nil {
		r.Status = string(outcome.Closing)
		r.Awards = outcome.Awards
		r.Refunds = outcome.Refunds
	} else if !e.Bounty.OpenAt(now) {
		r.Status = bountyDue
	}
	return r
}

// readsBounties adds the flags of list and show, and has the command open the wallet.
func (f *flags) readsBounties(cmd *cobra.Command, show func(out io.Writer, w *wallet.Wallet, args []string) error) {
	f.reads(cmd)
	cmd.Flags().BoolVar(&f.Offline, "offline", false, "do not fetch the ledger first")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return f.open(cmd, func(_ context.Context, w *wallet.Wallet) error {
			if err := w.CheckBounties(); err != nil {
				return err
			}
			return show(cmd.OutOrStdout(), w, args)
		})
	}
}

func listBountiesCommand() *cobra.Command {
	f := new(flags)
	var closedToo bool
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the open bounties, the soonest deadline first",
		Example: "  gitcoin bounty list --all",
		Args:    cobra.NoArgs,
	}
	f.readsBounties(cmd, func(out io.Writer, w *wallet.Wallet, _ []string) error {
		all, err := bounty.All(w.Ledger.State)
		if err != nil {
			return err
		}
		reports := []bountyReport{}
		for _, e := range all {
			if e.Holds() || closedToo {
				reports = append(reports, reportBounty(e, w.Ledger.Now()))
			}
		}
		if f.json {
			return cli.JSON(out, reports)
		}
		return printBounties(out, w, reports)
	})
	cmd.Flags().BoolVar(&closedToo, "all", false, "list the closed ones too")
	return cmd
}

func printBounties(out io.Writer, w *wallet.Wallet, reports []bountyReport) error {
	if len(reports) == 0 {
		w.Console.Say("No bounty is open. `gitcoin bounty open SUBJECT AMOUNT` opens one.")
		return nil
	}
	t := &table{header: []string{"id", "pledged", "status", "until", "arbiter", "subject"}}
	for _, r := range reports {
		id := strings.TrimPrefix(utxo.ShortOwner(r.Account), utxo.BountyPrefix)
		t.add(id, r.Pledged, r.Status, r.Deadline.Format(time.DateOnly), r.Arbiter, r.Subject)
	}
	return t.print(out)
}

func showBountyCommand() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:     "show SUBJECT|ID",
		Short:   "Show a bounty's backers, arbiter, deadline and outcome",
		Example: "  gitcoin bounty show https://github.com/acme/app/issues/7",
		Args:    cobra.ExactArgs(1),
	}
	f.readsBounties(cmd, func(out io.Writer, w *wallet.Wallet, args []string) error {
		e, err := w.FindBounty(args[0])
		if err != nil {
			return err
		}
		r := reportBounty(e, w.Ledger.Now())
		if f.json {
			return cli.JSON(out, r)
		}
		canClose, err := w.Ledger.State.CanClose(e.Bounty)
		if err != nil {
			return err
		}
		if r.Status == bountyOpen && !canClose {
			w.Console.Warn("its arbiter can no longer sign for it, so nobody can win it, and the pledges return at the deadline")
		}
		return printBounty(out, w, r)
	})
	return cmd
}

func printBounty(out io.Writer, w *wallet.Wallet, r bountyReport) error {
	status := r.Status
	if status == bountyDue {
		status = "past its deadline; the next block returns the pledges"
	}
	fmt.Fprintf(out, "%s\n  for       %s\n  status    %s\n  pledged   %s\n  arbiter   %s\n  deadline  %s\n\n",
		r.Account, text.Line(r.Subject), status, w.Ledger.Amount(r.Pledged), r.Arbiter, preview.Date(r.Deadline))
	t := &table{header: []string{"what", "who", "amount"}}
	for _, p := range r.Pledges {
		t.add("pledge", p.Backer, p.Amount)
	}
	for _, s := range r.Awards {
		t.add("award", s.To, s.Amount)
	}
	for _, s := range r.Refunds {
		t.add("refund", s.To, s.Amount)
	}
	return t.print(out)
}

// printStakes adds to a balance what its owner has in escrow.
func printStakes(out io.Writer, w *wallet.Wallet, stakes bounty.Stakes) {
	if pledged := stakes.Pledged; pledged != nil {
		fmt.Fprintf(out, "Pledged: %s, which `gitcoin bounty list` shows. What is not awarded comes back, from %s on.\n",
			w.Ledger.Amount(bounty.Sum(pledged)), preview.Date(pledged[0].Due))
	}
	if unclaimed := stakes.Unclaimed; unclaimed != nil {
		fmt.Fprintf(out, "Unclaimed: %s, paid to names with no key. It is due back unless they join: first from %s, on %s.\n",
			w.Ledger.Amount(bounty.Sum(unclaimed)), unclaimed[0].Account, preview.Date(unclaimed[0].Due))
	}
	if stakes.DueBack != nil {
		fmt.Fprintf(out, "Due back: %s, which the next block returns.\n", w.Ledger.Amount(bounty.Sum(stakes.DueBack)))
	}
}

// printJoinBy adds to the balance of a name with no key when it starts to go back.
func printJoinBy(out io.Writer, w *wallet.Wallet, name string) error {
	e, err := w.Ledger.State.Escrow(name)
	if err != nil || e == nil || e.Bounty != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Unless %s joins by %s, payments to that name start to go back.\n", name, preview.Date(e.NextDue()))
	return err
}

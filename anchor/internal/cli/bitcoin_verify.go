package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

type verifyFlags struct {
	nodeFlags
	offline       bool
	txids         bool
	rev           string
	start         string
	confirmations int64
}

func (a *app) bitcoinVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check a trail against its keys, the history and the chain",
		Long: `Check a trail, by default the repository's, against its keys, the history and
the chain. With --offline, check the keys alone, or the txids of marks that list
none; that shows the file to be consistent, not that any of it happened.`,
		Example: `  gitcoin-anchor bitcoin verify --esplora https://mempool.space/signet/api
  gitcoin-anchor bitcoin verify --offline txo.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error { return a.verifyTrail(ctx, &f, args) }),
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.offline, "offline", false, "ask no node, and read no history unless --rev is given")
	flags.BoolVar(&f.txids, "txids", false, "rebuild every mark as a one-output spend and compare its txid, even if it lists a key")
	flags.StringVar(&f.rev, "rev", "", "the `commit` whose history is judged (default HEAD)")
	flags.StringVar(&f.start, "start", "", "the `TXID:VOUT` at which the trail must start")
	flags.Int64Var(&f.confirmations, "confirmations", 1, "the `depth` that each mark needs")
	a.jsonFlag(cmd)
	for _, online := range []string{"rpc", "esplora", "confirmations"} {
		cmd.MarkFlagsMutuallyExclusive("offline", online)
	}
	return cmd
}

func (a *app) verifyTrail(ctx context.Context, f *verifyFlags, args []string) error {
	verifier, err := a.trailVerifier(ctx, f)
	if err != nil {
		return err
	}
	trail, err := a.readTrail(ctx, args)
	if fault.IsRefusal(err) { // a trail that contradicts itself still gets a report
		var r bitcoin.Report
		return cmp.Or(r.Add("trail", err, ""), a.trailVerdict(&r))
	}
	if err != nil {
		return err
	}
	if !f.offline && len(trail.Marks) > 0 {
		network, err := bitcoin.NetworkNamed(trail.Network())
		if err != nil {
			return err
		}
		if verifier.Node, err = f.dial(ctx, network); err != nil {
			return err
		}
	}
	r, err := verifier.Verify(ctx, trail)
	if err != nil {
		return err
	}
	return a.trailVerdict(r)
}

func (a *app) trailVerifier(ctx context.Context, f *verifyFlags) (v bitcoin.Verifier, err error) {
	v = bitcoin.Verifier{Confirmations: f.confirmations, Txids: f.txids}
	if !f.offline && !f.given() {
		return v, fault.Errorf("no node was named").Hintf("add --rpc URL or --esplora URL, or --offline to check the keys alone")
	}
	if f.confirmations < 1 {
		return v, fault.Errorf("a mark that is not in a block proves nothing").Hintf("give --confirmations 1 or more")
	}
	if f.start != "" {
		start, err := gitmark.ParseOutPoint(f.start)
		if err != nil {
			return v, err
		}
		v.Start = &start
	}
	if f.offline && f.rev == "" {
		return v, nil
	}
	if v.Repo, err = git.Open(ctx, a.repoDir); err != nil {
		return v, err
	}
	v.Tip, err = v.Repo.Resolve(ctx, cmp.Or(f.rev, "HEAD"))
	return v, err
}

func (a *app) trailVerdict(r *bitcoin.Report) error {
	subject := []string{field("network", cmp.Or(r.Network, "unknown")), field("start", cmp.Or(r.Start, "not named")), field("marks", r.Marks)}
	if r.Form != "" {
		subject = append(subject, field("form", r.Form))
	}
	for _, topUp := range r.TopUps {
		subject = append(subject, field("top-up", fmt.Sprintf("mark %d, from %d to %d sat", topUp.Mark, topUp.Before, topUp.After)))
	}
	subject = append(subject, closingLines(r.Closed)...)
	conclusion := fmt.Sprintf("valid offline (%s): the chain was not consulted", strings.Join(r.Names(report.Passed), ", "))
	if r.Commit != nil {
		conclusion = anchored(r.Network, r.Anchor)
	}
	return a.verdict(r, r.Report, subject, conclusion)
}

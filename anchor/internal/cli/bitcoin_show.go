package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// entry is an output of a trail, for --json.
type entry struct {
	URI    string  `json:"uri"`
	Txid   string  `json:"txid"`
	Vout   uint32  `json:"vout"`
	Amount int64   `json:"amount"`
	Commit *git.ID `json:"commit,omitempty"`
}

func entryOf(o gitmark.Output) entry {
	return entry{URI: o.String(), Txid: o.OutPoint.Hash.String(), Vout: o.OutPoint.Index, Amount: o.Amount, Commit: o.Commit}
}

func (a *app) showCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show [FILE]",
		Short:   "List what a trail claims, without verifying it",
		Example: "  gitcoin-anchor bitcoin show",
		Args:    cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error {
			trail, err := a.readTrail(ctx, args)
			if err != nil {
				return err
			}
			return a.show(trail)
		}),
	}
	a.jsonFlag(cmd)
	return cmd
}

// readTrail reads the file that args names, or else the repository's own.
func (a *app) readTrail(ctx context.Context, args []string) (gitmark.Trail, error) {
	if len(args) > 0 {
		return bitcoin.ReadFile(args[0])
	}
	repo, err := git.Open(ctx, a.repoDir)
	if err != nil {
		return gitmark.Trail{}, err
	}
	files, err := bitcoin.ReadFiles(repo.WorkTree)
	if err != nil {
		return gitmark.Trail{}, err
	}
	return files.Trail, nil
}

func (a *app) show(trail gitmark.Trail) error {
	shown := struct {
		Network string           `json:"network"`
		Start   *entry           `json:"start,omitempty"`
		Marks   []entry          `json:"marks"`
		Closed  *bitcoin.Closing `json:"closed,omitempty"`
	}{Network: trail.Network(), Marks: []entry{}, Closed: bitcoin.ClosingOf(trail)}
	lines := []string{field("network", trail.Network())}
	if trail.Start != nil {
		shown.Start = new(entryOf(*trail.Start))
		lines = append(lines, outputLines("start", *trail.Start)...)
	}
	for i, mark := range trail.Marks {
		shown.Marks = append(shown.Marks, entryOf(mark))
		lines = append(lines, outputLines(fmt.Sprint("mark ", i+1), mark)...)
	}
	return a.result(shown, append(lines, closingLines(shown.Closed)...)...)
}

func outputLines(name string, o gitmark.Output) []string {
	holds := fmt.Sprintf("%d sat", o.Amount)
	if o.Commit != nil {
		holds += ", commit " + o.Commit.String()
	}
	lines := []string{field(name, o.OutPoint), field("", holds)}
	for _, deposit := range o.TopUps {
		lines = append(lines, field("", "topped up from "+deposit.String()))
	}
	return lines
}

func closingLines(closing *bitcoin.Closing) []string {
	if closing == nil {
		return nil
	}
	lines := []string{field("closed", closing.Txid)}
	if closing.Payout != nil {
		lines = append(lines, field("", fmt.Sprintf("%d sat to %s", closing.Amount, closing.To)))
	}
	return lines
}

// Package sitecmd holds the commands that publish and show the explorer.
package sitecmd

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Commands returns those that belong to gitcoin.
func Commands() []*cobra.Command { return []*cobra.Command{serve()} }

const repositoryUsage = "the ledger's web `address`, for links to pull requests and commits"

// describe sums up what a site shows, in one line.
func describe(r *audit.Report) string {
	if r.Commit.IsZero() {
		return "no block passed the audit"
	}
	return fmt.Sprintf("block %s (%s): %s, a supply of %s %s",
		text.Number(r.Height), r.Commit.Short(), text.Count(r.Transfers, "transfer"), text.Number(r.Supply), text.Line(cmp.Or(r.Unit, utxo.Unit)))
}

func printNotes(w io.Writer, r *site.Result) {
	for _, note := range r.Notes {
		fmt.Fprintf(w, "note: %s\n", text.Line(note))
	}
}

// verdict returns the refusal for an audit that failed, or nil.
func verdict(r *audit.Report) error {
	for _, f := range r.Findings {
		if f.Severity == audit.Failure {
			return hint.Refused(hint.With(fmt.Errorf("the audit fails at %s (%s): %s", f.Commit.Short(), f.Rule, text.Line(f.Message)),
				"the site shows only the blocks before it, under a banner; `gitcoin audit` gives the whole report"))
		}
	}
	return nil
}

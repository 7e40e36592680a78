package auditcmd

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxWarnings keeps a failure from scrolling out of sight. --json lists all.
const maxWarnings = 20

// Print writes a report for a person.
func Print(w io.Writer, r *audit.Report) error {
	var b strings.Builder
	paint := terminal.PaletteFor(w)
	if !r.Commit.IsZero() {
		printTotals(&b, r)
	}
	printFindings(&b, paint, r.Findings)
	switch {
	case !r.Valid:
		fmt.Fprintf(&b, "%s: the history up to %s fails its audit\n", paint.Bad("INVALID"), r.Tip.Short())
	case r.Partial:
		fmt.Fprintf(&b, "%s from %s, whose own state was taken on trust\n", paint.Good("valid"), r.Start.Short())
	default:
		fmt.Fprintf(&b, "%s: every coin goes back to the genesis\n", paint.Good("valid"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func printTotals(b *strings.Builder, r *audit.Report) {
	row := func(name, format string, args ...any) {
		fmt.Fprintf(b, "%-12s%s\n", name, fmt.Sprintf(format, args...))
	}
	row("blocks", "%s passed, from %s to %s at height %s", text.Number(r.Blocks), r.Start.Short(), r.Commit.Short(), text.Number(r.Height))
	row("transfers", "%s: %s with a verified signature, %s with none in git", text.Number(r.Transfers), text.Number(r.Verified), text.Number(r.Unsigned))
	row("approvals", "%s verified by signature, %s on the forge's word; %s with none recorded",
		text.Number(r.Approvals.Signed), text.Number(r.Approvals.Attested), text.Count(r.Approvals.Unrecorded, "proposal"))
	row("supply", "%s %s", text.Number(r.Supply), text.Line(cmp.Or(r.Unit, utxo.Unit)))
	row("root", "%s", r.Root)
	b.WriteString("\n")
}

func printFindings(b *strings.Builder, paint terminal.Palette, findings []audit.Finding) {
	colours := map[audit.Severity]func(string) string{audit.Failure: paint.Bad, audit.Warning: paint.Warn}
	warnings := 0
	for _, f := range findings {
		if f.Severity == audit.Warning {
			if warnings++; warnings > maxWarnings {
				continue
			}
		}
		severity := text.Line(string(f.Severity))
		if colour := colours[f.Severity]; colour != nil {
			severity = colour(severity)
		}
		fmt.Fprintf(b, "%s (%s) %s: %s\n", severity, text.Line(string(f.Rule)), place(f), text.Line(f.Message))
	}
	if warnings > maxWarnings {
		fmt.Fprintf(b, "… and %s; --json lists all\n", text.Count(warnings-maxWarnings, "more warning"))
	}
	if len(findings) > 0 {
		b.WriteString("\n")
	}
}

func place(f audit.Finding) string {
	if f.Pull != 0 {
		return fmt.Sprintf("block %s, #%d", f.Commit.Short(), f.Pull)
	}
	return "block " + f.Commit.Short()
}

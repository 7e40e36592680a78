package cli

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/jsonobj"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

// console puts results on standard output, and all else on standard error.
type console struct {
	in          io.Reader
	out, errOut io.Writer
	json, yes   bool

	answers *bufio.Reader
}

func (c *console) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as JSON")
}

func (c *console) yesFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.yes, "yes", false, "send without asking")
}

// printable keeps text from files, git and nodes from steering the terminal or
// passing for a line of ours.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (c *console) notef(format string, args ...any) {
	fmt.Fprintln(c.errOut, printable(fmt.Sprintf(format, args...)))
}

// result prints data if --json was given, and otherwise the lines.
func (c *console) result(data any, lines ...string) error {
	if c.json {
		text, err := jsonobj.Format(data)
		if err == nil {
			_, err = c.out.Write(text)
		}
		return err
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(c.out, printable(line)); err != nil {
			return err
		}
	}
	return nil
}

// field is one line of a result or a question.
func field(name string, value any) string { return fmt.Sprintf("%-10s %v", name, value) }

func date(t time.Time) string { return t.Format("2006-01-02 15:04 UTC") }

func anchored(network string, a report.Anchor) string {
	return fmt.Sprintf("valid: the history up to %.12s is in a %s block of %s", a.Commit, network, date(a.BlockTime))
}

func (c *console) noteWritten(paths ...string) {
	c.notef("Wrote %s. Commit and publish that, so that others can verify.", strings.Join(paths, " and "))
}

// confirm shows what is about to be sent, and asks unless --yes was given.
func (c *console) confirm(title string, resumed bool, fields ...string) error {
	if resumed {
		title += ", as an earlier run set out to"
	}
	c.notef("%s:", title)
	for _, line := range fields {
		c.notef("  %s", line)
	}
	if c.yes {
		return nil
	}
	if c.answers == nil {
		c.answers = bufio.NewReader(c.in)
	}
	fmt.Fprint(c.errOut, "Send it? [y/N] ")
	answer, err := c.answers.ReadString('\n')
	if err != nil {
		fmt.Fprintln(c.errOut)
		return fault.Errorf("not sent: there is nobody to ask").Hintf("add --yes to send without asking")
	}
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "y" && answer != "yes" {
		return fault.Refusef("not sent")
	}
	return nil
}

// verdict prints a verification, and refuses one that is not valid.
func (c *console) verdict(data any, r report.Report, subject []string, conclusion string) error {
	lines := append(slices.Clone(subject), "")
	for _, check := range r.Checks {
		lines = append(lines, fmt.Sprintf("%-8s %s", check.Status, field(check.Name, check.Detail)))
	}
	for _, warning := range r.Warnings {
		lines = append(lines, fmt.Sprintf("%-8s %s", "warning", warning))
	}
	if r.Valid {
		return c.result(data, append(lines, "", conclusion)...)
	}
	if err := c.result(data, append(lines, "")...); err != nil {
		return err
	}
	i := slices.IndexFunc(r.Checks, func(check report.Check) bool { return check.Status == report.Failed })
	if i < 0 {
		return fault.Refusef("not valid: nothing was compared")
	}
	return fault.Refusef("not valid: %s", r.Checks[i].Detail).Hintf("%s", r.Checks[i].Hint)
}

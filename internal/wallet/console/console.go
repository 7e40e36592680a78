// Package console is how the wallet talks to its user: progress, warnings,
// questions, and the next step that an error ends with.
//
// It owns the list of warnings that a run has given. It calls no other package of the wallet.
package console

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// A Console is the terminal of one run.
type Console struct {
	// Log gets previews, progress and warnings. Results do not go there.
	Log    io.Writer
	Prompt *terminal.Prompt

	warned []string
}

// Say writes one line. Its arguments may be a stranger's text.
func (c *Console) Say(format string, args ...any) {
	fmt.Fprintln(c.Log, text.Line(fmt.Sprintf(format, args...)))
}

// Warn writes one line that needs a look.
func (c *Console) Warn(format string, args ...any) {
	fmt.Fprintln(c.Log, terminal.PaletteFor(c.Log).Warn("warning:"), text.Line(fmt.Sprintf(format, args...)))
}

// WarnOnce gives those of some warnings that it has not given before.
func (c *Console) WarnOnce(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(c.warned, warning) {
			c.warned = append(c.warned, warning)
			c.Warn("%s", warning)
		}
	}
}

// Confirm asks a question, and returns an error unless the answer is yes.
func (c *Console) Confirm(ctx context.Context, question string) error {
	return c.Prompt.Confirm(ctx, question)
}

// AsksPerson reports whether a person answers the questions, and not a script or --yes.
func (c *Console) AsksPerson() bool { return !c.Prompt.Yes && c.Prompt.Interactive() }

// Either asks a question that has two answers and no default, and reports whether the answer is the first.
func (c *Console) Either(ctx context.Context, question, first, second string) (bool, error) {
	isFirst := false
	err := c.Prompt.Until(ctx, fmt.Sprintf("%s [%s/%s]", question, first, second), func(answer string) error {
		isFirst = strings.EqualFold(answer, first)
		if !isFirst && !strings.EqualFold(answer, second) {
			return fmt.Errorf("type %s or %s; Ctrl-C sends nothing", first, second)
		}
		return nil
	})
	return isFirst, err
}

// Some lists the first few of many names.
func Some(names []string) string {
	const shown = 5
	if len(names) > shown+1 {
		return fmt.Sprintf("%s and %s more", strings.Join(names[:shown], ", "), text.Number(len(names)-shown))
	}
	return strings.Join(names, ", ")
}

// Retry adds the next step for a failure on the way to a remote. It returns nil for nil.
func Retry(err error) error {
	return Then(session.Explain(err), "run the same command again: it goes on from here, and does nothing twice")
}

// Then adds a next step after any that an error has already. It returns nil for nil.
func Then(err error, step string) error {
	if first := hint.Of(err); first != "" {
		step = first + "; then " + step
	}
	return hint.With(err, "%s", step)
}

// Refuse marks an error as a verdict, and not a failure, and gives it a next step.
func Refuse(err error, format string, args ...any) error {
	return hint.Refused(hint.With(err, format, args...))
}

// Sleep waits for a time, or until the user interrupts.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

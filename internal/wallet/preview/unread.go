package preview

import (
	"fmt"
	"io"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// These bound what a stranger can make the terminal show, so that the payments stay in sight.
const (
	maxUnreadLines  = 10
	maxUnreadLength = 100
)

// unread flags the lines inside a slip that a person might take for a part of it.
func unread(out io.Writer, e *pending.Entry) {
	lines := e.UnreadLines()
	if len(lines) == 0 {
		return
	}
	warning := fmt.Sprintf("Not read: %s inside the slip.", text.Count(len(lines), "line"))
	fmt.Fprintf(out, "%s Such a line is not signed, and pays nobody.\n", terminal.PaletteFor(out).Warn(warning))
	for _, line := range lines[:min(len(lines), maxUnreadLines)] {
		fmt.Fprintf(out, "  line %d: %s\n", line.Number, text.Line(text.Cut(line.Text, maxUnreadLength)))
	}
	if len(lines) > maxUnreadLines {
		fmt.Fprintf(out, "  and %s more\n", text.Number(len(lines)-maxUnreadLines))
	}
}

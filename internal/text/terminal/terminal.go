// Package terminal colours output, shows progress and asks the user questions.
// Questions go to standard error, so that standard output holds results alone.
package terminal

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/gitcoin/gitcoin/internal/text"
)

// Is reports whether a stream, such as standard output, is a terminal.
func Is(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// A Palette colours text for one stream, or leaves it plain.
type Palette struct{ on bool }

// PaletteFor colours only on a terminal, and obeys NO_COLOR.
func PaletteFor(w io.Writer) Palette {
	return Palette{Is(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

func (p Palette) paint(code, s string) string {
	if !p.on {
		return s
	}
	return "\x1b[" + code + "m" + s + "\x1b[0m"
}

// Good is for what is valid or done.
func (p Palette) Good(s string) string { return p.paint("32", s) }

// Bad is for what failed.
func (p Palette) Bad(s string) string { return p.paint("1;31", s) }

// Warn is for what needs a look.
func (p Palette) Warn(s string) string { return p.paint("33", s) }

// Bold is for what the eye should find first.
func (p Palette) Bold(s string) string { return p.paint("1", s) }

// Dim is for detail.
func (p Palette) Dim(s string) string { return p.paint("2", s) }

// Progress returns a function that reports how far long work has got. It is
// silent for the first second, and writes seldom to a log.
func Progress(w io.Writer, what string) func(done, total int) {
	terminal := Is(w)
	every, end := 10*time.Second, "\n"
	if terminal {
		every, end = 200*time.Millisecond, "\r"
	}
	next, shown := time.Now().Add(time.Second), false
	return func(done, total int) {
		if now := time.Now(); now.After(next) && done < total {
			fmt.Fprintf(w, "%s: %s of %s%s", what, text.Number(done), text.Number(total), end)
			next, shown = now.Add(every), true
		} else if done == total && shown && terminal {
			fmt.Fprint(w, "\x1b[K")
		}
	}
}

// Counter is [Progress] for work whose total is not known. It writes whole lines, and seldom.
func Counter(w io.Writer, what string) func(done int) {
	next := time.Now().Add(time.Second)
	return func(done int) {
		if now := time.Now(); now.After(next) {
			fmt.Fprintf(w, "%s: %s\n", what, text.Number(done))
			next = now.Add(5 * time.Second)
		}
	}
}

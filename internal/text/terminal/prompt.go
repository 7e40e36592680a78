package terminal

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Errors that callers branch on.
var (
	// ErrDeclined is the answer no. A command that it ends exits with 1.
	ErrDeclined = hint.Refused(errors.New("cancelled"))
	// ErrNoAnswer means that the input ended.
	ErrNoAnswer = errors.New("the input ended before an answer")
)

// A Prompt holds one conversation.
type Prompt struct {
	// Yes answers every confirmation, and declines every optional passphrase.
	Yes bool

	in    io.Reader
	lines *bufio.Scanner
	out   io.Writer
	// passphrase is what has been read from the file of [PassphraseVariable].
	passphrase string
}

// NewPrompt returns a prompt that reads a terminal or a pipe.
func NewPrompt(in io.Reader, out io.Writer) *Prompt {
	return &Prompt{in: in, lines: bufio.NewScanner(in), out: out}
}

// Interactive reports whether a person is typing the answers.
func (p *Prompt) Interactive() bool { return Is(p.in) }

// Line asks a question, and returns the answer less the space around it.
func (p *Prompt) Line(ctx context.Context, question string) (string, error) {
	fmt.Fprint(p.out, question+" ")
	line, err := await(ctx, func() ([]byte, error) {
		if p.lines.Scan() {
			return p.lines.Bytes(), nil
		}
		return nil, errors.Join(ErrNoAnswer, p.lines.Err())
	})
	if err != nil || !p.Interactive() {
		fmt.Fprintln(p.out)
	}
	return strings.TrimSpace(string(line)), err
}

// Until asks until accept takes the answer. A pipe gets one try, since its
// next line is meant for the next question.
func (p *Prompt) Until(ctx context.Context, question string, accept func(answer string) error) error {
	for {
		answer, err := p.Line(ctx, question)
		if err != nil {
			return err
		}
		if err = accept(answer); err == nil || !p.Interactive() {
			return err
		}
		fmt.Fprintf(p.out, "  %v\n", err)
	}
}

// Confirm returns nil for yes, and [ErrDeclined] for any other answer.
func (p *Prompt) Confirm(ctx context.Context, question string) error {
	if p.Yes {
		return nil
	}
	answer, err := p.Line(ctx, question+" [y/N]")
	switch {
	case errors.Is(err, ErrNoAnswer):
		return hint.With(err, "pass --yes to go on without being asked")
	case err != nil:
		return err
	case strings.EqualFold(answer, "y"), strings.EqualFold(answer, "yes"):
		return nil
	}
	return ErrDeclined
}

// Secret asks without showing what is typed. It needs a terminal.
func (p *Prompt) Secret(ctx context.Context, question string) ([]byte, error) {
	if !p.Interactive() {
		return nil, errors.New("there is no terminal to ask for a passphrase in")
	}
	fd := int(p.in.(*os.File).Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	fmt.Fprint(p.out, question+": ")
	secret, err := await(ctx, func() ([]byte, error) { return term.ReadPassword(fd) })
	fmt.Fprintln(p.out)
	// An interrupt leaves the read waiting, with the echo off.
	return secret, errors.Join(err, term.Restore(fd, before))
}

// NewPassphrase asks twice for the passphrase of a new key. It is empty if the
// user wants none, or is not there to ask.
func (p *Prompt) NewPassphrase(ctx context.Context) ([]byte, error) {
	for p.Interactive() && !p.Yes {
		first, err := p.Secret(ctx, "Passphrase for the new key (empty for none)")
		if err != nil || len(first) == 0 {
			return nil, err
		}
		second, err := p.Secret(ctx, "The same again")
		if err != nil || bytes.Equal(first, second) {
			return second, err
		}
		fmt.Fprintln(p.out, "  They differ.")
	}
	return nil, nil
}

// await lets an interrupt end a read, which nothing else can.
func await(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var answer []byte
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return answer, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

package demo

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// A stage is the demo under way. It keeps the first error, and after that each
// of its methods does nothing, so that a story reads as a story.
type stage struct {
	ctx context.Context
	err error
	*community.Community
	runner *runner.Runner
	out    io.Writer
	paint  terminal.Palette
	slips  bool // people pay with slips, and open no pull requests
	quiet  bool // the steps' logs are left out

	counted tally
	// prize is nil until alice has offered it.
	prize *prize
}

func (s *stage) do(act func() error) {
	if s.err == nil {
		s.err = act()
	}
}

// get is do for an act with a result.
func get[T any](s *stage, act func() (T, error)) (v T) {
	s.do(func() (err error) { v, err = act(); return err })
	return v
}

func (s *stage) scene(format string, args ...any) {
	if s.err == nil {
		fmt.Fprintf(s.out, "\n%s\n", s.paint.Bold(fmt.Sprintf(format, args...)))
	}
}

func (s *stage) say(format string, args ...any) {
	if s.err == nil && !s.quiet {
		fmt.Fprintf(s.out, "  %s\n", text.Line(fmt.Sprintf(format, args...)))
	}
}

// A jobLog shows a step's lines under the step's name.
type jobLog struct {
	stage *stage
	name  string
}

func (l jobLog) Write(line []byte) (int, error) {
	if l.stage.quiet && !bytes.HasPrefix(line, []byte("block ")) {
		return len(line), nil
	}
	_, err := fmt.Fprintf(l.stage.out, "    %s %s", l.stage.paint.Dim(fmt.Sprintf("%-15s", l.name)), line)
	return len(line), err
}

func (s *stage) logOf(workflow string) io.Writer {
	return jobLog{s, workflow[:len(workflow)-len(".yml")]}
}

// wait lets a minute pass, and the workflows run.
func (s *stage) wait() {
	s.Forge.Advance(time.Minute)
	s.drain()
}

func (s *stage) drain() {
	s.do(func() error { return s.runner.Drain(s.ctx) })
}

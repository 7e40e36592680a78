// Package demo runs a ledger on the local forge, through the real workflow steps.
//
// It prints what the people do, and under that the steps' own logs. Its figures
// are read back from the forge and from an audit of a fresh clone.
package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// MaxSenders is how many transfers one hour's requests are enough for.
const MaxSenders = 80

// Options say which demo to run.
type Options struct {
	// Clone is where the ledger is cloned to in the end. It must not exist.
	Clone string
	// Senders, if not 0, has that many accounts pay at once, in place of the story.
	Senders int
	Log     io.Writer
}

// A Result counts the story, or the phase in which the senders pay.
type Result struct {
	Landed  int `json:"landed"`
	Refused int `json:"refused"`
	Expired int `json:"expired"`
	Blocks  int `json:"blocks"`
	// Requests is those of the workflow steps.
	Requests int           `json:"api_requests"`
	Audit    *audit.Report `json:"audit"`
}

// A stage is the demo under way. It keeps the first error, and after that each
// of its methods does nothing, so that a story reads as a story.
type stage struct {
	ctx context.Context
	err error
	*community.Community
	runner *runner.Runner
	out    io.Writer
	paint  terminal.Palette
	quiet  bool // the steps' logs are left out

	// What is counted begins at mark.
	markTip      object.ID
	markRequests int
	pulls        []int
}

// Run runs the demo, and leaves a clone of its ledger. No setting of the user's
// reaches its git.
func Run(ctx context.Context, o Options) (_ *Result, err error) {
	ctx = gitdb.Isolate(ctx)
	scratch, err := os.MkdirTemp("", "gitcoin-forge-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	f, err := local.Start(scratch, local.Options{Brief: true})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	// The story waits for a transfer to expire, and should end about now.
	f.SetTime(time.Now().Add(-3 * 24 * time.Hour))

	s := &stage{ctx: ctx, out: o.Log, paint: terminal.PaletteFor(o.Log)}
	if s.Community, err = community.Found(ctx, f, community.Config{Holders: []string{"alice"}, Each: ledger.DefaultSupply}); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Repo.Close()) }()
	s.runner = &runner.Runner{Forge: f, Repository: s.Repository, Dir: scratch, Log: s.logOf}
	s.scene("alice founds a ledger of %s GTC, on a forge at %s", text.Number(ledger.DefaultSupply), f.URL())
	if s.mark(); o.Senders == 0 {
		s.story()
	} else {
		s.crowd(o.Senders)
	}
	if s.err != nil {
		return nil, s.err
	}
	result, err := s.count()
	if err == nil {
		result.Audit, err = auditClone(ctx, f.CloneURL(s.Repository), o.Clone)
	}
	return result, err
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
	s.do(func() error { return s.runner.Drain(s.ctx) })
}

func (s *stage) mark() {
	if main := get(s, s.Chain); main != nil {
		s.markTip, s.markRequests, s.pulls = main.Tip(), s.Forge.Counts().Jobs.Requests, nil
	}
}

func (s *stage) count() (*Result, error) {
	r := &Result{Requests: s.Forge.Counts().Jobs.Requests - s.markRequests}
	for _, number := range s.pulls {
		switch p := get(s, func() (forge.Pull, error) { return s.Founder.Client.Pull(s.ctx, number) }); {
		case p.Merged:
			r.Landed++
		case slices.Contains(p.Labels, step.LabelInvalid):
			r.Refused++
		case slices.Contains(p.Labels, step.LabelExpired):
			r.Expired++
		}
	}
	main := get(s, s.Chain)
	r.Blocks = len(get(s, func() ([]object.ID, error) { return chain.Line(s.Repo, main.Tip(), s.markTip) })) - 1
	return r, s.err
}

func auditClone(ctx context.Context, url, dir string) (*audit.Report, error) {
	repo, err := gitdb.Clone(ctx, url, dir)
	if err != nil {
		return nil, err
	}
	defer repo.Close()
	tip, err := repo.Resolve(ctx, "HEAD")
	if err != nil {
		return nil, err
	}
	return audit.Run(ctx, repo, audit.Options{Tip: tip, Strict: true})
}

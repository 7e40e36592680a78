// Package demo runs a ledger on the local forge, through the real workflow steps.
//
// It prints what the people do, and under that the steps' own logs. Its figures
// are read back from the forge and from an audit of a fresh clone.
package demo

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// How many transfers one hour's requests are enough for, as pull requests and as slips.
const (
	MaxSenders     = 80
	MaxSlipSenders = 350
)

// Options say which demo to run.
type Options struct {
	// Clone is where the ledger is cloned to in the end. It must not exist.
	Clone string
	// Senders, if not 0, has that many accounts pay at once, in place of the story.
	Senders int
	// Slips has people post slips, in place of pull requests.
	Slips bool
	Log   io.Writer
}

// genesis holds a crowd that posts slips from the start, since admitting
// hundreds by vote takes hours of requests.
func (o Options) genesis() community.Config {
	config := community.Config{Holders: []string{"alice"}, Each: ledger.DefaultSupply}
	if o.Slips {
		config.Policy = func(p *ledger.Policy) { p.Format, p.Slips = ledger.Format2, true }
		for i := range o.Senders {
			config.Holders, config.Each = append(config.Holders, sender(i)), purse
		}
	}
	return config
}

// A Demo has told its story, and its forge still runs.
type Demo struct {
	*Result

	options Options
	scratch string
	stage   *stage
	closers []func() error
}

// Run tells the story, and leaves a clone of its ledger. No setting of the
// user's reaches its git. The caller closes the Demo.
func Run(ctx context.Context, o Options) (*Demo, error) {
	d := &Demo{options: o}
	if err := d.run(gitdb.Isolate(ctx), o); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Close stops the forge, and removes all but the clone.
func (d *Demo) Close() (err error) {
	for _, undo := range slices.Backward(d.closers) {
		err = errors.Join(err, undo())
	}
	return err
}

func (d *Demo) run(ctx context.Context, o Options) (err error) {
	if d.scratch, err = os.MkdirTemp("", "gitcoin-forge-"); err != nil {
		return err
	}
	d.closers = append(d.closers, func() error { return os.RemoveAll(d.scratch) })
	f, err := local.Start(d.scratch, local.Options{Brief: true})
	if err != nil {
		return err
	}
	d.closers = append(d.closers, f.Close)
	// The story waits for a transfer to expire, and should end about now.
	f.SetTime(time.Now().Add(-3 * 24 * time.Hour))

	genesis := o.genesis()
	s := &stage{ctx: ctx, slips: o.Slips, out: o.Log, paint: terminal.PaletteFor(o.Log)}
	if s.Community, err = community.Found(ctx, f, genesis); err != nil {
		return err
	}
	d.stage, d.closers = s, append(d.closers, s.Repo.Close)
	s.runner = &runner.Runner{Forge: f, Repository: s.Repository, Dir: d.scratch, Log: s.logOf}
	s.scene("alice founds a ledger of %s GTC, on a forge at %s", text.Number(genesis.Each*utxo.Amount(len(genesis.Holders))), f.URL())
	switch s.mark(); {
	case o.Senders == 0 && o.Slips:
		s.slipStory()
	case o.Senders == 0:
		s.story()
	case o.Slips:
		s.slipCrowd(o.Senders)
	default:
		s.crowd(o.Senders)
	}
	if d.Result, err = s.count(); err == nil {
		d.Audit, err = auditClone(ctx, f.CloneURL(s.Repository), o.Clone)
	}
	return err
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

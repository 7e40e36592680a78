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
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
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
	// Slips has people pay with slips, in place of pull requests. Bounties and funds always take slips.
	Slips bool
	Log   io.Writer
}

// pullCrowd reports whether the demo measures pull requests, which it does on a
// ledger with the classic rules.
func (o Options) pullCrowd() bool { return o.Senders > 0 && !o.Slips }

func (o Options) genesis() community.Config {
	if o.pullCrowd() {
		return community.Config{Holders: []string{"alice"}, Each: ledger.DefaultSupply}
	}
	if o.Senders == 0 {
		return storyGenesis()
	}
	// A crowd that posts slips is there from the start, since admitting hundreds takes hours of requests.
	config := community.Config{Holders: []string{"alice"}, Each: purse, Policy: adoptPreset}
	for i := range o.Senders {
		config.Holders = append(config.Holders, sender(i))
	}
	return config
}

// adoptPreset makes a policy that of the preset community, with a council of alice.
func adoptPreset(p *ledger.Policy) {
	id := p.LedgerID
	*p = genesis.Community.Policy("alice")
	p.LedgerID = id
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
	// The story waits for a payment to expire, and should end about now.
	f.SetTime(time.Now().Add(-storyLength))

	config := o.genesis()
	s := &stage{ctx: ctx, slips: o.Slips, out: o.Log, paint: terminal.PaletteFor(o.Log)}
	if s.Community, err = community.Found(ctx, f, config); err != nil {
		return err
	}
	d.stage = s
	d.closers = append(d.closers, s.Repo.Close)
	s.runner = &runner.Runner{Forge: f, Repository: s.Repository, Dir: d.scratch, Log: s.logOf}
	supply := config.Each * utxo.Amount(len(config.Holders))
	for _, other := range config.Others {
		supply += other.Amount
	}
	s.scene("alice founds a ledger of %s GTC, on a forge at %s", text.Number(supply), f.URL())
	s.mark()
	switch {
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

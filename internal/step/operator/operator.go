// Package operator lands slips on a ledger with no forge, and the move of one
// whose forge is gone. Whoever may move the default branch runs it, and can
// withhold a slip but not forge one.
//
// A run makes all its blocks in memory, and then moves the branch once, by
// compare-and-swap. If another writer came first, it starts again from theirs.
package operator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/git/lockfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	maxRaces = 10

	// These are files in git's folder, and not refs, so that no push can write them.
	lockFile    = "gitcoin-settle.lock"
	auditedFile = "gitcoin-settled"
)

// Options say what to settle, and where.
type Options struct {
	// Dir is a folder of the repository.
	Dir string
	// Sources are files, folders, inbox branches, and "-" for Stdin. With none,
	// the whole inbox is read.
	Sources []string
	Stdin   io.Reader
	// Publish makes the remote's branch the ledger, which the local one then follows.
	Publish bool

	Now func() time.Time
	// Log gets progress and warnings.
	Log io.Writer
}

// A run is one settlement, in a repository that no other is using.
type run struct {
	Options
	*clone.Clone
	by       gitdb.Author
	files    []paper
	branches []string // the inbox branches among Sources
	leaving  bool     // the ledger has a forge, and the files are a move away from it
}

// Settle makes the returns that are due, lands every slip that is valid and approved,
// and reports on all. After an error nothing has landed, unless the error says that it may have.
func Settle(ctx context.Context, o Options) (*Report, error) {
	c, err := clone.Open(ctx, o.Dir)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	r := &run{Options: o, Clone: c, by: c.LocalAuthor(ctx, "gitcoin")}
	if err := r.readSources(); err != nil {
		return nil, err
	}
	lock, err := r.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer lock.Release()
	for race := 1; ; race++ {
		report, err := r.try(ctx)
		if !errors.Is(err, gitdb.ErrMoved) {
			return report, err
		} else if race == maxRaces {
			return nil, hint.With(fmt.Errorf("other writers came first %d times, and nothing landed", maxRaces), "run this again")
		}
		r.logf("Another writer came first, so the slips are judged again.")
	}
}

func (r *run) logf(format string, args ...any) {
	fmt.Fprintln(r.Log, text.Line(fmt.Sprintf(format, args...)))
}

// lock keeps two runs from moving one work tree at once. The system releases it
// if this one dies.
func (r *run) lock(ctx context.Context) (*lockfile.Lock, error) {
	return lockfile.Acquire(ctx, filepath.Join(r.CommonDir, lockFile), func() {
		r.logf("Waiting for another run of settle in this repository ...")
	})
}

func (r *run) try(ctx context.Context) (*Report, error) {
	b, err := r.locate(ctx)
	if err != nil {
		return nil, err
	}
	tip, err := r.standing(ctx, b)
	if err != nil {
		return nil, err
	}
	c, hosted, err := r.open(tip)
	if err != nil {
		return nil, err
	} else if hosted && !r.leaving {
		r.leaving = true
		return r.try(ctx) // which now asks the remote for blocks that a move would leave behind
	}
	c.UseKeptDigests()
	inbox, err := r.readInbox(ctx, b)
	if err != nil {
		return nil, err
	}
	report := &Report{Branch: b.name, Blocks: []object.ID{}, Slips: []Row{}, Returns: []Return{}}
	if tip != b.base {
		report.Repair = tip
	}
	slips := collect(append(inbox.papers(), r.files...))
	now := r.Now()
	if err := r.land(ctx, c, slips, now, report); err != nil {
		return nil, err
	}
	if err := report.add(c, slips, now); err != nil {
		return nil, err
	}
	if err := r.move(ctx, b, c.Tip()); err != nil {
		return nil, err
	}
	report.Tip = c.Tip()
	r.remember(c)
	r.tidy(ctx, b, inbox, slips)
	if hosted && len(report.Blocks) > 0 && !r.Publish {
		r.logf("warning: if the old forge still runs, push this block there or archive the repository, or it goes on landing payments that the new home will not have")
	}
	return report, nil
}

// open also reports whether the ledger has a forge, on which only a move may come as a file.
func (r *run) open(tip object.ID) (_ *chain.Chain, hosted bool, _ error) {
	c, err := chain.At(r.Repo, tip)
	if err != nil {
		return nil, false, err
	}
	state, err := c.State()
	if err != nil || !state.Policy.HasForge() {
		return c, false, err
	}
	// After a move, a policy may be that very move: a rerun, perhaps to push it.
	other := func(p paper) bool {
		return p.slip == nil || !state.Policy.IsMove(p.slip) && (state.Policy.Moves == 0 || p.slip.Kind != txbody.SlipPolicy)
	}
	if r.readsInbox() || slices.ContainsFunc(r.files, other) {
		return nil, true, hint.With(errors.New(onlyPosted(state.Policy)),
			"have its author open it as an issue, and the ledger's workflow lands it; this command is for a ledger with no forge, and for the file of `gitcoin move --out`")
	}
	return c, true, nil
}

func onlyPosted(p ledger.Policy) string {
	return fmt.Sprintf("this ledger is on %s, where a slip counts only if its author's account posts it", p.Where())
}

// standing returns the commit to build on: the branch's, or its repair if its
// history fails the audit. It reads only what has come since the last run.
func (r *run) standing(ctx context.Context, b *branch) (object.ID, error) {
	fault, err := audit.Unmended(ctx, r.Repo, b.base, r.lastSettled())
	if fault == nil || err != nil {
		return b.base, err
	}
	if repair, err := r.findRepair(ctx, b); err != nil || !repair.IsZero() {
		return repair, err
	}
	return b.base, hint.With(fmt.Errorf("nothing lands, since %s fails the audit at %s (%s): %s", b.name, fault.Commit.Short(), fault.Rule, fault.Message),
		"run `gitcoin repair`, and then this again")
}

// lastSettled returns the tip of the last run, whose history is audited and on
// the disk. It is zero if there was none.
func (r *run) lastSettled() object.ID {
	digits, _ := os.ReadFile(filepath.Join(r.CommonDir, auditedFile))
	tip, _ := object.ParseID(string(digits)) // without one, all is audited
	return tip
}

// remember saves the next run the audit and the hashing that this one has done.
func (r *run) remember(c *chain.Chain) {
	tip := []byte(c.Tip().String())
	if err := atomicfile.WriteShared(filepath.Join(r.CommonDir, auditedFile), tip); err != nil {
		r.logf("warning: the next run must audit again what this one has: %v", err)
	}
	if err := c.KeepDigests(); err != nil {
		r.logf("warning: the next run must read every coin again: %v", err)
	}
}

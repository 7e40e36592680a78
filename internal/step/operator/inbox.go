package operator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// maxBranchSize bounds what is read of one inbox branch. A small push can name one file many thousands of times.
const maxBranchSize = 32 << 20

// An envelope is an inbox branch, and the slips on it.
type envelope struct {
	remote, name string // the remote is "" for a local branch
	commit       object.ID
	papers       []paper
	// mixed says that it holds other files too, which would be lost with it.
	mixed bool
}

type inbox []envelope

func (in inbox) papers() (all []paper) {
	for _, e := range in {
		all = append(all, e.papers...)
	}
	return all
}

func (r *run) readsInbox() bool { return len(r.Sources) == 0 || len(r.branches) > 0 }

func (r *run) readInbox(ctx context.Context, b *branch) (in inbox, err error) {
	if !r.readsInbox() {
		return nil, nil
	}
	found := map[string]map[string]object.ID{}
	if found[""], err = r.Inbox(ctx, ""); err == nil && b.fetched {
		found[b.remote], err = r.Inbox(ctx, b.remote)
	} else if err == nil && b.remote != "" {
		found[b.remote], err = r.TrackedInbox(ctx, b.remote)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the inbox: %w", err)
	}
	for _, remote := range slices.Sorted(maps.Keys(found)) {
		for _, name := range slices.Sorted(maps.Keys(found[remote])) {
			if len(r.Sources) == 0 || slices.Contains(r.branches, name) {
				in = append(in, envelope{remote: remote, name: name, commit: found[remote][name]})
			}
		}
	}
	for _, name := range r.branches {
		if !slices.ContainsFunc(in, func(e envelope) bool { return e.name == name }) {
			return nil, hint.With(fmt.Errorf("there is no file and no branch %s", name), "with no argument, settle reads every branch below %s", clone.InboxPrefix)
		}
	}
	if len(in) > MaxFiles {
		return nil, hint.With(fmt.Errorf("the inbox has more than the limit of %s branches", text.Number(MaxFiles)), "name some of them, or delete those that hold no slip")
	}
	for i := range in {
		// Anyone who may push can make a branch that cannot be read, and it must not stop the rest.
		err := r.unseal(ctx, &in[i], b.base)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err != nil {
			in[i].papers = nil
			r.logf("warning: %s is passed over: %v", in[i].name, err)
		}
	}
	return in, nil
}

func (r *run) unseal(ctx context.Context, e *envelope, tip object.ID) error {
	files, err := r.InboxFiles(ctx, e.commit, tip)
	if err != nil {
		return err
	}
	total := 0
	for _, f := range files {
		var t textfile.Text
		data, err := r.Blob(f.New.ID, MaxFileSize)
		total += len(data)
		if total > maxBranchSize {
			return fmt.Errorf("its files hold more than the limit of %d MiB", maxBranchSize>>20)
		}
		if err == nil {
			t, err = textfile.Decode(data)
		} else if !errors.Is(err, object.ErrTooLarge) {
			return err
		}
		if p, isSlip := readPaper(proposal.Inbox, e.name+":"+f.Path, t, err); isSlip {
			e.papers = append(e.papers, p)
		} else {
			e.mixed = true
			r.passOver(p)
		}
	}
	return nil
}

// tidy deletes the branches whose slips have all landed, or been refused, replaced or
// cancelled. While only this clone has the blocks, they may yet lose a race, and all stays.
func (r *run) tidy(ctx context.Context, b *branch, in inbox, slips []*candidate) {
	if !r.Publish && !b.theirs.IsZero() {
		return
	}
	open := map[string]bool{}
	for _, c := range slips {
		for _, p := range c.copies {
			open[p.source] = open[p.source] || !c.final
		}
	}
	finished := map[string]map[string]object.ID{"": {}, b.remote: {}}
	for _, e := range in {
		if !e.mixed && len(e.papers) > 0 && !slices.ContainsFunc(e.papers, func(p paper) bool { return open[p.source] }) {
			finished[e.remote][e.name] = e.commit
		}
	}
	for remote, branches := range finished {
		if len(branches) == 0 || remote != "" && !r.Publish {
			continue
		}
		if err := r.DropInbox(ctx, remote, branches); err != nil {
			r.logf("warning: some finished branches stay in the inbox: %v", err)
		}
	}
}

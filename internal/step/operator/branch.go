package operator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const runAgain = "run this again, which lands no slip twice"

// A branch is the ledger's default branch, here and on the remote.
type branch struct {
	name string
	// remote is "" if there is none. Fetched says that theirs is as it answered
	// just now, and not as it was last seen.
	remote  string
	fetched bool
	// Ours and theirs are zero where the branch does not exist. Base is the later.
	ours, theirs, base object.ID
}

func (r *run) locate(ctx context.Context) (_ *branch, err error) {
	b := new(branch)
	if b.name, b.theirs, err = r.DefaultBranch(ctx); err != nil {
		return nil, err
	}
	if err := r.fetch(ctx, b); err != nil {
		return nil, err
	}
	if b.name == "" {
		return nil, hint.With(errors.New("cannot tell which branch holds the ledger"), "add --push, which asks the remote, or name it with `git switch -c main`")
	}
	if b.ours, err = r.Branch(ctx, b.name); err != nil {
		return nil, err
	}
	switch {
	case b.ours.IsZero() && b.theirs.IsZero():
		return nil, hint.With(fmt.Errorf("the branch %s has no commit", b.name), "found a ledger with `gitcoin init --forge none`")
	case b.ours == b.theirs, b.theirs.IsZero(), !b.ours.IsZero() && r.Descends(ctx, b.ours, b.theirs):
		b.base = b.ours
	case b.ours.IsZero(), r.Descends(ctx, b.theirs, b.ours):
		b.base = b.theirs
	case !b.fetched && r.Outdates(ctx, b.ours, b.theirs): // what was last seen is of an earlier home
		b.base = b.ours
	case r.Shallow:
		return nil, hint.With(errors.New("this clone is shallow"), gitdb.CureShallow)
	default:
		return nil, hint.With(fmt.Errorf("%s has diverged: it is at %s here, and at %s on the remote", b.name, b.ours.Short(), b.theirs.Short()),
			"unless the remote was rewritten, keep yours with `git branch mine %s`, take the remote's with `git reset --keep %s`, and settle your slips again with --push; never merge blocks",
			b.name, b.theirs.Short())
	}
	return b, nil
}

// fetch asks the remote, if the run pushes there, reads its inbox or leaves it. Other files need no network.
func (r *run) fetch(ctx context.Context, b *branch) error {
	remotes, err := r.Remotes(ctx)
	switch {
	case err != nil:
		return err
	case len(remotes) == 0 && r.Publish:
		return hint.With(errors.New("this repository has no remote to push to"), "leave out --push, or add one with `git remote add origin URL`")
	case len(remotes) == 0:
		return nil
	}
	// A bare copy names where it came from, and does not follow it.
	if b.remote = remotes[0].Name; !r.Publish && (b.theirs.IsZero() || !r.readsInbox() && !r.leaving) {
		return nil
	}
	name, tip, err := r.FetchDefault(ctx, b.remote)
	if err == nil && tip.IsZero() && b.name != "" {
		name = b.name
		tip, err = r.FetchBranch(ctx, b.remote, name)
	}
	if err == nil && r.Shallow && !tip.IsZero() {
		err = r.Unshallow(ctx, b.remote, name) // as a CI job's checkout is, and an audit needs all
	}
	if err != nil && !r.Publish && ctx.Err() == nil {
		r.logf("warning: %s is taken as it was last fetched: %v", b.remote, err)
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot fetch from %s: %w", b.remote, err)
	}
	b.name, b.theirs, b.fetched = cmp.Or(name, b.name), tip, true
	return nil
}

// move makes tip the ledger's last commit, and puts that on the disk. The remote
// goes first, so that a lost race leaves nothing here to take back.
func (r *run) move(ctx context.Context, b *branch, tip object.ID) error {
	if err := r.SyncHistory(ctx, tip, r.lastSettled()); err != nil {
		return fmt.Errorf("nothing landed: %w", err)
	}
	if r.Publish {
		if err := r.push(ctx, b, tip); err != nil {
			return err
		}
	}
	var err error
	if tip == b.ours {
		err = r.RecoverBranch(ctx, b.name)
	} else {
		err = r.MoveBranch(ctx, b.name, b.ours, tip)
	}
	switch {
	case err != nil && r.Publish:
		r.logf("warning: %s is up to date on %s, and stays behind here: %v", b.name, b.remote, err)
	case err != nil:
		if at, _ := r.Branch(ctx, b.name); at == tip && tip != b.ours {
			return hint.With(fmt.Errorf("%s has moved, but may not be on the disk: %w", b.name, err), runAgain)
		}
		return fmt.Errorf("nothing landed: %w", err)
	case !r.Publish && tip != b.theirs && !b.theirs.IsZero():
		r.logf("Only this clone has %s so far. Share it with `git push`, or settle with --push.", tip.Short())
	}
	return nil
}

// push looks at the remote after any error, since a push that fails may have taken effect.
func (r *run) push(ctx context.Context, b *branch, tip object.ID) error {
	if tip == b.theirs {
		return r.syncRemote(ctx, b)
	}
	err := r.Replace(ctx, b.remote, b.name, b.theirs, tip)
	if err == nil || errors.Is(err, gitdb.ErrMoved) {
		return err
	}
	switch at, errLook := r.FetchBranch(ctx, b.remote, b.name); {
	case errLook != nil:
		return hint.With(fmt.Errorf("cannot tell whether the push took effect: %w", err), runAgain)
	case at == b.theirs:
		return fmt.Errorf("nothing landed: %w", err)
	case r.Descends(ctx, at, tip):
		return r.syncRemote(ctx, b)
	}
	return gitdb.ErrMoved
}

// syncRemote puts the remote's branch on the disk, where no push of this run has.
func (r *run) syncRemote(ctx context.Context, b *branch) error {
	err := gitdb.Remote{Repo: r.Repo, URL: b.remote}.SyncRef(ctx, "refs/heads/"+b.name)
	if err != nil {
		return hint.With(fmt.Errorf("%s on %s may not be on the disk: %w", b.name, b.remote, err), runAgain)
	}
	return nil
}

// findRepair returns a branch's commit that mends the history, or the zero ID.
// It needs no vote, since its maker had no choice.
func (r *run) findRepair(ctx context.Context, b *branch) (object.ID, error) {
	heads, err := r.Branches(ctx, object.ID{})
	if err != nil {
		return object.ID{}, err
	}
	if b.fetched {
		name := "repair-" + b.base.Short()
		if heads[b.remote+"/"+name], err = r.FetchBranch(ctx, b.remote, name); err != nil {
			return object.ID{}, err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(heads)) {
		// An inbox branch is a stranger's, and need not even be readable.
		if id := heads[name]; !id.IsZero() && !strings.HasPrefix(name, clone.InboxPrefix) {
			if err := audit.CheckRepair(ctx, r.Repo, b.base, id, r.Now()); ledger.AsRefusal(err) == nil {
				return id, err
			}
		}
	}
	return object.ID{}, nil
}

package gitdb

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const packedRefs = "packed-refs"

// UpdateRef flushes, and then moves a ref if it is still at old. The zero ID
// stands for a ref that does not exist. The new objects are on the disk before
// the ref moves, and the ref when UpdateRef returns nil.
func (r *Repo) UpdateRef(ctx context.Context, ref string, old, next object.ID) error {
	return r.ModifyRefs(ctx, []string{ref}, func() error {
		_, err := r.Git(ctx, "update-ref", "--", ref, next.String(), old.String())
		return err
	})
}

// ModifyRefs is [Repo.Modify] for a git that moves or deletes these full refs.
func (r *Repo) ModifyRefs(ctx context.Context, refs []string, run func() error) error {
	if err := r.Modify(ctx, r.filesOf(refs), run); err != nil {
		return err
	}
	_ = r.mergePacks(ctx) // many packs are only slower, and the next run tries again
	return nil
}

// SyncRef puts a ref on the disk, whoever has moved it. It calls [Repo.Recover] first.
func (r *Repo) SyncRef(ctx context.Context, ref string) error {
	if err := r.Recover(ctx); err != nil {
		return err
	}
	return atomicfile.SyncPaths(r.CommonDir, r.filesOf([]string{ref}))
}

// filesOf returns the files that git may lock or write as it changes refs. It
// locks HEAD along with the branch that HEAD names.
func (r *Repo) filesOf(refs []string) []string {
	return slices.Concat(refs, []string{r.OwnFile("HEAD"), packedRefs, "reftable/tables.list"})
}

// SyncHistory puts on the disk all that tip has in its history and since has not,
// and fails if a new loose object cannot be read. Since may be zero.
//
// Git does not sync the loose objects of a user's own commit, pull or push. Here
// they are copied into one pack, so that a block never rests on them.
func (r *Repo) SyncHistory(ctx context.Context, tip, since object.ID) error {
	if err := r.Flush(); err != nil {
		return err
	}
	if tip == since {
		return nil
	}
	revisions := tip.String() + "\n"
	if !since.IsZero() && r.Has(since) {
		revisions += "^" + since.String() + "\n"
	}
	_, err := r.packObjects(ctx, revisions,
		"--revs", "--unpacked", "--incremental", "--local", "--missing=allow-promisor")
	return err
}

package site

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Branch is a remote's branch that holds a site, as one commit with no parent.
// A history of sites would soon outweigh the ledger in every clone.
type Branch struct {
	Clone        *clone.Clone
	Remote, Name string
	// DryRun does all but push.
	DryRun bool
}

// Publish puts the site of the remote's default branch on b, which must be absent
// or an earlier site. It ignores o.Tip. Of two runs, the later ledger's site stays.
func (b Branch) Publish(ctx context.Context, o Options) (result *Result, err error) {
	if err := b.Clone.CheckBranchName(ctx, b.Name); err != nil {
		return nil, err
	}
	const tries = 3
	for range tries {
		if result, err = b.try(ctx, o); !errors.Is(err, gitdb.ErrMoved) {
			break
		}
	}
	return result, err
}

func (b Branch) try(ctx context.Context, o Options) (*Result, error) {
	// Before the ledger, so that the push fails if a later ledger's site has come since.
	old, err := b.earlier(ctx)
	if err != nil {
		return nil, err
	}
	if _, o.Tip, err = b.Clone.FetchDefault(ctx, b.Remote); err != nil {
		return nil, err
	} else if o.Tip.IsZero() {
		return nil, hint.With(fmt.Errorf("%s holds no ledger", b.Remote), "push it there first")
	}
	var files []object.Edit
	result, err := Generate(ctx, b.Clone.Repo, o, func(name string, data []byte) error {
		files = append(files, object.Edit{Path: name, Data: append([]byte{}, data...)})
		return nil
	})
	if err != nil {
		return nil, err
	}
	next, err := b.commit(files, o.Tip)
	if err == nil && next != old && !b.DryRun {
		err = b.Clone.Replace(ctx, b.Remote, b.Name, old, next)
	}
	if errors.Is(err, gitdb.ErrRejected) {
		err = hint.With(err, "each site takes the place of the last, so %s must allow force pushes", b.Name)
	}
	return result, err
}

// earlier returns the site that is on the branch, or the zero ID.
func (b Branch) earlier(ctx context.Context) (object.ID, error) {
	id, err := b.Clone.FetchBranch(ctx, b.Remote, b.Name)
	if err != nil || id.IsZero() {
		return id, err
	}
	commit, err := b.Clone.Commit(id)
	if err != nil {
		return id, err
	}
	manifest, err := b.Clone.Stat(commit.Tree, manifestName)
	if err == nil && (len(commit.Parents) > 0 || !manifest.Exists()) {
		err = hint.With(fmt.Errorf("the branch %s holds what update-ledger did not write, and a new site would take its place", b.Name), "name another branch, or delete that one")
	}
	return id, err
}

// commit is dated as the ledger's tip is, so that the same site is the same commit.
func (b Branch) commit(files []object.Edit, tip object.ID) (object.ID, error) {
	var names []string
	for _, f := range files {
		names = append(names, f.Path)
	}
	slices.Sort(names)
	tree, err := b.Clone.Edit(object.ID{}, append(files, object.Edit{Path: manifestName, Data: []byte(strings.Join(names, "\n") + "\n")}))
	if err != nil {
		return object.ID{}, err
	}
	last, err := b.Clone.Commit(tip)
	if err != nil {
		return object.ID{}, err
	}
	_, committer := last.Makers()
	return b.Clone.WriteCommit(tree, nil, gitdb.Author{Name: "update-ledger", Email: "update-ledger@gitcoin.invalid", When: committer.When}, "site of "+tip.String())
}

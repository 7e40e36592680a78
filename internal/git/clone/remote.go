package clone

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A Remote is a configured remote.
type Remote struct {
	Name string
	// URL is as it is written, and Expanded as git's insteadOf settings make it.
	// Either may hold a password, so neither is for printing.
	URL, Expanded string
}

// Remotes lists the remotes: upstream, origin, and then any others.
func (c *Clone) Remotes(ctx context.Context) ([]Remote, error) {
	out, err := c.Git(ctx, "remote")
	if err != nil {
		return nil, err
	}
	var remotes []Remote
	for name := range strings.FieldsSeq(out) {
		r := Remote{Name: name, URL: c.Config(ctx, "remote."+name+".url")}
		if r.Expanded, err = c.Git(ctx, "remote", "get-url", "--", name); err != nil {
			return nil, err
		}
		remotes = append(remotes, r)
	}
	rank := map[string]int{"upstream": -2, "origin": -1}
	slices.SortStableFunc(remotes, func(a, b Remote) int { return cmp.Compare(rank[a.Name], rank[b.Name]) })
	return remotes, nil
}

// FallBackOn names a token for one server, which git is given only if it has
// no credentials of its own. It is never stored.
func (c *Clone) FallBackOn(server, token string) { c.tokenEnv = gitdb.TokenEnv(server, token) }

// reach runs git against a remote, with the user's own credentials first.
func (c *Clone) reach(talk func() error) error {
	if c.tokenEnv == nil {
		return talk()
	}
	own := c.Env
	defer func() { c.Env = own }()
	c.Env = slices.Concat(own, []string{"GIT_TERMINAL_PROMPT=0"})
	err := talk()
	if err != nil && strings.Contains(err.Error(), "terminal prompts disabled") {
		c.Env = slices.Concat(own, c.tokenEnv)
		err = talk()
	}
	return err
}

// FetchDefault fetches the default branch of a remote, given by name or URL,
// and moves no branch. An empty repository gives the zero ID.
func (c *Clone) FetchDefault(ctx context.Context, remote string) (branch string, tip object.ID, err error) {
	var out string
	if err := c.reach(func() (err error) {
		out, err = c.Git(ctx, "ls-remote", "--symref", "--", remote, "HEAD", heads+"main")
		return err
	}); err != nil {
		return "", tip, err
	}
	for line := range strings.Lines(out) {
		value, name, _ := strings.Cut(strings.TrimSpace(line), "\t")
		if name == heads+"main" && tip.IsZero() {
			// `git init --bare` leaves HEAD on a master that nobody may ever push.
			branch = "main"
		} else if name != "HEAD" {
			continue
		}
		if target, ok := strings.CutPrefix(value, "ref: "+heads); ok {
			branch = target
		} else if tip, err = object.ParseID(value); err != nil {
			return "", tip, fmt.Errorf("the remote's HEAD: %w", err)
		}
	}
	if tip.IsZero() {
		return branch, tip, nil
	}
	return branch, tip, c.Fetch(ctx, remote, tip)
}

// FetchBranch is like [Clone.FetchDefault] for a branch whose name is known.
// Asking for HEAD has the remote list every ref, and a ledger has one for each
// pull request that it ever had.
func (c *Clone) FetchBranch(ctx context.Context, remote, branch string) (object.ID, error) {
	tip, err := c.RemoteBranch(ctx, remote, branch)
	if err != nil || tip.IsZero() {
		return tip, err
	}
	return tip, c.Fetch(ctx, remote, tip)
}

// Fetch brings commits from a remote, as objects alone.
func (c *Clone) Fetch(ctx context.Context, remote string, commits ...object.ID) error {
	return c.reach(func() error { return gitdb.Remote{Repo: c.Repo, URL: remote}.Fetch(ctx, commits...) })
}

// Unshallow gives a shallow clone the whole history of a remote's branch.
func (c *Clone) Unshallow(ctx context.Context, remote, branch string) error {
	return c.reach(func() error {
		files := []string{"shallow", "refs/remotes/" + remote + "/" + branch}
		err := c.Modify(ctx, files, func() error {
			_, err := c.Git(ctx, "fetch", "--quiet", "--unshallow", "--no-tags", "--no-write-fetch-head", "--no-auto-gc",
				"--", remote, heads+branch)
			return err
		})
		c.Shallow = err != nil
		return err
	})
}

// Deepen gives a shallow clone so many more commits of the history of a remote's branch.
func (c *Clone) Deepen(ctx context.Context, remote, branch string, commits int) error {
	return c.reach(func() error {
		_, err := c.Git(ctx, "fetch", "--quiet", fmt.Sprintf("--deepen=%d", commits), "--no-tags", "--no-write-fetch-head",
			"--no-recurse-submodules", "--no-auto-gc", "--refmap=", "--", remote, heads+branch)
		return err
	})
}

// RemoteBranch returns where a remote has a branch, or the zero ID.
func (c *Clone) RemoteBranch(ctx context.Context, remote, branch string) (id object.ID, err error) {
	err = c.reach(func() error {
		refs, err := gitdb.Remote{Repo: c.Repo, URL: remote}.Refs(ctx, heads+branch)
		id = refs[heads+branch]
		return err
	})
	return id, err
}

// Push creates a branch on a remote. If the branch exists at another commit,
// the error wraps [gitdb.ErrMoved].
func (c *Clone) Push(ctx context.Context, remote, branch string, commit object.ID) error {
	return c.Replace(ctx, remote, branch, object.ID{}, commit)
}

// Replace moves a remote's branch to any commit, if it is still at old.
func (c *Clone) Replace(ctx context.Context, remote, branch string, old, commit object.ID) error {
	return c.reach(func() error { return gitdb.Remote{Repo: c.Repo, URL: remote}.Push(ctx, heads+branch, old, commit) })
}

// DeleteRemoteBranch deletes a branch of a remote. If that is not at the
// commit, the error wraps [gitdb.ErrMoved].
func (c *Clone) DeleteRemoteBranch(ctx context.Context, remote, branch string, at object.ID) error {
	return c.Replace(ctx, remote, branch, at, object.ID{})
}

// Complete fetches at once all that a partial clone lacks of a commit's tree,
// where git would make one request for each coin.
func (c *Clone) Complete(ctx context.Context, commit object.ID) error {
	promised, _ := c.Git(ctx, "config", "--get-regexp", `^remote\..*\.promisor$`, "true") // fails if there is none
	setting, _, partial := strings.Cut(promised, ".promisor ")
	if !partial {
		return nil
	}
	c.FetchMissing = true
	// Where the trees are missing too, they come first, and then name their files.
	for range 2 {
		missing, err := c.missing(ctx, commit)
		if err != nil || missing == "" {
			return err
		}
		if err := c.reach(func() error {
			_, err := c.GitInput(ctx, missing, "-c", "fetch.negotiationAlgorithm=noop", "fetch", "--quiet", "--no-tags", "--no-write-fetch-head",
				"--no-recurse-submodules", "--no-auto-gc", "--filter=blob:none", "--stdin", "--", strings.TrimPrefix(setting, "remote."))
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

// missing lists the objects that a commit's tree lacks, one a line.
func (c *Clone) missing(ctx context.Context, commit object.ID) (string, error) {
	out, err := c.Git(ctx, "rev-list", "--objects", "--no-walk", "--no-object-names", "--missing=print", commit.String(), "--")
	var ids strings.Builder
	for line := range strings.FieldsSeq(out) {
		if id, ok := strings.CutPrefix(line, "?"); ok {
			ids.WriteString(id + "\n")
		}
	}
	return ids.String(), err
}

// IsAbsent reports whether git's error says that a remote repository is not
// there, as a new fork is not for some seconds.
func IsAbsent(err error) bool {
	said := strings.ToLower(err.Error())
	return strings.Contains(said, "not found") || strings.Contains(said, "is disabled")
}

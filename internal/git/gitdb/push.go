package gitdb

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Push flushes, and then moves a ref of the remote from old to next, if it is
// still at old. The zero ID stands for a ref that does not exist.
//
// A remote that is a folder gets the guarantees of [Repo.UpdateRef]. A server
// looks after its own disk.
func (m Remote) Push(ctx context.Context, ref string, old, next object.ID) error {
	return m.push(ctx, map[string]object.ID{ref: old}, next)
}

// Delete deletes those refs of the remote that are still where the map has them.
func (m Remote) Delete(ctx context.Context, refs map[string]object.ID) error {
	return m.push(ctx, refs, object.ID{})
}

// push moves each ref from where old has it to next.
func (m Remote) push(ctx context.Context, old map[string]object.ID, next object.ID) error {
	if err := m.Repo.Flush(); err != nil {
		return err
	}
	refs := slices.Sorted(maps.Keys(old))
	folder := m.openFolder(ctx)
	if folder == nil {
		return m.runPush(ctx, old, next)
	}
	defer folder.Close()
	if !next.IsZero() {
		// A push would store the objects and move the ref with no sync of a folder
		// between the two. So the objects go ahead. Where the folder cannot fetch
		// them, as from a partial clone, the push brings them.
		_ = Remote{Repo: folder, URL: m.Repo.CommonDir}.Fetch(ctx, next)
	}
	var options []string
	if m.setting(ctx, "receivepack") == "" {
		// Git passes none of its settings on to the receiving end.
		options = append(options, "--receive-pack=git "+strings.Join(durableSettings, " ")+" receive-pack")
	}
	return folder.ModifyRefs(ctx, refs, func() error { return m.runPush(ctx, old, next, options...) })
}

func (m Remote) runPush(ctx context.Context, old map[string]object.ID, next object.ID, options ...string) error {
	args := append([]string{"push", "--porcelain", "--no-follow-tags", "--recurse-submodules=no"}, options...)
	var specs, tracking []string
	for _, ref := range slices.Sorted(maps.Keys(old)) {
		// The lease is only the comparison. Whether a ref may go backwards is for
		// the remote's protection to say, and a block never does.
		args = append(args, "--force-with-lease="+ref+":"+old[ref].OrEmpty())
		specs = append(specs, next.OrEmpty()+":"+ref)
		if branch, ok := strings.CutPrefix(ref, "refs/heads/"); ok && m.mayBeName() {
			tracking = append(tracking, "refs/remotes/"+m.URL+"/"+branch)
		}
	}
	run := func() error {
		out, err := m.Repo.Git(ctx, slices.Concat(args, []string{"--", m.URL}, specs)...)
		return pushError(out, strings.Join(slices.Sorted(maps.Keys(old)), ", "), err)
	}
	if tracking == nil {
		return run()
	}
	return m.Repo.ModifyRefs(ctx, tracking, run)
}

// pushError tells from git's output whether a push surely had no effect.
func pushError(out, refs string, err error) error {
	_, reason, rejected := strings.Cut(out, "\t[remote rejected] ")
	switch {
	case err == nil:
		return nil
	case rejected:
		reason, _, _ = strings.Cut(reason, "\n")
		return fmt.Errorf("%w %s: %w", ErrRejected, reason, err)
	case strings.Contains(out, "\t[rejected] "):
		return fmt.Errorf("%s: %w", refs, ErrMoved)
	}
	return err
}

// SyncRef is [Repo.SyncRef] on a remote that is a folder, and else does nothing.
func (m Remote) SyncRef(ctx context.Context, ref string) error {
	folder := m.openFolder(ctx)
	if folder == nil {
		return nil
	}
	defer folder.Close()
	return folder.SyncRef(ctx, ref)
}

// mayBeName reports whether URL can be the name of a configured remote.
func (m Remote) mayBeName() bool {
	return !strings.Contains(m.URL, ":") && filepath.IsLocal(m.URL)
}

// setting returns a setting of a configured remote, or "".
func (m Remote) setting(ctx context.Context, name string) string {
	if !m.mayBeName() {
		return ""
	}
	value, _ := m.Repo.Git(ctx, "config", "--get", "remote."+m.URL+"."+name) // fails if it is not set
	return value
}

// openFolder opens the repository that a push goes to, if that is a folder on
// this machine which git lets this user open. Otherwise it returns nil.
func (m Remote) openFolder(ctx context.Context) *Repo {
	address := m.URL
	if m.mayBeName() {
		if configured, err := m.Repo.Git(ctx, "remote", "get-url", "--push", "--", m.URL); err == nil {
			address = configured
		}
	}
	if parsed, err := url.Parse(address); err == nil && parsed.Scheme == "file" {
		address = parsed.Path
	}
	if !filepath.IsAbs(address) {
		if strings.Contains(address, ":") {
			return nil
		}
		// Git counts from the top of the work tree.
		up, _ := m.Repo.Git(ctx, "rev-parse", "--show-cdup") // empty where there is none
		address = filepath.Join(m.Repo.Dir, up, address)
	}
	// Git tries these. The marks keep Open from finding a repository further up.
	for _, dir := range []string{address, address + ".git"} {
		for _, mark := range []string{".git", "objects"} {
			if _, err := os.Stat(filepath.Join(dir, mark)); err == nil {
				folder, _ := Open(ctx, dir) // the push says what is wrong with it
				return folder
			}
		}
	}
	return nil
}

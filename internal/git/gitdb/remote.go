package gitdb

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// The two ways in which a push surely had no effect. After any other error,
// only a look at the ref can tell.
var (
	ErrMoved    = errors.New("the ref is not where it was expected")
	ErrRejected = errors.New("the remote refused the push")
)

// A Remote is another repository, reached through git with its own credentials.
type Remote struct {
	Repo *Repo
	// URL is an address, or the name of a configured remote.
	URL string
}

// TokenEnv returns variables for [Repo.Env] with which git sends a token to
// one server and no other. The token is in no argument, URL or file.
func TokenEnv(server, token string) []string {
	header := "http." + strings.TrimSuffix(server, "/") + "/.extraHeader"
	basic := base64.StdEncoding.EncodeToString([]byte("x-access-token:" + token))
	return []string{
		"GIT_TERMINAL_PROMPT=0",
		"GIT_CONFIG_COUNT=2",
		// An empty value drops any header that a checkout has left in the config.
		"GIT_CONFIG_KEY_0=" + header, "GIT_CONFIG_VALUE_0=",
		"GIT_CONFIG_KEY_1=" + header, "GIT_CONFIG_VALUE_1=Authorization: Basic " + basic,
	}
}

// Refs returns where the remote has these full refs, leaving out those it lacks.
//
// Git has the remote send all its refs to ls-remote, unless it asks for branches
// alone, and a ledger has a ref for every pull request ever opened. So a ref that
// is no branch is fetched, which asks for that one.
func (m Remote) Refs(ctx context.Context, names ...string) (map[string]object.ID, error) {
	refs := map[string]object.ID{}
	var branches []string
	for _, name := range names {
		if strings.HasPrefix(name, "refs/heads/") {
			branches = append(branches, name)
		} else if id, err := m.fetchRef(ctx, name); err != nil {
			return nil, err
		} else if !id.IsZero() {
			refs[name] = id
		}
	}
	if branches == nil {
		return refs, nil
	}
	out, err := m.Repo.Git(ctx, append([]string{"ls-remote", "--heads", "--", m.URL}, branches...)...)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(out) {
		// Git also lists refs that merely end in a name.
		if digits, name, _ := strings.Cut(strings.TrimSpace(line), "\t"); slices.Contains(branches, name) {
			if refs[name], err = object.ParseID(digits); err != nil {
				return nil, err
			}
		}
	}
	return refs, nil
}

// fetchRef returns the zero ID for a ref that the remote lacks, and leaves no ref here.
func (m Remote) fetchRef(ctx context.Context, name string) (object.ID, error) {
	scratch := "refs/gitcoin/seen/" + rand.Text()
	err := m.fetch(ctx, nil, name+":"+scratch+"\n", "--refmap=")
	if err != nil && strings.Contains(err.Error(), "couldn't find remote ref") {
		return object.ID{}, nil
	} else if err != nil {
		return object.ID{}, err
	}
	digits, err := m.Repo.Git(ctx, "rev-parse", "--verify", scratch)
	if err != nil {
		return object.ID{}, err
	}
	id, err := object.ParseID(digits)
	if err != nil {
		return object.ID{}, err
	}
	return id, m.Repo.UpdateRef(ctx, scratch, id, object.ID{})
}

// Fetch brings in those of the commits that are not here yet, as objects
// alone: it sets no ref and checks nothing out.
func (m Remote) Fetch(ctx context.Context, commits ...object.ID) error {
	wanted := m.Repo.lacking(ctx, commits)
	if len(wanted) == 0 {
		return nil
	}
	return m.fetch(ctx, wanted, lines(wanted))
}

// lacking returns the commits that are not here with all their files. A pack
// arrives whole, but a git that is killed as it writes loose objects leaves a
// commit without its tree.
func (r *Repo) lacking(ctx context.Context, commits []object.ID) []object.ID {
	var absent, loose []object.ID
	for _, id := range commits {
		_, isPending := r.store.pending[id]
		_, errPacked := r.store.readPacked(id, sizeOnly)
		switch {
		case isPending || errPacked == nil:
		case r.Has(id):
			loose = append(loose, id)
		default:
			absent = append(absent, id)
		}
	}
	if len(loose) == 0 || r.store.partial.Load() {
		return absent
	}
	_, err := r.GitInput(ctx, lines(loose), "rev-list", "--quiet", "--objects", "--stdin", "--not", "--all")
	if err != nil {
		return append(absent, loose...)
	}
	return absent
}

// Backfill gives a partial clone all the files of a history at once, where an
// audit would have git fetch each by itself. The URL must not be the name of the
// clone's own remote, which has its filter.
func (m Remote) Backfill(ctx context.Context, tip object.ID) error {
	if d := m.Repo.lock(); d != nil {
		defer d.mu.Unlock()
		return d.complete(ctx, tip)
	}
	if m.Repo.demand != nil || !m.Repo.store.partial.Load() {
		return nil
	}
	return m.run(ctx, tip.String()+"\n", "--refetch")
}

// fetch gives a shallow checkout a depth to stop at. With none, a commit that
// leaves main below the checkout's last would bring all history before it.
func (m Remote) fetch(ctx context.Context, tips []object.ID, wanted string, options ...string) error {
	d := m.Repo.lock()
	if d == nil {
		return m.run(ctx, wanted, options...)
	}
	defer d.mu.Unlock()
	if err := m.run(ctx, wanted, append(options, d.option())...); err != nil {
		return err
	}
	for _, id := range tips {
		d.tips[id] = true
	}
	return nil
}

// run asks for what is wanted, one a line.
func (m Remote) run(ctx context.Context, wanted string, options ...string) error {
	args := slices.Concat(
		[]string{"fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--no-auto-gc"},
		options,
		[]string{"--stdin", "--", m.URL},
	)
	_, err := m.Repo.GitInput(ctx, wanted, args...)
	if gitSaid(err, " is empty") && m.Repo.store.removeEmptyObjects() {
		_, err = m.Repo.GitInput(ctx, wanted, args...)
	}
	return err
}

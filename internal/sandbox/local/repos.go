package local

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

const heads = "refs/heads/"

// RepositoryOptions configure a new repository.
type RepositoryOptions struct {
	DefaultBranch string // "main" if empty
	Private       bool
}

type repository struct {
	id            int64
	owner         *account
	name          string
	defaultBranch string
	private       bool
	deleted       bool
	created       time.Time
	parent        *repository
	collaborators map[*account]role
	git           *githost.Repo

	threads    []*thread   // number n is at n-1
	posted     []time.Time // when its jobs created each piece of content
	issuesOff  bool
	deployed   map[string]*deployment // to Pages, by commit
	proposed   []*pull                // the pull requests whose head is here
	labels     []*label
	statuses   map[string][]*status        // by commit; the latest of each context
	protection map[string]forge.Protection // by branch
	pagesBuild string                      // "", "legacy" or "workflow"
	policies   []forge.EventPolicy
	settings   Settings
	workflows  map[string]forge.WorkflowState // by file, once a state was chosen

	workflowsAt    string // the commit in which workflowsFound were found
	workflowsFound []string
}

func (r *repository) fullName() string { return r.owner.Login + "/" + r.name }

func (r *repository) tip(branch string) string { return r.git.Ref(heads + branch) }

var namePattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,100}$`)

// CreateRepository creates the empty repository "owner/name".
func (f *Forge) CreateRepository(repo string, options RepositoryOptions) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	login, name, _ := strings.Cut(repo, "/")
	owner, err := f.account(login)
	if err != nil {
		return err
	}
	if !namePattern.MatchString(name) || name == "." || name == ".." || strings.HasSuffix(name, ".git") {
		return fmt.Errorf("%q is not a repository: write it as owner/name", repo)
	}
	if f.nameTaken(repo) {
		return fmt.Errorf("the repository %s exists already", repo)
	}
	r := f.newRepository(owner, name, options)
	if r.git, err = githost.Create(f.gitDir(r), r.defaultBranch); err != nil {
		return fmt.Errorf("create %s: %w", repo, err)
	}
	f.repos[strings.ToLower(repo)], f.stores = r, append(f.stores, r.git.Store)
	return nil
}

func (f *Forge) newRepository(owner *account, name string, options RepositoryOptions) *repository {
	return &repository{
		id:            f.newID(),
		owner:         owner,
		name:          name,
		defaultBranch: cmp.Or(options.DefaultBranch, "main"),
		private:       options.Private,
		created:       f.now(),
		deployed:      map[string]*deployment{},
		collaborators: map[*account]role{},
		statuses:      map[string][]*status{},
		protection:    map[string]forge.Protection{},
		workflows:     map[string]forge.WorkflowState{},
	}
}

func (f *Forge) gitDir(r *repository) string {
	return filepath.Join(f.dir, fmt.Sprintf("%d.git", r.id))
}

// nameTaken reports whether a repository has the name now, not just once had it.
func (f *Forge) nameTaken(fullName string) bool {
	r := f.repos[strings.ToLower(fullName)]
	return r != nil && strings.EqualFold(r.fullName(), fullName)
}

func (f *Forge) repository(fullName string) (*repository, error) {
	if r := f.repos[strings.ToLower(fullName)]; r != nil {
		return r, nil
	}
	return nil, fmt.Errorf("the repository %q: %w", fullName, forge.ErrNotFound)
}

// with calls do on a repository, under the lock.
func (f *Forge) with(repo string, do func(*repository) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	r, err := f.repository(repo)
	if err != nil {
		return err
	}
	return do(r)
}

// AddCollaborator lets a user write to a repository, or administer it.
func (f *Forge) AddCollaborator(repo, login string, administrator bool) error {
	return f.with(repo, func(r *repository) error {
		a, err := f.account(login)
		if err != nil {
			return err
		}
		r.collaborators[a] = writer
		if administrator {
			r.collaborators[a] = admin
		}
		return nil
	})
}

// DeleteRepository deletes a repository. The pull requests from it close, and
// their refs stay.
func (f *Forge) DeleteRepository(repo string) error {
	return f.with(repo, func(r *repository) error {
		f.deleteRepository(r)
		return nil
	})
}

func (f *Forge) deleteRepository(r *repository) {
	r.deleted = true
	maps.DeleteFunc(f.repos, func(_ string, other *repository) bool { return other == r })
	for _, p := range r.proposed {
		if p.open() {
			f.closePull(caller{account: r.owner}, p)
		}
	}
}

// Dir returns the bare git directory that holds the objects of a repository and
// all its forks, or "" if there is no such repository. Write objects there, and
// then publish them with UpdateRef. Its refs are those of the repository that
// the forks came from, and are only for reading.
func (f *Forge) Dir(repo string) string {
	var dir string
	_ = f.with(repo, func(r *repository) error { // an unknown repository leaves dir empty
		dir = r.git.Store.Dir()
		return nil
	})
	return dir
}

// Ref returns the id that a ref, such as "refs/heads/main", points at, or "" if
// there is no such ref. It is not a request: it is neither counted nor failed.
func (f *Forge) Ref(repo, ref string) (id string, err error) {
	err = f.with(repo, func(r *repository) error {
		id = r.git.Ref(ref)
		return nil
	})
	return id, err
}

func (c *call) getRepository() answer {
	return answer{status: http.StatusOK, body: c.fullRepositoryDoc(c.repo, c.who)}
}

func (c *call) createFork() answer {
	var in struct {
		DefaultBranchOnly bool `json:"default_branch_only"`
	}
	if !c.decode(&in) {
		return badJSON
	}
	if c.repo.settings.NoForks {
		return problem(http.StatusForbidden, "The repository exists, but forking is disabled.")
	}
	fork := c.repo.relative(c.Forge, c.who.account)
	if fork == nil {
		if c.repo.tip(c.repo.defaultBranch) == "" {
			return problem(http.StatusForbidden, "The repository exists, but it contains no Git content. Empty repositories cannot be forked.")
		}
		var err error
		if fork, err = c.fork(c.repo, c.who.account, in.DefaultBranchOnly); err != nil {
			return broken(err)
		}
	}
	return answer{status: http.StatusAccepted, body: c.fullRepositoryDoc(fork, c.who)}
}

// relative returns the owner's repository in r's fork network, if there is one.
func (r *repository) relative(f *Forge, owner *account) *repository {
	for _, other := range f.repos {
		if other.owner == owner && other.git.Store == r.git.Store {
			return other
		}
	}
	return nil
}

func (f *Forge) fork(parent *repository, owner *account, defaultBranchOnly bool) (*repository, error) {
	name := parent.name
	for n := 1; f.nameTaken(owner.Login + "/" + name); n++ {
		name = fmt.Sprintf("%s-%d", parent.name, n)
	}
	r := f.newRepository(owner, name, RepositoryOptions{parent.defaultBranch, parent.private})
	r.parent, r.issuesOff = parent, true
	var err error
	if r.git, err = parent.git.Fork(f.gitDir(r), r.defaultBranch); err != nil {
		return nil, err
	}
	for ref, id := range parent.git.Refs() {
		if ref == heads+r.defaultBranch || (!defaultBranchOnly && startsWorkflows(ref)) {
			err = errors.Join(err, r.git.SetRef(ref, id))
		}
	}
	if err != nil {
		return nil, err
	}
	f.repos[strings.ToLower(r.fullName())] = r
	return r, nil
}

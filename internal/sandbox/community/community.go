// Package community plays the people of a ledger on the local forge, for the
// demo and for tests. They open pull requests, post slips and comment with
// their own tokens, and leave all judging to the workflow steps.
package community

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Branch is the default branch.
const Branch = "main"

// A Community is one ledger and its people. It is not safe for concurrent use.
type Community struct {
	Forge      *local.Forge
	Repository string
	// Repo holds the objects of the ledger and all its forks.
	Repo    *gitdb.Repo
	Founder *Member

	newKey   func(login string) ed25519.PrivateKey
	members  map[string]*Member
	branches int
}

// A Member is an account on the forge, with a key that may not be registered yet.
type Member struct {
	local.Account
	Key    ed25519.PrivateKey
	Client *github.Client
	// Name is the first login, which a ledger keeps through a rename.
	Name string

	fork string
}

// PublicKey returns the public half of the member's key.
func (m *Member) PublicKey() txbody.PublicKey { return txbody.PublicKey(m.Key[ed25519.SeedSize:]) }

// A Config describes a genesis.
type Config struct {
	// Holders are the first validators. The first of them owns the repository.
	Holders []string
	// Each is every holder's share.
	Each utxo.Amount
	// Others are further holdings, of accounts with no key, such as funds.
	Others []ledger.Holding
	// Policy, if set, edits the default policy.
	Policy func(*ledger.Policy)
	// NewKey, if set, takes the place of random keys.
	NewKey func(login string) ed25519.PrivateKey
	// BlockTarget leaves pull_request_target blocked, as GitHub does by default.
	BlockTarget bool
}

// Found creates a ledger with a protected branch. The caller closes its Repo.
func Found(ctx context.Context, f *local.Forge, config Config) (_ *Community, err error) {
	c := &Community{Forge: f, Repository: config.Holders[0] + "/ledger", newKey: config.NewKey, members: map[string]*Member{}}
	g := ledger.Genesis{Time: f.Now(), Policy: ledger.DefaultPolicy()}
	if g.Policy.LedgerID = rand.Text(); config.Policy != nil {
		config.Policy(&g.Policy)
	}
	for _, login := range config.Holders {
		m, err := c.Member(login)
		if err != nil {
			return nil, err
		}
		g.Holdings = append(g.Holdings, ledger.Holding{Owner: login, Amount: config.Each})
		g.Keys, g.Accounts = g.Keys.With(login, m.PublicKey()), g.Accounts.With(login, m.ID)
	}
	g.Holdings = append(g.Holdings, config.Others...)
	c.Founder = c.members[config.Holders[0]]
	if err := f.CreateRepository(c.Repository, local.RepositoryOptions{DefaultBranch: Branch}); err != nil {
		return nil, err
	}
	if c.Repo, err = gitdb.OpenBare(f.Dir(c.Repository)); err != nil {
		return nil, err
	}
	if err = c.pushGenesis(g); err == nil {
		err = c.Protect(ctx, g.Policy)
	}
	for _, name := range []string{step.LabelValid, step.LabelInvalid, step.LabelExpired} {
		err = errors.Join(err, c.Founder.Client.CreateLabel(ctx, forge.Label{Name: name, Color: "ededed"}))
	}
	if err == nil {
		err = c.Founder.Client.EnablePages(ctx)
	}
	if err == nil && !config.BlockTarget {
		err = f.AllowEvents(c.Repository)
	}
	if err != nil {
		return nil, errors.Join(err, c.Repo.Close())
	}
	return c, nil
}

func (c *Community) pushGenesis(g ledger.Genesis) error {
	edits, err := g.Edits()
	if err != nil {
		return err
	}
	// The forge dispatches only a workflow that has a file. It never reads one.
	for _, name := range []string{step.WorkflowSettle, step.WorkflowPages} {
		edits = append(edits, object.Edit{Path: ".github/workflows/" + name, Data: []byte("# The local forge runs this step in its own process.\n")})
	}
	tree, err := c.Repo.Edit(object.ID{}, edits)
	if err != nil {
		return err
	}
	genesis, err := c.Repo.WriteCommit(tree, nil, c.Author(c.Founder), "genesis: initialize GitCoin ledger")
	if err != nil {
		return err
	}
	if err := c.Repo.Flush(); err != nil {
		return err
	}
	return c.Forge.UpdateRef(c.Founder.Token, c.Repository, "refs/heads/"+Branch, "", genesis.String())
}

// Protect sets the branch protection that a policy needs.
func (c *Community) Protect(ctx context.Context, p ledger.Policy) error {
	return c.Founder.Client.Protect(ctx, Branch, forge.Protection{Enabled: true, Statuses: step.RequiredStatuses(p), UpToDate: true, IncludeAdmins: true})
}

// Member returns the member who first had a login, and creates them if need be.
func (c *Community) Member(login string) (*Member, error) {
	if m := c.members[login]; m != nil {
		return m, nil
	}
	m, err := c.Newcomer(login)
	if err == nil {
		c.members[login] = m
	}
	return m, err
}

// Newcomer creates an account, even with a login that a member once had.
func (c *Community) Newcomer(login string) (m *Member, err error) {
	m = &Member{Name: login}
	if m.Account, err = c.Forge.AddUser(login); err != nil {
		return nil, err
	}
	if c.newKey != nil {
		m.Key = c.newKey(login)
	} else if _, m.Key, err = ed25519.GenerateKey(nil); err != nil {
		return nil, err
	}
	m.Client, err = c.Forge.Client(m.Token, c.Repository)
	return m, err
}

// Author returns a member as the maker of a commit, now.
func (c *Community) Author(m *Member) gitdb.Author {
	return gitdb.Author{Name: m.Login, Email: fmt.Sprintf("%s@example.com", m.Login), When: c.Forge.Now().UTC()}
}

// Chain returns main as it is now.
func (c *Community) Chain() (*chain.Chain, error) {
	digits, err := c.Forge.Ref(c.Repository, "refs/heads/"+Branch)
	if err != nil {
		return nil, err
	}
	tip, err := object.ParseID(digits)
	if err != nil {
		return nil, err
	}
	return chain.At(c.Repo, tip)
}

func (c *Community) tip() (*chain.Chain, *ledger.State, error) {
	main, err := c.Chain()
	if err != nil {
		return nil, nil, err
	}
	state, err := main.State()
	return main, state, err
}

package local

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// An Account is a user with a token that can do all that the user can.
type Account struct {
	forge.User
	Token string
}

type account struct {
	forge.User
}

var (
	ghost = forge.User{Login: "ghost", ID: 10137}
	bot   = &account{forge.GitHub.Bot}

	loginPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,38}$`)
)

// AddUser creates an account, with an id that no other has had.
func (f *Forge) AddUser(login string) (Account, error) { return f.AddUserWithID(login, 0) }

// AddUserWithID creates an account with a given id, to match a ledger made
// elsewhere.
func (f *Forge) AddUserWithID(login string, id int64) (Account, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := f.checkLogin(login, nil); err != nil {
		return Account{}, err
	}
	if id < 0 || id == ghost.ID || id == bot.ID || f.accountByID(id) != nil {
		return Account{}, fmt.Errorf("the account id %d is taken or negative", id)
	}
	for fresh := id != 0; !fresh; fresh = f.accountByID(id) == nil {
		id = f.newID()
	}
	a := &account{forge.User{Login: login, ID: id}}
	token := "local_user_" + rand.Text()
	f.accounts[strings.ToLower(login)], f.callers[token] = a, caller{account: a}
	return Account{a.User, token}, nil
}

// RenameUser changes a login and frees the old one. The account keeps its id,
// token and repositories, whose old names redirect until they are taken.
func (f *Forge) RenameUser(login, newLogin string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	a, err := f.account(login)
	if err != nil {
		return err
	}
	if err := f.checkLogin(newLogin, a); err != nil {
		return err
	}
	delete(f.accounts, strings.ToLower(login))
	a.Login, f.accounts[strings.ToLower(newLogin)] = newLogin, a
	for _, r := range f.repositories() {
		if r.owner == a {
			f.repos[strings.ToLower(r.fullName())] = r
		}
	}
	return nil
}

// DeleteUser deletes an account with its repositories, and frees its login. What
// it wrote elsewhere passes to the ghost.
func (f *Forge) DeleteUser(login string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	a, err := f.account(login)
	if err != nil {
		return err
	}
	delete(f.accounts, strings.ToLower(login))
	maps.DeleteFunc(f.callers, func(_ string, c caller) bool { return c.account == a })
	a.User = ghost
	for _, r := range f.repositories() {
		if r.owner == a {
			f.deleteRepository(r)
		}
	}
	return nil
}

func (f *Forge) checkLogin(login string, self *account) error {
	if !loginPattern.MatchString(login) {
		return fmt.Errorf("%q is not a login: use up to 39 letters, digits and hyphens", login)
	}
	key := strings.ToLower(login)
	if holder := f.accounts[key]; (holder != nil && holder != self) || key == ghost.Login || key == "api" {
		return fmt.Errorf("the login %s is taken", login)
	}
	return nil
}

func (f *Forge) account(login string) (*account, error) {
	if a := f.accounts[strings.ToLower(login)]; a != nil {
		return a, nil
	}
	return nil, fmt.Errorf("the account %q: %w", login, forge.ErrNotFound)
}

func (f *Forge) accountByID(id int64) *account {
	for _, a := range f.accounts {
		if a.ID == id {
			return a
		}
	}
	return nil
}

func (c *call) getMe() answer {
	return answer{status: http.StatusOK, body: c.profileDoc(c.who.account)}
}

func (c *call) getUser() answer {
	return c.showUser(c.accounts[strings.ToLower(c.request.PathValue("login"))])
}

func (c *call) getUserByID() answer {
	id, _ := strconv.ParseInt(c.request.PathValue("id"), 10, 64) // nobody has the id 0
	return c.showUser(c.accountByID(id))
}

func (c *call) showUser(a *account) answer {
	if a == nil {
		return notFound
	}
	return answer{status: http.StatusOK, body: c.profileDoc(a)}
}

// repositories lists every repository once, oldest first.
func (f *Forge) repositories() []*repository {
	return slices.Compact(slices.SortedFunc(maps.Values(f.repos), func(a, b *repository) int { return int(a.id - b.id) }))
}

var accountOperations = []operation{
	{"users/get-authenticated", "GET /user", userOnly(signedIn), (*call).getMe},
	{"users/get-by-id", "GET /user/{id}", reads(), (*call).getUserByID},
	{"users/get-by-username", "GET /users/{login}", reads(), (*call).getUser},
	{"repos/create-fork", "POST ~/forks", userOnly(signedIn), (*call).createFork},
	{"repos/merge-upstream", "POST ~/merge-upstream", writes(writer, contents), (*call).mergeUpstream},
	{"repos/get", "GET ~", reads(), (*call).getRepository},
}

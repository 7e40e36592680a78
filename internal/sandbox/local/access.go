package local

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// An Access is a level of permission, spelled as in a workflow file.
type Access string

// The levels of permission.
const (
	None  Access = "none"
	Read  Access = "read"
	Write Access = "write"
)

// Permissions is a job's "permissions" block. The forge knows the scopes
// contents, pull-requests, issues, statuses, actions and pages; others, such as
// id-token, grant nothing here.
type Permissions map[string]Access

// JobToken returns a GITHUB_TOKEN for a job in the repository "owner/name".
func (f *Forge) JobToken(repo string, permissions Permissions) (string, error) {
	for scope, access := range permissions {
		if access != None && access != Read && access != Write {
			return "", fmt.Errorf("the permission %s is %q; use read, write or none", scope, access)
		}
	}
	token := "local_job_" + rand.Text()
	return token, f.with(repo, func(r *repository) error {
		f.callers[token] = caller{account: bot, job: r, permissions: maps.Clone(permissions)}
		return nil
	})
}

// Revoke ends a token, as the end of its job does.
func (f *Forge) Revoke(token string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.callers, token)
}

// A caller is whoever sent a request. The zero caller is anonymous.
type caller struct {
	account     *account
	job         *repository // set for a job token
	permissions Permissions
	badToken    bool
	scope       Scope
}

func (f *Forge) caller(token string) caller {
	who, known := f.callers[token]
	who.badToken = token != "" && !known
	return who
}

func tokenOf(r *http.Request) string {
	if user, password, ok := r.BasicAuth(); ok {
		if password == "" {
			return user
		}
		return password
	}
	header := r.Header.Get("Authorization")
	if scheme, token, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "bearer") || strings.EqualFold(scheme, "token") {
		return token
	}
	return header
}

// A role is what a user is to a repository. Each includes those before it.
type role int

const (
	anyone role = iota
	signedIn
	writer
	admin
)

// A need is what an operation asks of its caller: of a user a role, and of a
// job token access to one of the scopes.
type need struct {
	role   role
	access Access // None bars every job token
	scopes []string
}

func reads(scopes ...string) need          { return need{anyone, Read, scopes} }
func writes(r role, scopes ...string) need { return need{r, Write, scopes} }
func userOnly(r role) need                 { return need{r, None, nil} }

func (who caller) role(r *repository) role {
	switch {
	case who.account == nil:
		return anyone
	case r == nil:
		return signedIn
	case who.account == r.owner:
		return admin
	}
	return max(signedIn, r.collaborators[who.account])
}

func (who caller) sees(r *repository) bool {
	return r != nil && (!r.private || who.job == r || who.role(r) >= writer)
}

func (who caller) meets(n need, r *repository) bool {
	switch {
	case who.job == nil:
		return who.role(r) >= n.role
	case n.access == Read && (who.job != r || len(n.scopes) == 0):
		return true
	case n.access == None || who.job != r:
		return false
	}
	return slices.ContainsFunc(n.scopes, func(scope string) bool {
		return who.permissions[scope] == Write || who.permissions[scope] == n.access
	})
}

// denial is GitHub's answer to a caller that does not meet a need.
func (who caller) denial(n need) answer {
	switch {
	case who.account == nil:
		return problem(http.StatusUnauthorized, "Requires authentication")
	case who.job != nil:
		return problem(http.StatusForbidden, "Resource not accessible by integration")
	case n.role >= writer:
		return notFound // GitHub hides what a user has no right to
	}
	return problem(http.StatusForbidden, "Forbidden")
}

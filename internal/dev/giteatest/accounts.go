package giteatest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"

	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

const password = "only-for-this-test"

// An Account is a person on the server. Its token has the scopes that the
// manual asks for, and no other.
type Account struct {
	Login string
	ID    int64
	Token string
}

// A Doc is the body of a request.
type Doc = map[string]any

// User creates an account.
func (s *Server) User(login string) Account {
	s.t.Helper()
	var made struct{ ID int64 }
	s.Call(s.Admin, http.MethodPost, "/admin/users", Doc{"username": login, "email": login + "@example.org", "password": password, "must_change_password": false}, &made)
	return Account{Login: login, ID: made.ID, Token: s.token(login, "write:repository", "write:issue", "read:user")}
}

func (s *Server) token(login string, scopes ...string) string {
	s.t.Helper()
	var made struct {
		Token string `json:"sha1"`
	}
	s.Call(Account{Login: login}, http.MethodPost, "/users/"+login+"/tokens", Doc{"name": "test", "scopes": scopes}, &made)
	return made.Token
}

// Repository creates an empty public repository, and returns its address for git.
func (s *Server) Repository(owner Account, name string) string {
	s.t.Helper()
	s.Call(s.Admin, http.MethodPost, "/admin/users/"+owner.Login+"/repos", Doc{"name": name}, nil)
	return s.URL + "/" + owner.Login + "/" + name + ".git"
}

// As returns a client that tries each request once.
func (s *Server) As(a Account, repository string) *gitea.Client {
	s.t.Helper()
	client, err := gitea.New(s.URL, a.Token, repository, rest.WithPatience(0))
	s.must(err)
	return client
}

// Env returns the variables with which a command acts as an account.
func (s *Server) Env(a Account) []string {
	return []string{"GITEA_SERVER_URL=" + s.URL, "GITEA_TOKEN=" + a.Token}
}

// Call makes a request to a path of the API, which must succeed. Body and into may be nil.
func (s *Server) Call(as Account, method, path string, body, into any) {
	s.t.Helper()
	status, answer, err := s.send(as, method, path, body)
	if s.must(err); status >= http.StatusMultipleChoices {
		s.t.Fatalf("%s %s: %d %s", method, path, status, answer)
	}
	if into != nil {
		s.must(json.Unmarshal(answer, into))
	}
}

func (s *Server) send(as Account, method, path string, body any) (status int, answer []byte, err error) {
	data, err := json.Marshal(body)
	if err != nil {
		return 0, nil, err
	}
	req, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+gitea.APIPath+path, bytes.NewReader(data))
	if err != nil {
		return 0, nil, err
	}
	if req.Header.Set("Content-Type", "application/json"); as.Token != "" {
		req.Header.Set("Authorization", "token "+as.Token)
	} else if as.Login != "" {
		req.SetBasicAuth(as.Login, password)
	}
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return 0, nil, err
	}
	defer resp.Body.Close()
	answer, err = io.ReadAll(resp.Body)
	return resp.StatusCode, answer, err
}

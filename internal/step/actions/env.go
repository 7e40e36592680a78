// Package actions reads what a runner tells a workflow step, wires the
// step to its forge, and writes the two files through which it answers: the job
// summary and its outputs.
//
// An event says only where to look. Its payload is as old as the event, so a
// step takes a pull request's number from it and reads the rest afresh.
package actions

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step/tip"
)

// ErrNotInActions means that the process is not a workflow step.
var ErrNotInActions = errors.New("not running in GitHub Actions")

// maxPayload is the size above which GitHub delivers no event.
const maxPayload = 25 << 20

// An Env is a workflow step's surroundings.
type Env struct {
	Event         string // such as "issue_comment" or "schedule"
	Action        string // such as "opened"; empty for events without one
	Pull          int    // the pull request that the event concerns, or 0
	DefaultBranch string // empty if the payload does not name it
	// Thread is set if a person has just written a comment, or an issue has been closed.
	Thread tip.Thread

	Repository string // "owner/name"
	APIURL     string
	ServerURL  string // without a final slash
	Workspace  string // the checkout; "." if none is named
	Token      string // empty unless the workflow passes one in env

	site                    string
	summaryPath, outputPath string
	summaryCut              bool
}

// Load reads the environment through getenv, which is usually [os.Getenv].
func Load(getenv func(string) string) (*Env, error) {
	env := &Env{
		Event:       getenv("GITHUB_EVENT_NAME"),
		Repository:  getenv("GITHUB_REPOSITORY"),
		APIURL:      getenv("GITHUB_API_URL"),
		ServerURL:   strings.TrimRight(getenv("GITHUB_SERVER_URL"), "/"),
		Workspace:   cmp.Or(getenv("GITHUB_WORKSPACE"), "."),
		Token:       strings.TrimSpace(getenv("GITHUB_TOKEN")),
		site:        strings.TrimSpace(getenv("GITCOIN_SITE")),
		summaryPath: getenv("GITHUB_STEP_SUMMARY"),
		outputPath:  getenv("GITHUB_OUTPUT"),
	}
	if env.Repository == "" {
		return nil, fmt.Errorf("%w: GITHUB_REPOSITORY is not set", ErrNotInActions)
	}
	// Guessing one address from the other could send a token to the wrong site.
	if env.APIURL == "" && env.ServerURL == "" {
		env.APIURL, env.ServerURL = "https://api.github.com", "https://github.com"
	} else if env.APIURL == "" || env.ServerURL == "" {
		return nil, errors.New("only one of GITHUB_API_URL and GITHUB_SERVER_URL is set; set both")
	}
	if env.onGitea() {
		// Forgejo's runner sets the last two to the job's own token, which cannot land a block.
		env.Token = strings.TrimSpace(cmp.Or(getenv("GITEA_TOKEN"), getenv("FORGEJO_TOKEN"), env.Token))
	}
	if err := env.readEvent(getenv("GITHUB_EVENT_PATH")); err != nil {
		return nil, fmt.Errorf("read the event in GITHUB_EVENT_PATH: %w", err)
	}
	return env, nil
}

// CloneURL is the address of the repository for git.
func (e *Env) CloneURL() string { return e.ServerURL + "/" + e.Repository + ".git" }

// String describes the step and leaves out the token, so that printing an Env
// cannot leak it.
func (e Env) String() string { return fmt.Sprintf("%s in %s", e.Event, e.Repository) }

// GoString is String, for the verb %#v.
func (e Env) GoString() string { return e.String() }

type account struct {
	Login string `json:"login"`
	ID    int64  `json:"id"`
	Type  string `json:"type"`
}

// isPerson rules out bots, and the ghost that stands for every deleted account.
func (a account) isPerson() bool { return a.Type == "User" && a.Login != "ghost" }

type payload struct {
	Action      string `json:"action"`
	PullRequest struct {
		Number int `json:"number"`
	} `json:"pull_request"`
	Issue struct {
		Number      int       `json:"number"`
		PullRequest *struct{} `json:"pull_request"`
		URL         string    `json:"html_url"`
		User        account   `json:"user"`
	} `json:"issue"`
	Comment struct {
		ID   int64   `json:"id"`
		User account `json:"user"`
	} `json:"comment"`
	Repository struct {
		DefaultBranch string `json:"default_branch"`
	} `json:"repository"`
}

func (e *Env) readEvent(path string) error {
	aboutPull := strings.HasPrefix(e.Event, "pull_request")
	if path == "" {
		if aboutPull || e.Event == "issue_comment" {
			return fmt.Errorf("the variable is not set, and %s needs it", e.Event)
		}
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var p payload
	if err := json.NewDecoder(io.LimitReader(file, maxPayload)).Decode(&p); err != nil {
		return fmt.Errorf("%s is not an event's JSON of at most %d MiB: %w", path, maxPayload>>20, err)
	}
	e.Action, e.DefaultBranch, e.Pull = p.Action, p.Repository.DefaultBranch, p.PullRequest.Number
	if p.Issue.PullRequest != nil {
		e.Pull = p.Issue.Number
	}
	if e.Event == "issue_comment" && e.Action == "created" && p.Comment.User.isPerson() {
		e.Thread = tip.Thread{Number: p.Issue.Number, URL: p.Issue.URL, Comment: p.Comment.ID}
		e.Thread.IsPull = p.Issue.PullRequest != nil
		if author := p.Issue.User; author.isPerson() {
			e.Thread.Author = forge.User{Login: author.Login, ID: author.ID}
		}
	}
	if e.Event == "issues" && e.Action == "closed" {
		e.Thread = tip.Thread{Number: p.Issue.Number, URL: p.Issue.URL, Closed: true}
	}
	if e.Pull < 0 || (aboutPull && e.Pull == 0) {
		return fmt.Errorf("%s names no pull request, though the event is %s", path, e.Event)
	}
	return nil
}
